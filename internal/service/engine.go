package service

import (
	"errors"
	"log/slog"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/recorder"
)

type engineOptions struct {
	Sink    recorder.Sink
	OnEvent func(recorder.Event)
	Taps    []recorder.Tap
	Log     *slog.Logger
}

func startEngine(*config.Config, engineOptions) (liveEngine, error) {
	return nil, errors.ErrUnsupported
}
