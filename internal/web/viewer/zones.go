package viewer

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/svrec/svrec/internal/analysis/zone"
)

const maxZoneSettings = 16

// zonesRequest has a RIO file or settings.
type zonesRequest struct {
	RIO       string         `json:"rio,omitempty"` // in Base64, since its encoding is not known
	Settings  []zone.Setting `json:"settings,omitempty"`
	Secondary bool           `json:"secondary,omitempty"`
}

func (v *Viewer) zones(_ context.Context, request zonesRequest) (any, error) {
	if len(request.Settings) == 0 {
		file, err := base64.StdEncoding.DecodeString(request.RIO)
		if err != nil {
			return nil, errors.New("the file did not arrive whole")
		}
		return zone.ReadRIO(file)
	}
	if len(request.Settings) > maxZoneSettings {
		return nil, fmt.Errorf("at most %d zones can be set", maxZoneSettings)
	}
	relay := zone.Relay{Secondary: request.Secondary}
	for _, setting := range request.Settings {
		if err := setting.Check(); err != nil {
			return nil, fmt.Errorf("%s: %w", setting.Name, err)
		}
		relay.Zones = append(relay.Zones, setting.Zones()...)
	}
	return relay, nil
}
