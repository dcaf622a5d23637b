package service

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/crypto/ssh"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/transfer/serve"
)

func init() {
	registerPart(Part{Name: "sftp", Start: startSFTP, Settings: func(cfg *config.Config) any { return cfg.SFTP }})
	registerPart(Part{Name: "ftp", Start: startFTP, Settings: func(cfg *config.Config) any { return cfg.FTP }})
}

// fileServerStatus is the entry of SFTP or FTP in /api/v1/status.
type fileServerStatus struct {
	Listen      string   `json:"listen"`
	Connections int64    `json:"connections"`
	HostKeys    []string `json:"host_keys,omitempty"`
}

func fileBackend(h *Host) serve.Backend {
	return serve.Backend{Store: h.Store, Users: h.Users, Audit: h.Audit, Log: h.Log}
}

func startSFTP(h *Host) (io.Closer, error) {
	keys, err := serve.HostKeys(h.Dir, h.Config.Path(h.Config.SFTP.HostKey))
	if err != nil {
		return nil, fmt.Errorf("host_key: %w", err)
	}
	var fingerprints []string
	for _, key := range keys {
		fingerprints = append(fingerprints, ssh.FingerprintSHA256(key.PublicKey()))
	}
	server, err := serve.SFTP(h.Config.SFTP, keys, fileBackend(h))
	if err != nil {
		return nil, err
	}
	return showFileServer(h, server, fingerprints)
}

func startFTP(h *Host) (io.Closer, error) {
	secure, err := h.TLS()
	if err != nil {
		return nil, err
	}
	server, err := serve.FTP(h.Config.FTP, secure, fileBackend(h))
	if err != nil {
		return nil, err
	}
	return showFileServer(h, server, nil)
}

func showFileServer(h *Host, server *serve.Server, hostKeys []string) (io.Closer, error) {
	stats := &server.Stats
	prefix := "svrec_" + h.name
	protocol := strings.ToUpper(h.name)
	h.Status(func() any { return fileServerStatus{server.Address(), stats.Connections.Load(), hostKeys} })
	if err := errors.Join(
		h.Collect(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: prefix + "_connections", Help: "Open " + protocol + " connections."},
			func() float64 { return float64(stats.Connections.Load()) })),
		h.Collect(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: prefix + "_refused_total", Help: protocol + " connections refused."},
			func() float64 { return float64(stats.Refused.Load()) })),
		h.Collect(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: prefix + "_file_bytes_total", Help: "Bytes of records sent over " + protocol + "."},
			func() float64 { return float64(stats.Bytes.Load()) })),
	); err != nil {
		server.Close()
		return nil, err
	}
	h.Log.Info("listening", "url", h.name+"://"+server.Address())
	return server, nil
}
