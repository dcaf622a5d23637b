package comtrade

import "math"

// NoStamp stands for a missing timestamp.
const NoStamp = math.MinInt64

// The codes of a missing sample.
const (
	missingASCII1991  = 999999
	missingASCII1999  = 99999
	missingBinary1991 = -1
	missingBinary     = math.MinInt16
	missingBinary32   = math.MinInt32
	missingFloat32    = -math.MaxFloat32
	missingStamp      = math.MaxUint32
)

// Row is one sample of every channel.
type Row struct {
	// Time is in seconds since the first row. Reading sets it, from the rates or the timestamps; writing ignores it.
	Time   float64
	Stamp  int64     // as written, in units of [Config.StampUnit], or NoStamp
	Raw    []float64 // as written, before A and B; NaN where missing
	Status []uint16  // 16 channels to a word, the first in bit 0
}

// NewRow returns a row with room for the channels.
func (c *Config) NewRow() *Row {
	return &Row{Raw: make([]float64, len(c.Analogs)), Status: make([]uint16, c.statusWords())}
}

// State returns a status channel, counted from 0.
func (r *Row) State(channel int) bool { return r.Status[channel/16]>>(channel%16)&1 != 0 }

// SetState sets a status channel, counted from 0.
func (r *Row) SetState(channel int, on bool) {
	r.Status[channel/16] &^= 1 << (channel % 16)
	if on {
		r.Status[channel/16] |= 1 << (channel % 16)
	}
}
