// Package sim is the test set: it turns a scenario into the frames of a process bus. The same scenario always gives
// the same frames.
package sim

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Scenario is a checked scenario. Its methods may be called at once from several goroutines.
type Scenario struct {
	// Simulate sets the Simulate bit in every SV and GOOSE frame, whatever the steps say.
	Simulate bool
	// NoPTP leaves the grandmaster out.
	NoPTP bool

	spec    *spec
	signals map[string]signal
	epoch   int64 // the top of the first second, in nanoseconds since 1970
}

// Parse checks text as if it were the file at path. Its problems come as strictyaml.Errors.
func Parse(path string, text []byte) (*Scenario, error) {
	s := &spec{file: path}
	if err := strictyaml.Decode(path, text, s); err != nil {
		return nil, err
	}
	return newScenario(s), nil
}

// Load reads a scenario's file.
func Load(path string) (*Scenario, error) {
	s := &spec{file: path}
	if err := strictyaml.Load(path, s); err != nil {
		return nil, err
	}
	return newScenario(s), nil
}

func newScenario(s *spec) *Scenario {
	waves := newWaves(s)
	for _, channel := range s.channels {
		waves.signal(channel.Name)
	}
	return &Scenario{spec: s, signals: waves.built, epoch: s.Start.Unix() * second}
}

// Start returns when the first step begins.
func (s *Scenario) Start() time.Time { return s.StepStart(0) }

// StepStart returns when a step begins. They count from 0, through all repeats.
func (s *Scenario) StepStart(step int) time.Time {
	return time.Unix(0, s.epoch+s.spec.Steps[step].start).UTC()
}

// Duration is that of all steps together.
func (s *Scenario) Duration() time.Duration { return time.Duration(s.spec.end() - s.spec.begin()) }

// Description returns what the scenario says of itself.
func (s *Scenario) Description() string { return s.spec.Description }

// Warnings tells what is doubtful in the records that the scenario plays.
func (s *Scenario) Warnings() []string { return s.spec.warnings }

// LANs is 2 for a redundant network and otherwise 1. Frames name theirs by Port.
func (s *Scenario) LANs() int { return s.spec.lans() }

// HasPTP tells whether the scenario has a grandmaster.
func (s *Scenario) HasPTP() bool { return s.spec.PTP != nil }

// MoveAfter moves the scenario by whole seconds, so that it starts within a second after t.
func (s *Scenario) MoveAfter(t time.Time) {
	s.epoch = (t.UnixNano() - s.spec.begin() + second - 1) / second * second
}

// Sample returns a publisher's true counts at its sampling instant nearest to t, before any gain or drift.
// It panics if there is no such publisher. Time runs on evenly through a leap second.
func (s *Scenario) Sample(publisher string, t time.Time) []int32 {
	i := slices.IndexFunc(s.spec.Publishers, func(p streamSpec) bool { return slices.Contains(p.names(), publisher) })
	if i < 0 {
		panic(fmt.Sprintf("sim: there is no publisher %q", publisher))
	}
	stream := &s.spec.Publishers[i]
	rate := float64(stream.Rate)
	at := math.Round(seconds(t.UnixNano()-s.epoch)*rate) / rate
	counts := make([]int32, len(stream.Channels))
	for j, channel := range stream.Channels {
		counts[j], _ = quantise(s.signals[channel.Name].at(at) / channel.Scale)
	}
	return counts
}

// utc is what a UTC clock shows at a time of the scenario.
func (s *Scenario) utc(t int64) int64 {
	switch {
	case t < s.spec.leapAt():
		return s.epoch + t
	case s.spec.LeapSecond == "insert":
		return s.epoch + t - second
	}
	return s.epoch + t + second
}
