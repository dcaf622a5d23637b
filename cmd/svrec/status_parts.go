package main

import (
	"encoding/json"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/message"
)

// peer is a device that records are collected from, or a recipient of notices.
type peer struct {
	Name    string
	Waiting int
	Problem message.Message
}

// partRows tells how the parts that talk to other machines are, before any of them has failed for long enough to be an alarm.
func partRows(status api.Status, inputs []pdc.InputStatus) (rows [][2]string) {
	var parts struct {
		Push    api.Destinations
		PDC     *pdc.Summary
		Collect struct{ Devices []peer }
		Notify  struct{ Recipients []peer }
	}
	text, _ := json.Marshal(status.Parts) // they came as JSON
	_ = json.Unmarshal(text, &parts)
	add := func(label, format string, args ...any) {
		rows = append(rows, [2]string{label, locale.Sprintf(format, args...)})
	}
	for _, d := range parts.Push.Destinations {
		if d.FailingSince.IsZero() {
			add("Push", "%s: %d sent, %d waiting", d.Name, d.Sent, d.Waiting)
		} else {
			add("Push", "%s: FAILING since %s, %d waiting: %s", d.Name, d.FailingSince.Format(time.RFC3339), d.Waiting, locale.Message(d.Message, d.Error))
		}
	}
	if sum := parts.PDC; sum != nil {
		add("PMUs", "%d of %d receiving; %d receivers connected", sum.Receiving, sum.Inputs, sum.Receivers)
	}
	for _, in := range inputs {
		if in.Problem != "" {
			add("", "%s: FAILING since %s: %s", in.Name, in.Since.Format(time.RFC3339), locale.Message(in.Message, in.Problem))
		}
	}
	failing := func(label string, peers []peer) {
		for _, p := range peers {
			if !p.Problem.IsZero() {
				add(label, "%s: FAILING, %d waiting: %s", p.Name, p.Waiting, locale.Message(p.Problem, ""))
			}
		}
	}
	failing("Collect", parts.Collect.Devices)
	failing("Notify", parts.Notify.Recipients)
	return rows
}
