package config

import (
	"strings"
	"testing"
	"time"
)

const (
	testHostKey     = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB"
	testFingerprint = "SHA256:RXm/ruZ0eTzRXKwi1AQEDynB0VgHQ2ac9KPSFdf/YnA"
)

func oneDestination(keys string) string { return "push: [{name: centre, " + keys + "}]" }

func TestDeliveryProblemsNameTheirCause(t *testing.T) {
	const s3 = "s3: {bucket: records, access_key: {env: A}, secret_key: {env: B}, endpoint: "
	for _, c := range [][2]string{
		{`sftp: {listen: 2222}`, "an address and a port"},
		{`ftp: {passive_ports: 50000}`, "such as 50000-50099"},
		{`ftp: {allow_plain: true, implicit_tls: true}`, "speaks only TLS"},
		{`push: [{name: a, folder: x}, {name: a, folder: y}]`, "another destination"},
		{`push: [{name: ../a, folder: x}]`, "1 to 64 letters"},
		{oneDestination(`when: request`), "exactly one of"},
		{oneDestination(`folder: x, when: nightly`), "five cron fields"},
		{oneDestination(`folder: x, when: "TZ=UTC"`), "five cron fields"},
		{oneDestination(`folder: x, when: "0 25 * * *"`), "not a cron schedule"},
		{oneDestination(`folder: x, when: "0 0 30 2 *"`), "never comes"},
		{oneDestination(`sftp: {address: h, user: u, key: {file: k}}`), "host_key: is missing"},
		{oneDestination(`sftp: {address: h, user: u, key: {file: k}, host_key: "SHA256:short"}`), "needs a fingerprint"},
		{oneDestination(`sftp: {address: h, user: u, host_key: ` + testHostKey + `}`), "a key or a password"},
		{oneDestination(`ftp: {address: h, user: u, password: hunter2}`), "a secret is not written here"},
		{oneDestination(`ftp: {address: "ftp://u:hunter2@h/", user: u}`), "no scheme"},
		{oneDestination(`ftp: {address: h, user: "u\r\nDELE x"}`), "control characters"},
		{oneDestination(s3 + `"https://u:hunter2@h"}`), "no keys"},
		{oneDestination(s3 + `"http://h"}`), "allow_plain"},
		{oneDestination(`s3: {endpoint: "https://h", bucket: records}`), "access_key and secret_key"},
	} {
		_, err := Parse("", []byte(c[0]))
		if err == nil || !strings.Contains(err.Error(), c[1]) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, want %q", c[0], err, c[1])
		}
	}
}

// The fingerprint is the one that ssh-keygen -l prints.
func TestHostKeyIsTakenAsOpenSSHPrintsIt(t *testing.T) {
	for _, line := range []string{testFingerprint, "256 " + testFingerprint + " root@centre (ED25519)", testHostKey + " root@centre", "[centre]:22 " + testHostKey} {
		c, err := Parse("", []byte(oneDestination(`sftp: {address: "::1", user: u, key: {file: k}, host_key: "`+line+`"}`)))
		if err != nil {
			t.Fatal(err)
		}
		if target := c.Push[0].SFTP; target.HostKey[0] != testFingerprint || target.Address != "[::1]:22" {
			t.Errorf("%s gave %+v", line, target)
		}
	}
}

func TestScheduleFollowsTheZoneOfItsTime(t *testing.T) {
	from := time.Date(2026, 1, 1, 12, 0, 0, 0, time.FixedZone("", 3*3600)) // a Thursday
	for text, want := range map[string]string{"3:05": "2026-01-02 00:05:00", "0 */6 * * *": "2026-01-01 15:00:00", "0 8 * * MON": "2026-01-05 05:00:00"} {
		var when When
		if err := when.UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
		if got := when.Schedule.Next(from).UTC().Format(time.DateTime); got != want {
			t.Errorf("%s is next at %s UTC", text, got)
		}
	}
}
