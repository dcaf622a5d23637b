package config

// PDCSection holds the keys of the phasor concentrator.
type PDCSection struct{}
