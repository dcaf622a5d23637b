package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestMMSProblemsNameTheirCause(t *testing.T) {
	many := "sources:\n"
	for i := range maxGooseSources + 1 {
		many += fmt.Sprintf("  - {name: s%d, primary: {svid: MU%[1]d}}\n", i)
	}
	for text, want := range map[string]string{
		`mms: {listen: "127.0.0.1:102"}`:                               "",
		`mms: {listen: "127.0.0.1:102", control: true}`:                "",
		`mms: {listen: ":102", control: true, allow: [192.0.2.0/24]}`:  "",
		many + `goose_out: {interfaces: eth1, sources: [s1]}`:          "",
		many + `goose_out: {interfaces: eth1}`:                         "choose them with goose_out.sources",
		`mms: {listen: "102"}`:                                         "an address and a port",
		`mms: {listen: ":102", control: true}`:                         "whole subnet",
		`mms: {listen: ":102", allow: []}`:                             "is empty",
		`mms: {listen: ":102", allow: [scada]}`:                        "or a subnet",
		`mms: {listen: ":102", client_ca: ca.pem}`:                     "needs tls",
		`mms: {listen: ":102", max_pdu: 100}`:                          "from 1024 to 65000",
		`ied_name: РАС`:                                                "Latin letters",
		`goose_out: {}`:                                                "needs the interface",
		`goose_out: {interfaces: eth1, prp: true}`:                     "two interfaces",
		`goose_out: {interfaces: eth1, sources: [x]}`:                  `no source "x"`,
		`goose_out: {interfaces: eth1, appid: 0x4000}`:                 "GOOSE takes",
		`goose_out: {interfaces: eth1, dst: "02:00:00:00:00:01"}`:      "multicast",
		`goose_out: {interfaces: eth1, min_time: 1s, max_time: 200ms}`: "from 1s",
	} {
		if _, err := Parse("svrec.yaml", []byte(text)); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.70s: got %v, want %q", text, err, want)
		}
	}
}
