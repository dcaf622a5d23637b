package source

import (
	"encoding/json"
	"errors"
	"io"
	"net/url"
	"time"

	"github.com/svrec/svrec/internal/incident/bay"
)

// Cut is a span of one equipment's history at another station, by that station's clock.
type Cut struct {
	bay.End
	From, Trigger, To time.Time
}

// Cutter is a Conn to a device that may keep a history.
type Cutter interface {
	// OpenCut returns a zip of records, or nil if the device is another station's or has nothing of the span.
	OpenCut(Cut) (io.ReadCloser, error)
}

func (c svrecConn) OpenCut(cut Cut) (io.ReadCloser, error) {
	station, err := c.stationName()
	if err != nil || (bay.End{Station: station, Equipment: cut.Equipment}).Key() != cut.Key() {
		return nil, err
	}
	stamp := func(t time.Time) []string { return []string{t.UTC().Format(time.RFC3339Nano)} }
	query := url.Values{"equipment": {cut.Equipment}, "from": stamp(cut.From), "trigger": stamp(cut.Trigger), "to": stamp(cut.To)}
	body, err := c.get("/history/cut?" + query.Encode())
	if errors.Is(err, errNotFound) {
		return nil, nil
	}
	return body, err
}

// stationName is the one that the device's records get.
func (c svrecConn) stationName() (string, error) {
	if c.device.Station != "" {
		return c.device.Station, nil
	}
	body, err := c.get("/status")
	if err != nil {
		return "", err
	}
	defer body.Close()
	var status struct {
		Station struct {
			Name string `json:"name"`
		} `json:"station"`
	}
	err = json.NewDecoder(io.LimitReader(body, maxPageBytes)).Decode(&status)
	return status.Station.Name, err
}
