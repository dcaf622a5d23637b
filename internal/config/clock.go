package config

// ClockSection holds the keys of the host clock and of kept frames.
type ClockSection struct{}
