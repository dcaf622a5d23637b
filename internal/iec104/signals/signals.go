// Package signals serves the recorder's own state by IEC 104. It reads the IEC 61850 model, so the two always agree.
package signals

import (
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/iec104"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/model"
)

// Serve starts the server of the top-level iec104 section. See iec104.Options for report.
func Serve(cfg *config.Config, state *device.State, report func(client string, connected bool, reason error)) (*iec104.Server, error) {
	points, known := cfg.IEC104.Points, cfg.Signals()
	options := cfg.IEC104.Options()
	options.Report = report
	objects := make([]string, len(points))
	for i, point := range points {
		signal := known[point.Signal]
		objects[i] = state.Object(signal)
		options.Points[i].Single = signal.Kind.Binary()
		options.Points[i].Dated = !signal.Kind.Binary()
	}
	server, err := iec104.Start(options)
	if err != nil {
		return nil, err
	}
	state.Image.Observe(func(view model.View, changed model.Changes) {
		var changes []iec104.Change
		for i, object := range objects {
			if changed == nil || changed[object] != nil {
				changes = append(changes, iec104.Change{Point: i, Value: valueOf(view.Reading(object), points[i].Scale), Fresh: true})
			}
		}
		server.Set(changes...)
	})
	return server, nil
}

func valueOf(r model.Reading, scale float64) iec104.Value {
	v := iec104.Value{Time: time.Now(), TimeInvalid: true}
	if at := frame.UTCTime(r.At); at != 0 {
		v.Time = time.Unix(0, at.UnixNano())
		v.TimeInvalid = !at.Synchronised()
	}
	if r.Invalid {
		v.Quality = iec104.Invalid
	}
	switch value := r.Value.(type) {
	case data.Bool:
		v.Single = true
		if value {
			v.Value = 1
		}
	case data.Int:
		v.Value = float32(float64(value) * scale)
	case data.Float:
		v.Value = float32(float64(value) * scale)
	}
	return v
}
