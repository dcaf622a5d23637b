package recorder

import (
	"fmt"
	"slices"
)

// build sets up what the configuration names.
func (r *Recorder) build() error {
	c := &r.config
	if c.Frequency != 0 && c.Frequency != 50 && c.Frequency != 60 {
		return fmt.Errorf("the nominal frequency must be 50 or 60 Hz, not %d", c.Frequency)
	}
	if c.Pre < 0 || c.Post < 0 || c.MaxFault < 0 || c.MaxLength <= c.Pre {
		return fmt.Errorf("no duration may be negative, and MaxLength must exceed Pre")
	}
	inUse := setsInUse(c.Equipment)
	for _, config := range c.Sources {
		sets := inUse[config.Name]
		_, err := r.addSource(config, func(c Channel) bool {
			return sets == nil || c.Set == 0 || slices.Contains(sets, Channel{Quantity: c.Quantity, Set: c.Set})
		})
		if err != nil {
			return err
		}
	}
	for _, config := range c.Discretes {
		r.addDiscrete(config)
	}
	for _, config := range c.Equipment {
		e, err := r.newEquipment(config)
		if err != nil {
			return err
		}
		r.equipment = append(r.equipment, e)
	}
	if c.Prior != nil {
		r.recall(c.Prior)
	}
	for _, config := range c.Taps {
		if err := r.addTap(config); err != nil {
			return err
		}
	}
	return nil
}

// setsInUse lists, by source, the three-phase sets that some equipment measures.
func setsInUse(equipment []Equipment) map[string][]Channel {
	sets := map[string][]Channel{}
	for _, e := range equipment {
		for quantity, input := range map[Quantity]Input{Voltage: e.Voltage, Current: e.Current} {
			points := slices.Clone(input.Points)
			for _, alternative := range input.Standby {
				points = append(points, alternative.Point)
			}
			for _, point := range points {
				sets[point.Source] = append(sets[point.Source], Channel{Quantity: quantity, Set: max(point.Set, 1)})
			}
		}
	}
	return sets
}

func (r *Recorder) addSource(config Source, inUse func(Channel) bool) (*source, error) {
	if r.sourceNamed[config.Name] != nil {
		return nil, fmt.Errorf("there are two sources named %q", config.Name)
	}
	s, err := newSource(config, inUse)
	if err != nil {
		return nil, err
	}
	r.sources = append(r.sources, s)
	r.sourceNamed[config.Name] = s
	for _, slot := range s.subscriptions {
		r.streams.expect(&slot.match, slot)
	}
	return s, nil
}
