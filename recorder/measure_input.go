package recorder

import (
	"fmt"
	"strings"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/trigger"
)

// input is the run-time state of an equipment's voltage or current.
type input struct {
	gauge // on the only point itself, or on the derived input's output

	quantity Quantity
	derived  *derivedInput
	byParts  *partsOfSum // only for a sum
	choices  []choice    // the normal points, then each alternative
	selected timeline.Series[int]
	manual   int // the operator's choice, or automatic
}

const automatic = -1

type choice struct {
	name     string
	points   []Point
	parts    []threePhase
	neutrals []*neutralWatch // of each part
	when     *discrete
}

func (st *station) newInput(equipment string, quantity Quantity, config Input) (*input, error) {
	if len(config.Points) == 0 {
		return nil, nil
	}
	in := &input{quantity: quantity, manual: automatic, selected: timeline.NewSeries(0), choices: []choice{{points: config.Points}}}
	for _, alternative := range config.Standby {
		c := choice{points: []Point{alternative.Point}}
		if alternative.When != "" {
			for _, d := range st.discretes {
				if d.config.Name == alternative.When && (c.when == nil || d.config.Equipment == equipment) {
					c.when = d
				}
			}
			if c.when == nil {
				return nil, fmt.Errorf("there is no discrete %q", alternative.When)
			}
		}
		in.choices = append(in.choices, c)
	}
	for i := range in.choices {
		if err := st.resolve(&in.choices[i], quantity); err != nil {
			return nil, err
		}
	}
	in.threePhase = in.choices[0].parts[0]
	in.unbalance = usualUnbalance[quantity]
	return in, nil
}

func (st *station) resolve(c *choice, quantity Quantity) error {
	var names []string
	for _, point := range c.points {
		s := st.sourceNamed[point.Source]
		if s == nil {
			return fmt.Errorf("there is no source %q", point.Source)
		}
		part, whole := s.threePhase(quantity, point.Set)
		if !whole {
			return fmt.Errorf("source %q has no three-phase %s", point, quantity)
		}
		c.parts = append(c.parts, part)
		c.neutrals = append(c.neutrals, s.watchNeutral(part))
		names = append(names, point.String())
	}
	c.name = strings.Join(names, "+")
	return nil
}

// connect gives the input a derived input where it needs one, once its sources have their rates.
func (in *input) connect(st *station, equipment string) {
	first := in.choices[0].parts[0].dft.group
	if len(in.choices) == 1 && len(in.choices[0].parts) == 1 {
		return
	}
	if in.derived == nil || in.derived.dft.group.rate != first.rate {
		in.derived = newDerivedInput(in.choices, int(first.rate.Index(st.historySpan+longestStep)))
		in.threePhase = in.derived.out
		in.byParts = newPartsOfSum(in.choices[0].parts, in.unbalance)
	}
	in.derived.dft.regroup(first)
	for _, c := range in.choices {
		for i, part := range c.parts {
			if name := c.points[i].Source; part.dft.group != first && st.sourceNamed[name].rateKnown {
				st.events.report(st.processedUntil, Event{Kind: DataSetMismatch, Source: name, Equipment: equipment, Reason: "rate", Message: message.New("rates_cannot_be_joined", part.dft.group.rate, first.rate)})
			}
		}
	}
}

// derive follows the cold-standby choice and makes the present step's samples.
func (in *input) derive(st *station, equipment string) {
	g := in.dft.group
	at := st.stepTime(st.step - 1)
	wanted := in.manual
	reason := "operator"
	if wanted == automatic {
		wanted = in.bySwitches(at)
		reason = "switch"
	}
	if current, _ := in.selected.Latest(); wanted != current {
		in.selected.Set(at, wanted)
		st.events.report(at, Event{Kind: StandbySelected, Equipment: equipment, To: in.choices[wanted].name, Reason: reason, Message: in.quantity.message()})
	}
	in.selected.Forget(at - st.historySpan)
	in.derived.derive(in.choices[wanted].parts, g.rate.Index(st.historySpan))
	in.dft.measure(st.step)
}

// bySwitches picks the first alternative whose discrete is on. One that has gone invalid counts as it last was.
func (in *input) bySwitches(at timeline.Time) int {
	for i, c := range in.choices {
		if c.when != nil {
			if level, _ := c.when.levels.At(at); level.lastValidOn {
				return i
			}
		}
	}
	return 0
}

// measure reads the present cycle.
func (in *input) measure(st *station, out *trigger.Set, hertz float64, withRMS bool) {
	g := in.dft.group
	c := cycle{from: g.cycleStart, to: g.end, sums: in.dft.sums, hertz: hertz, withRMS: withRMS}
	in.read(st, out, &c)
	if in.byParts == nil {
		return
	}
	if selected, since := in.selected.Latest(); selected == 0 && since <= g.rate.Time(c.from) {
		in.byParts.review(st, out, c)
	}
}

func (in *input) read(st *station, out *trigger.Set, c *cycle) {
	if in.derived != nil {
		// A cycle made of two measuring points is neither's.
		if _, since := in.selected.Latest(); since > in.dft.group.rate.Time(c.from) {
			in.readNothing(out)
			return
		}
	}
	in.gauge.read(st, out, c)
}

func (in *input) choiceNames() []string {
	names := make([]string, len(in.choices))
	for i, c := range in.choices {
		names[i] = c.name
	}
	return names
}

func (q Quantity) message() message.Message {
	if q == Voltage {
		return message.New("quantity_voltage")
	}
	return message.New("quantity_current")
}
