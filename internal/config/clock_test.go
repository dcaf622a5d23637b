package config

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestClockDefaultsFollowTheSource(t *testing.T) {
	for text, want := range map[string]Clock{
		"{}":                                 {Source: "kernel", Interval: time.Second},
		"clock: {source: PTP4L, domain: 93}": {Source: "ptp4l", Address: "/var/run/ptp4l", Domain: 93, Interval: time.Second},
		"clock: {source: ptp4l, address: ptp.sock}":     {Source: "ptp4l", Address: "/etc/svrec/ptp.sock", Interval: time.Second},
		"clock: {source: chrony}":                       {Source: "chrony", Address: "127.0.0.1:323", Interval: time.Second},
		"clock: {source: sntp, address: '2001:db8::1'}": {Source: "sntp", Address: "[2001:db8::1]:123", Interval: 16 * time.Second},
	} {
		if c, err := Parse("/etc/svrec/svrec.yaml", []byte(text)); err != nil || c.Clock != want || c.Evidence != nil {
			t.Errorf("%s: got %+v, %v", text, c, err)
		}
	}
}

func TestEvidenceDefaults(t *testing.T) {
	c, err := Parse("svrec.yaml", []byte("evidence: {on: Failure}"))
	if err != nil {
		t.Fatal(err)
	}
	if e := c.Evidence; e.Dir != filepath.Join(c.DataDir, "evidence") || !e.Keeps(EvidenceOnFailure) || e.Keeps(EvidenceOnRecord) || e.Pre != 2*time.Second {
		t.Errorf("got %+v", e)
	}
}

func TestClockAndEvidenceProblems(t *testing.T) {
	for text, want := range map[string]string{
		"clock: {source: chronyd}":                         "clock.source",
		"clock: {source: sntp}":                            "clock.address: needs the server",
		"clock: {source: sntp, address: 'ntp:port'}":       "clock.address: needs the server",
		"clock: {source: chrony, address: /run/chrony}":    "clock.address: needs the server",
		"clock: {address: ntp}":                            "clock.address: has no use",
		"clock: {domain: 93}":                              "clock.domain: applies only",
		"clock: {source: sntp, address: a, interval: 1ms}": "clock.interval: must be from 1s",
		"evidence: {on: []}":                               "evidence.on: needs",
		"evidence: {on: [record, faults]}":                 "evidence.on[1]",
		"evidence: {pre: 2m}":                              "evidence.pre: must be",
		"evidence: {buffer: 1kB}":                          "evidence.buffer: must be",
		"evidence: {max_size: 0}":                          "evidence.max_size: must be",
		"evidence: {dir: /var/lib/svrec/records/}":         "evidence.dir: must not",
	} {
		if _, err := Parse("svrec.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "svrec.yaml:1: "+want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
