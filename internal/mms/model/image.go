package model

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/svrec/svrec/internal/mms/data"
)

// Bits of a quality.
const (
	invalidBit = 1
	testBit    = 11
)

// Image holds a device's variables and their present values. It is safe for concurrent use.
type Image struct {
	Device *Device

	test      bool
	variables map[string]*Variable
	items     []string

	mu        sync.Mutex
	view      View
	observers []Observer
}

// View is the values at one moment. It never changes.
type View struct {
	Changed data.UTCTime // when the last change was

	variables map[string]*Variable
	values    map[string]data.Value
}

// Changes tells why items changed. It names each changed object, and its value or quality.
type Changes map[string][]Trigger

// Observer hears of every update, in order. It must neither wait nor call the Image.
type Observer func(View, Changes)

// NewImage returns a device's image, in which every status is invalid until its first update.
// In test mode every quality has the test bit.
func NewImage(d *Device, test bool) *Image {
	m := &Image{Device: d, test: test, variables: map[string]*Variable{}}
	m.view = View{variables: m.variables, values: map[string]data.Value{}}
	m.addNode(d.Nodes[0], d.controlBlocks())
	for _, node := range d.Nodes[1:] {
		m.addNode(node, nil)
	}
	m.items = slices.Sorted(maps.Keys(m.variables))
	return m
}

// Test reports whether the device is in test mode.
func (m *Image) Test() bool { return m.test }

// Items returns the names of all variables, sorted. The caller must not change them.
func (m *Image) Items() []string { return m.items }

// Variable returns the variable of that name, or nil.
func (m *Image) Variable(item string) *Variable { return m.variables[item] }

// View returns the present values.
func (m *Image) View() View {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.view
}

// Observe calls observer with the present values, and after every change from then on.
func (m *Image) Observe(observer Observer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.observers = append(m.observers, observer)
	observer(m.view, nil)
}

// Read returns the value of a variable that exists.
func (v View) Read(item string) data.Value {
	return v.variables[item].Read(func(item string) data.Value { return v.values[item] })
}

// Reading returns the present state of a status or a measurement.
func (v View) Reading(object string) Reading {
	parts := v.Read(object).(data.Struct)
	r := Reading{Object: object, Value: parts[0], Invalid: parts[1].(data.Bits).Has(invalidBit), At: parts[2].(data.UTCTime)}
	if magnitude, measured := r.Value.(data.Struct); measured {
		r.Value = magnitude[0]
	}
	return r
}

// Reading is a new state of a status or a measurement.
type Reading struct {
	Object  string // such as RDRE1$ST$FltNum
	Value   data.Value
	Invalid bool
	// Fresh marks a new result, which counts as a change even where it equals the last one.
	Fresh bool
	// At, unless zero, is when it happened, where that is known better than by the time of the update.
	At data.UTCTime
}

// Update applies readings as one change. Those that differ from the present state are stamped with at.
func (m *Image) Update(at data.UTCTime, readings ...Reading) {
	m.mu.Lock()
	defer m.mu.Unlock()
	changes := Changes{}
	values := map[string]data.Value{}
	for _, r := range readings {
		parts := m.variables[r.Object].children
		value, quality, stamp := parts[0], parts[1], parts[2]
		set := func(v *Variable, to data.Value, why Trigger, always bool) {
			if always || m.view.values[v.Item] != to {
				values[v.Item] = to
				values[stamp.Item] = cmp.Or(r.At, at)
				changes[v.Item] = []Trigger{why}
				changes[r.Object] = append(changes[r.Object], why)
			}
		}
		if value.children != nil {
			value = value.children[0] // mag holds only f
		}
		set(value, r.Value, DataChange, r.Fresh)
		set(quality, m.quality(r.Invalid), QualityChange, false)
	}
	if len(changes) == 0 {
		return
	}
	m.view.Changed = at
	m.view.values = maps.Clone(m.view.values)
	maps.Copy(m.view.values, values)
	for _, observer := range m.observers {
		observer(m.view, changes)
	}
}

func (m *Image) quality(invalid bool) data.Bits {
	var set []int
	if invalid {
		set = append(set, invalidBit)
	}
	if m.test {
		set = append(set, testBit)
	}
	return data.NewBits(QualityBits, set...)
}
