package recorder

import "time"

// Tap receives an equipment's samples after the choice of publisher, for a PMU.
type Tap struct {
	Equipment string
	// Receive runs on the capture path and must not wait. The run is reused after the call.
	Receive func(*Run)
}

// Run is a stretch of consecutive samples within one UTC second. Runs follow each other unless time was moved.
type Run struct {
	Rate      int
	Frequency int   // nominal
	Second    int64 // since 1970
	First     int   // the place of Samples[0] in that second
	Samples   []Sample
	// TimeQuality is the tmq_code now, and TimeError the bound behind it; negative where nothing bounds it.
	TimeQuality uint8
	TimeError   time.Duration
	LeapPending int // +1 or -1
}

// Sample holds phases A, B and C at one instant, in primary volts and amperes.
type Sample struct {
	U, I             [3]float64
	UUsable, IUsable bool
	Synchronised     bool
}
