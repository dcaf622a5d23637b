package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/service/client"
	"github.com/svrec/svrec/internal/storage/datadir"
)

func connectLocally(configPath string) (*client.Client, error) {
	cfg, err := config.Load(configPath)
	if err != nil {
		return nil, usageError{err}
	}
	return client.Local(func(ctx context.Context) (net.Conn, error) {
		conn, err := service.DialLocal(ctx, datadir.Dir(cfg.DataDir))
		switch {
		case errors.Is(err, fs.ErrPermission):
			return nil, fmt.Errorf("only root and the service's own user may call it through %s; use sudo, or --url and --user", cfg.DataDir)
		case err != nil:
			return nil, fmt.Errorf("no service is running on %s", cfg.DataDir)
		}
		return conn, nil
	}), nil
}
