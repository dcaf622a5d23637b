package config

import "slices"

// NominalFrequency is that of an equipment's sources, or else the station's. It is 0 where it is left to be learned.
func (c *Config) NominalFrequency(e *Equipment) int {
	isSource := func(name string) bool {
		return slices.ContainsFunc(c.Sources, func(s Source) bool { return s.Name == name })
	}
	for i := range c.Sources {
		s := &c.Sources[i]
		isThis := func(point string) bool { return PointOf(point, isSource).Source == s.Name }
		if s.Frequency != 0 && (isThis(e.Voltage) || slices.ContainsFunc(e.Current, isThis)) {
			return s.Frequency
		}
	}
	return c.Station.Frequency
}
