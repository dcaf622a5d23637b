package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/transfer/push"
)

func TestStatusTellsOfAFailingPushAndPMU(t *testing.T) {
	since := time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC)
	status := api.Status{Parts: map[string]any{
		"push": api.Destinations{Destinations: []push.Status{{Name: "office", Waiting: 2, FailingSince: since, Error: "connection refused"}}},
		"pdc":  pdc.Summary{Inputs: 2, Receiving: 1},
	}}
	got := fmt.Sprint(partRows(status, []pdc.InputStatus{{Name: "east"}, {Name: "west", Since: since, Problem: "no frames"}}))
	want := "[[Push office: FAILING since 2025-03-14T09:30:00Z, 2 waiting: connection refused] " +
		"[PMUs 1 of 2 receiving; 0 receivers connected] [ west: FAILING since 2025-03-14T09:30:00Z: no frames]]"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
