package device

import (
	"fmt"
	"net"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

// publisherName tells GOOSE publishers apart by all that picks them.
func publisherName(m *config.Member) string { return addressed(m.GoCB, m.Address) }

func addressed(name string, m config.Address) string {
	parts := []string{name}
	if m.APPID != nil {
		parts = append(parts, fmt.Sprintf("appid %#04x", uint16(*m.APPID)))
	}
	if m.Dst != nil {
		parts = append(parts, "dst "+net.HardwareAddr(m.Dst[:]).String())
	}
	if m.Src != nil {
		parts = append(parts, "src "+net.HardwareAddr(m.Src[:]).String())
	}
	if m.VLAN != nil {
		parts = append(parts, fmt.Sprintf("vlan %d", *m.VLAN))
	}
	return strings.TrimSpace(strings.Join(parts, " "))
}

// picks leaves confrev out, so that a publisher with the wrong one is found and shown as such.
func picks(a config.Address, s recorder.Sender) bool {
	sameMAC := func(want *config.MAC, got string) bool {
		return want == nil || strings.EqualFold(net.HardwareAddr(want[:]).String(), got)
	}
	return (a.APPID == nil || uint16(*a.APPID) == s.APPID) && (a.VLAN == nil || *a.VLAN == s.VLAN) &&
		sameMAC(a.Dst, s.Dst) && sameMAC(a.Src, s.Src)
}
