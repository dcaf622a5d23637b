package analysis

import (
	"context"
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// GuessEquipment is FindAllEquipment for a record whose names leave it without currents or without voltages. It takes
// three neighbours of one unit for a set where their first cycles are balanced. It returns nil if that adds nothing.
func GuessEquipment(ctx context.Context, file File) ([]Equipment, error) {
	reader, err := file.open()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	config := &reader.Config
	sets := namedSets(config)
	named := map[groups.Quantity]bool{}
	for _, set := range sets {
		named[set.Quantity] = true
	}
	if named[groups.Voltage] && named[groups.Current] {
		return nil, nil
	}
	phasors, err := firstPhasors(ctx, reader)
	if err != nil {
		return nil, err
	}
	known := len(sets)
	for i := 0; i+2 < len(phasors); i++ {
		quantity, _, _ := groups.Unit(config.Analogs[i].Unit)
		otherUnit := slices.ContainsFunc(config.Analogs[i:i+3], func(a comtrade.Analog) bool { return a.Unit != config.Analogs[i].Unit })
		// Voltages between phases are balanced too, and would turn every loop by 30°.
		if quantity != "" && !named[quantity] && !otherUnit && !groups.Derived(config.Analogs[i].Name) && isBalanced(wave.Phases(phasors[i:i+3])) {
			sets = append(sets, groups.Group{Quantity: quantity, Phases: [3]int{i, i + 1, i + 2}, Neutral: -1})
			i += 2
		}
	}
	if len(sets) == known {
		return nil, nil
	}
	return pairSets(config, withIncomplete(config, sets)), nil
}

// firstPhasors measures every channel over the record's first two cycles. One that is no sinusoid gives 0.
func firstPhasors(ctx context.Context, reader *comtrade.Reader) ([]complex128, error) {
	const cycles, perCycle = 2, 32
	frequency := nominalFrequency(&reader.Config)
	var times []float64
	values := make([][]float64, len(reader.Analogs))
	err := eachRow(ctx, reader, func(row *comtrade.Row) bool {
		if len(times) == 0 || row.Time-times[len(times)-1] > 1/frequency/perCycle {
			times = append(times, row.Time)
			for i, analog := range reader.Analogs {
				values[i] = append(values[i], analog.A*row.Raw[i])
			}
		}
		return row.Time < cycles/frequency && len(times) <= cycles*perCycle
	})
	phasors := make([]complex128, len(values))
	for i, x := range values {
		if fit := (wave.Signal{T: times, X: x}).Fit(0, cycles/frequency, frequency); fit.Residual < 0.3*wave.Abs(fit.Phasor) {
			phasors[i] = fit.Phasor
		}
	}
	return phasors, err
}

// isBalanced reports whether three phasors are alike and a third of a turn apart, in either order.
func isBalanced(p wave.Phases) bool {
	s := p.Sequence()
	forward, backward := wave.Abs(s.Positive), wave.Abs(s.Negative)
	return max(min(forward, backward), wave.Abs(s.Zero)) < 0.2*max(forward, backward)
}
