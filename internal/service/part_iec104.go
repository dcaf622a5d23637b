package service

import (
	"fmt"
	"io"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/iec104"
	"github.com/svrec/svrec/internal/iec104/signals"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

func init() {
	registerPart(Part{Name: "iec104", Start: startSCADA, Settings: func(cfg *config.Config) any {
		if cfg.IEC104 == nil {
			return nil
		}
		return []any{cfg.IEC104, device.Settings(withoutMMS(cfg))}
	}})
}

// withoutMMS spares IEC 104 a restart for a change that concerns only MMS or GOOSE.
func withoutMMS(cfg *config.Config) *config.Config {
	bare := *cfg
	bare.MMSSection = config.MMSSection{}
	return &bare
}

// scada is the IEC 104 server of the recorder's own state.
type scada struct {
	host   *Host
	server *iec104.Server
	noted  *rate.Limiter // a client that keeps calling must not fill the journal
}

func startSCADA(h *Host) (io.Closer, error) {
	state, err := followRecorder(h, withoutMMS(h.Config))
	if err != nil {
		return nil, err
	}
	s := &scada{host: h, noted: rate.NewLimiter(rate.Every(time.Minute), 20)}
	s.server, err = signals.Serve(h.Config, state, s.note)
	if err != nil {
		return nil, fmt.Errorf("iec104.listen: %w", err)
	}
	err = h.Collect(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "svrec_iec104_clients", Help: "Connected IEC 104 clients."},
		func() float64 { return float64(len(s.server.Clients())) }))
	if err != nil {
		s.server.Close()
		return nil, err
	}
	h.Status(func() any { return map[string]any{"listen": s.server.Address(), "clients": s.server.Clients()} })
	return s, nil
}

func (s *scada) note(client string, connected bool, reason error) {
	switch withinRate := s.noted.Allow(); {
	case !withinRate:
	case connected:
		s.host.Note(journal.Info, "iec104_connected", message.New("iec104_client_connected", client))
	case reason == nil:
		s.host.Note(journal.Info, "iec104_left", message.New("iec104_client_left", client))
	default:
		s.host.Note(journal.Warning, "iec104_dropped", message.New("iec104_client_dropped", client, message.FromError(reason)))
	}
}

func (s *scada) Close() error {
	s.server.Close()
	return nil
}
