package service

import (
	"net"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const (
	maxConnections = 512
	maxPerAddress  = 128
	writeTimeout   = time.Minute // of one write, so a slow download lasts and a stuck one ends
)

// limitListener hangs up at once on HTTP connections beyond the limits.
func limitListener(listener net.Listener) net.Listener {
	return tcpserve.Limit(listener, tcpserve.Options{MaxConnections: maxConnections, MaxPerAddress: maxPerAddress}, writeTimeout)
}
