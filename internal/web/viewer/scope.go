package viewer

import (
	"context"
	"fmt"

	"github.com/svrec/svrec/internal/analysis/wave"
	"github.com/svrec/svrec/internal/web/viewer/formula"
)

const (
	maxSignals = 256 // in a request
	// maxWork bounds a formula's parts times the record's samples.
	maxWork = 64_000_000
)

// scope is the part of a request that says what its formulas mean.
type scope struct {
	Record    reference         `json:"record"`
	Secondary bool              `json:"secondary"`
	Derived   map[string]string `json:"derived"`
}

// calculator evaluates formulas on one record, for one request.
type calculator struct {
	*record
	ctx       context.Context
	names     formula.Names
	secondary bool
	ratios    ratios
}

func (v *Viewer) calculator(ctx context.Context, s scope, signals int) (*calculator, error) {
	if signals > maxSignals {
		return nil, fmt.Errorf("a request may name at most %d signals", maxSignals)
	}
	r, err := v.open(ctx, s.Record)
	if err != nil {
		return nil, err
	}
	names := formula.Names{Units: make([]string, len(r.scales)), Statuses: len(r.Statuses), Derived: s.Derived}
	for i, scale := range r.scales {
		names.Units[i] = scale.unit
	}
	return &calculator{r, ctx, names, s.Secondary, s.Record.Ratios}, nil
}

func (c *calculator) parse(text string) (*formula.Formula, error) {
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	f, err := formula.Parse(text, c.names)
	if err == nil && f.Parts()*len(c.times) > maxWork {
		return nil, fmt.Errorf("on a record this long a formula may have at most %d parts", maxWork/len(c.times))
	}
	return f, err
}

// signal is a formula's result, with a key for what is made from it.
type signal struct {
	formula.Value
	key string
}

func (c *calculator) signal(text string) (signal, error) {
	f, err := c.parse(text)
	if err != nil {
		return signal{}, err
	}
	key := fmt.Sprintf("%s %t %v %s", c.key, c.secondary, c.ratios, f)
	return cached(c.memory, key, func() (signal, int64, error) {
		analogs := map[int]wave.Signal{}
		for _, channel := range f.Channels() {
			column, err := c.analog(channel)
			if err != nil {
				return signal{}, 0, err
			}
			scaled := make([]float64, len(column))
			factor := c.scales[channel-1].factor(c.secondary)
			for i, value := range column {
				scaled[i] = value * factor
			}
			analogs[channel] = wave.Signal{T: c.times, X: scaled, Skew: c.Analogs[channel-1].Skew / 1e6}
		}
		analog := func(channel int) wave.Signal { return analogs[channel] }
		value := f.Evaluate(formula.Samples{Times: c.times, Frequency: c.Frequency, Analog: analog, Status: c.status})
		return signal{value, key}, int64(len(key) + 8*len(c.times)*value.Columns()), nil
	})
}

type checkRequest struct {
	scope
	Signal string `json:"signal"`
}

type meaning struct {
	Unit     string `json:"unit"`
	Channels []int  `json:"channels"`
}

func (v *Viewer) check(ctx context.Context, request checkRequest) (any, error) {
	c, err := v.calculator(ctx, request.scope, 1)
	if err != nil {
		return nil, err
	}
	f, err := c.parse(request.Signal)
	if err != nil {
		return nil, err
	}
	return meaning{f.Unit, f.Channels()}, nil
}
