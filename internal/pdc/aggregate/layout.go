package aggregate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/message"
)

// Layout is the arrangement of an output frame for one set of input configurations.
type Layout struct {
	Config *c37118.Config
	// Inputs names, for each PMU, the inputs that bring it, best first.
	Inputs [][]string
	// Problem tells what had to be left out, if anything.
	Problem message.Message

	places []place
	feeds  []feed // by input
	copies int
	absent []byte // a body in which nothing has come
}

// place is one PMU's block in the output.
type place struct {
	offset, size int
	copies       []*blockCopy // best priority first
}

// feed is what one input's frame adds to the output.
type feed struct {
	config *c37118.Config
	copies []*blockCopy
}

// blockCopy is one way by which a PMU's block arrives.
type blockCopy struct {
	number       int // among all of the layout
	input, place int
	offset, size int // in the input's body
	pmu          *c37118.PMU
	converter    *modify.Converter
}

func newLayout(o *Options, members []member) *Layout {
	l := &Layout{Config: &c37118.Config{TimeBase: c37118.Microseconds, Rate: o.Rate}, feeds: make([]feed, len(members))}
	for i := range members {
		l.feeds[i].config = members[i].config
	}
	groups := groupDuplicates(o, members)
	unused := slices.Clone(o.Shape.Signals)
	for i, copies := range groups {
		var inputs []string
		for _, c := range copies {
			inputs = append(inputs, o.Inputs[c.input].Name)
		}
		best := copies[0].pmu
		rate := members[copies[0].input].config.Rate
		wanted := func(name string) bool {
			signal, found := tag.Parse(name).Find(best, inputs...)
			return found && !signal.IsPart()
		}
		if len(o.Shape.Signals) > 0 && !slices.ContainsFunc(o.Shape.Signals, wanted) {
			continue
		}
		unused = slices.DeleteFunc(unused, wanted)
		pmu := o.Shape.Apply(best, inputs)
		if len(l.absent)+pmu.Size() > c37118.MaxBody {
			l.Problem = message.New("pdc_frame_full", len(groups)-i, len(groups))
			return l
		}
		if rate < 0 || rate%o.Rate != 0 {
			l.Problem = message.New("pdc_rate_no_multiple", inputs[0], rate.PerSecond(), o.Rate)
		}
		if rate > o.Rate {
			for i := range pmu.Phasors {
				pmu.Phasors[i].Modified |= c37118.Reselected
			}
		}
		l.add(pmu, copies, inputs)
	}
	for _, id := range o.PMUs {
		if !slices.ContainsFunc(groups, func(copies []*blockCopy) bool { return copies[0].pmu.ID == id }) {
			unused = append(unused, fmt.Sprintf("PMU %d", id))
		}
	}
	if len(unused) > 0 {
		l.Problem = message.New("pdc_no_input_has", strings.Join(unused, ", "))
	}
	return l
}

// groupDuplicates lists the blocks of all inputs. Those with one ID, from inputs that have a priority, are one PMU.
func groupDuplicates(o *Options, members []member) (groups [][]*blockCopy) {
	byID := map[uint16]int{}
	for input, m := range members {
		if m.config == nil {
			continue
		}
		offset := 0
		for i := range m.config.PMUs {
			pmu := &m.config.PMUs[i]
			block := &blockCopy{input: input, offset: offset, size: pmu.Size(), pmu: pmu}
			offset += block.size
			if len(o.PMUs) > 0 && !slices.Contains(o.PMUs, pmu.ID) {
				continue
			}
			if o.Inputs[input].Priority > 0 {
				if group, seen := byID[pmu.ID]; seen && groups[group][len(groups[group])-1].input != input {
					groups[group] = append(groups[group], block)
					continue
				}
				byID[pmu.ID] = len(groups)
			}
			groups = append(groups, []*blockCopy{block})
		}
	}
	for _, group := range groups {
		slices.SortStableFunc(group, func(a, b *blockCopy) int {
			return cmp.Compare(o.Inputs[a.input].Priority, o.Inputs[b.input].Priority)
		})
	}
	return groups
}

func (l *Layout) add(pmu c37118.PMU, copies []*blockCopy, inputs []string) {
	for _, c := range copies {
		c.number = l.copies
		c.place = len(l.places)
		c.converter = modify.NewConverter(c.pmu, &pmu)
		l.copies++
		l.feeds[c.input].copies = append(l.feeds[c.input].copies, c)
	}
	l.places = append(l.places, place{offset: len(l.absent), size: pmu.Size(), copies: copies})
	l.absent = pmu.AppendAbsent(l.absent)
	l.Config.PMUs = append(l.Config.PMUs, pmu)
	l.Inputs = append(l.Inputs, inputs)
}
