// Package frame holds what every receiver hands on: a timestamped Ethernet frame and its link-layer headers.
package frame

// Frame is one received Ethernet frame.
type Frame struct {
	// Data starts at the destination address. It belongs to the receiver and is valid until its next read.
	Data []byte
	// Time is the arrival by the capture clock, in nanoseconds since 1970.
	Time int64
	// VLAN is the ID of an outer tag that the kernel took out of Data, or 0.
	VLAN uint16
	// Port numbers the interface or capture that the frame came from.
	Port uint8
}
