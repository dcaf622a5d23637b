package frame

// UTCTime is IEC 61850's timestamp as SV and GOOSE carry it: 32 bits of seconds since 1970,
// 24 bits of fraction, and a byte of quality. It mirrors UtcTime of IEC 61850-8-1 edition 2, 8.1.3.7.
type UTCTime uint64

// The quality flags of a UTCTime. The five bits below them count the significant bits of the fraction.
const (
	LeapSecondsKnown     = 0x80
	ClockFailure         = 0x40
	ClockNotSynchronised = 0x20
)

// NewUTCTime rounds nanoseconds since 1970 to the nearest step, which is 60 ns long.
func NewUTCTime(nanoseconds int64, quality uint8) UTCTime {
	steps := nanoseconds/1e9<<24 + (nanoseconds%1e9<<24+5e8)/1e9
	return UTCTime(steps)<<8 | UTCTime(quality)
}

// UnixNano gives nanoseconds since 1970.
func (t UTCTime) UnixNano() int64 {
	return int64(t>>32)*1e9 + (int64(t>>8&0xFFFFFF)*1e9+1<<23)>>24
}

// Quality gives the quality byte.
func (t UTCTime) Quality() uint8 { return uint8(t) }

// Synchronised reports that the sender flags no fault of its clock. Real relays are years off all the same.
func (t UTCTime) Synchronised() bool { return t&(ClockFailure|ClockNotSynchronised) == 0 }
