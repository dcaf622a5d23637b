package service

import (
	"context"
	"math"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/report"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/ptp"
)

// adoptionAnalysis is short, because a stop waits for the record that is being adopted.
const adoptionAnalysis = 20 * time.Second

// describe reads the facts of a record that has no manifest.
func describe(path string) (store.Facts, error) {
	r, err := profile.Open(path, comtrade.Options{})
	if err != nil {
		return store.Facts{}, err
	}
	defer r.Close()
	facts := store.Facts{Trigger: r.Trigger, Start: r.Start, Samples: r.Samples,
		AnalogChannels: len(r.Analogs), StatusChannels: len(r.Statuses), TimeQuality: r.TimeQuality}
	if r.Revision < 2013 {
		facts.TimeQuality = ptp.CodeUnbounded
	}
	var before int64
	for _, rate := range r.Rates {
		if rate.Hz > 0 {
			facts.Rate = max(facts.Rate, rate.Hz)
			facts.Duration += float64(rate.Last-before) / rate.Hz
		}
		before = rate.Last
	}
	if own, _ := inf.Read(r.Info); own != nil { // a record is worth keeping without its INF
		facts.Causes = own.Summary.Causes
		facts.Impaired = own.Summary.Impaired
		facts.Recovered = own.Interrupted
	}
	facts.Faults = findFaults(path)
	return facts, nil
}

// findFaults analyses a record. Without it, the record is only harder to search for.
func findFaults(path string) []store.Fault {
	ctx, cancel := context.WithTimeout(context.Background(), adoptionAnalysis)
	defer cancel()
	found, err := report.Analyze(ctx, report.Request{Path: path})
	if err != nil {
		return nil
	}
	return storedFaults(found.Result.Faults)
}

func storedFaults(found []analysis.Fault) (faults []store.Fault) {
	for _, fault := range analysis.Principal(found) {
		stored := store.Fault{Equipment: fault.Equipment, Type: fault.Type, DistanceKM: finite(fault.DistanceKM), Inception: fault.Inception}
		if current := fault.Phasors.Current; current != nil {
			stored.CurrentA = finite(new(max(current.A.RMS, current.B.RMS, current.C.RMS)))
		}
		faults = append(faults, stored)
	}
	return faults
}

// finite leaves out what JSON has no number for.
func finite(x *float64) *float64 {
	if x == nil || math.IsNaN(*x) || math.IsInf(*x, 0) {
		return nil
	}
	return x
}
