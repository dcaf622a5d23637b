package config

import (
	"time"
)

// Zone is a station's time zone. Its zero value is UTC.
type Zone struct{ location *time.Location }

// Location returns the zone for the time package.
func (z Zone) Location() *time.Location {
	if z.location == nil {
		return time.UTC
	}
	return z.location
}

// APPID is an application identifier.
type APPID uint16

// MAC is an Ethernet address.
type MAC [6]byte

// Names is a list that may be written as one name.
type Names []string
