package sim

import (
	"reflect"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/wire/textenc"
)

func TestMistakesAreNamed(t *testing.T) {
	const steps = "\nsteps: [{duration: 1s}]"
	const relay = "goose: [{gocb: G, signals: [trip]}]\n"
	for text, want := range map[string]string{
		"":                         "steps: needs 1 to",
		"steps: [{duraton: 1s}]":   `test.yaml:1: steps[0].duraton: unknown key; did you mean "duration"?`,
		"steps: [{duration: 100}]": "needs a unit",
		"steps: [{fault: AB}]":     "duration: needs a time above 0",
		"steps: [{duration: 1s, publishers: {MU1: paused}}]":                     `did you mean "MU01"?`,
		"steps: [{duration: 1s, publishers: {MU01: dead}}]":                      "paused, running",
		"steps: [{duration: 1s, publishers: {MU01: {loss: 5}}}]":                 "from 0 to 1",
		"steps: [{duration: 1s, publishers: {MU01: {quality: {Ix: invalid}}}}]":  "no such channel",
		"steps: [{duration: 1s, publishers: {MU01: {lan: A}}}]":                  "needs two LANs",
		"steps: [{duration: 1s, publishers: {MU01: {paused: true, after: 2s}}}]": "after the last step",
		"steps: [{duration: 1s, fault: {type: A0, km: 500}}]":                    "km: must be from 0 to 120",
		"steps: [{duration: 1s, fault: AB, channels: {Ia: 5}}]":                  "the modelled line gives this channel",
		"steps: [{duration: 1s, ptp: paused}]":                                   "no grandmaster",
		"steps: [{duration: 1s, lans: {B: cut}}]":                                "no such LAN",
		"steps: [{play: {record: absent.cfg, channels: {Ia: 1}}}]":               "absent.cfg",
		relay + "steps: [{duration: 1s, signals: {trip: open}}]":                 "write true or false",
		relay + "steps: [{duration: 1s, goose: {G: {test: true}}}]":              "layout: with_quality",
		"publishers: [A, A]" + steps:                                             "is taken",
		"publishers: [МУ01]" + steps:                                             "Latin letters",
		"publishers: [{svid: A, appid: 4000}]" + steps:                           "write 0x4000",
		"publishers: [{svid: A, channels: 100, asdus: 8}]" + steps:               "Ethernet allows",
		"publishers: [{svid: A, count: 4000}, {svid: B, count: 4000}]" + steps:   "limit of 5000",
		"publishers: [{svid: A, count: 4000, delay: 1s}]" + steps:                "under way at once",
		"repeat: 1000000" + steps:                                                "repeat: must be from 1 to 20000",
		"leap_second: insert" + steps:                                            "midnight",
		"start: 14.03.2025 09:30" + steps:                                        "such as 2025-03-14T09:30:00Z",
	} {
		if _, err := Parse("test.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s\ngives: %v\nwant only: %s", text, err, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = `description: Короткое замыкание на линии
start: 2025-03-14T09:30:00Z
publishers:
  - {svid: "0010", appid: 0x40ab, dst: "01:0c:cd:04:00:ab"}
steps:
  - duration: 1.5ms
    fault:
      type: AB0
      km: 42.5
    publishers:
      "0010": {quality: invalid}
`
	encode := func(e textenc.Encoding) string {
		data, _ := e.Encode(clean)
		return string(data)
	}
	want := parse(t, clean)
	for _, variant := range []string{
		"\uFEFF" + clean, encode(textenc.UTF16LE), encode(textenc.Windows1251), strings.ReplaceAll(clean, "\n", "\r\n"),
		strings.NewReplacer("steps", "Steps", "svid", "svID", "AB0", "abg", "invalid", "INVALID").Replace(clean),
		strings.NewReplacer("1.5ms", "1,5 мс", "42.5", "42,5", "AB0", "АВ0").Replace(clean),
		strings.NewReplacer(`"0010"`, "0010", "0x40ab", "40AB", `"01:0c:cd:04:00:ab"`, "01-0C-CD-04-00-AB").Replace(clean),
		strings.Replace(clean, "T09:30:00Z", " 12:30:00+0300", 1), strings.Replace(clean, "T09:30:00Z", " 09:30:00", 1),
	} {
		if got := parse(t, variant); got.Description() != want.Description() || !reflect.DeepEqual(got.Frames(), want.Frames()) {
			t.Errorf("this gives other frames:\n%s", variant)
		}
	}
}
