package service

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
)

const (
	headerTimeout = 10 * time.Second
	readTimeout   = 10 * time.Minute // a record may be uploaded to the viewer
	idleTimeout   = time.Minute
	drainTimeout  = 3 * time.Second
	maxHeader     = 32 << 10
)

// server is one listener of the API.
type server struct {
	http.Server
	listener net.Listener
	listen   string // as configured
	secure   bool
}

func (s *Service) serve(listener net.Listener, connContext func(context.Context, net.Conn) context.Context) *server {
	v := &server{listener: listener, Server: http.Server{
		Handler:     http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*s.handler.Load()).ServeHTTP(w, r) }),
		ConnContext: connContext, ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
		ReadHeaderTimeout: headerTimeout, ReadTimeout: readTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeader,
	}}
	s.draining.Go(func() { _ = v.Serve(listener) }) // it retries by itself, and ends only when the listener is closed
	return v
}

// retire frees a server's port at once, and lets its requests finish: one of them may be the reload that retires it.
func (s *Service) retire(v *server) {
	if v == nil {
		return
	}
	v.listener.Close()
	s.draining.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), drainTimeout)
		defer cancel()
		_ = v.Shutdown(ctx)
		v.Close()
	})
}

func (s *Service) applyHTTP(cfg *config.Config) error {
	current := s.remote.Load()
	section := cfg.HTTP
	if current != nil && section != nil && current.listen == section.Listen && current.secure == section.Secure() {
		return nil
	}
	s.retire(s.remote.Swap(nil))
	if section == nil {
		return nil
	}
	listener, err := net.Listen("tcp", section.Listen)
	if err != nil {
		return fmt.Errorf("http: %w", err)
	}
	scheme := "http"
	listener = limitListener(listener)
	if section.Secure() {
		settings, err := s.tlsConfig(cfg)
		if err != nil {
			listener.Close()
			return err
		}
		scheme = "https"
		listener = tls.NewListener(listener, settings)
	} else if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		listener.Close()
		return fmt.Errorf("http: %s is not on loopback, so it needs tls", listener.Addr())
	}
	v := s.serve(listener, nil)
	v.listen = section.Listen
	v.secure = section.Secure()
	s.remote.Store(v)
	s.log.Info("listening", "url", scheme+"://"+listener.Addr().String())
	return nil
}

// applyCertificate reads the files at each reload, which is how a renewed certificate comes into use.
// One is generated only when a server asks for it.
func (s *Service) applyCertificate(cfg *config.Config) error {
	if cfg.TLS.Certificate == "" && s.certificate.Load() == nil {
		return nil
	}
	return s.loadCertificate(cfg)
}

func (s *Service) loadCertificate(cfg *config.Config) error {
	certificate, err := auth.Certificate(s.Dir, cfg.Path(cfg.TLS.Certificate), cfg.Path(cfg.TLS.Key))
	if err == nil {
		s.certificate.Store(certificate)
	}
	return err
}

func (s *Service) tlsConfig(cfg *config.Config) (*tls.Config, error) {
	if s.certificate.Load() == nil {
		if err := s.loadCertificate(cfg); err != nil {
			return nil, err
		}
	}
	return &tls.Config{MinVersion: tls.VersionTLS12,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.certificate.Load(), nil }}, nil
}

func (s *Service) routes() []api.Route {
	metrics := promhttp.HandlerFor(s.registry, promhttp.HandlerOpts{
		ErrorHandling: promhttp.ContinueOnError, MaxRequestsInFlight: 4, ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelWarn)})
	routes := append(s.api.Routes(),
		api.Route{Pattern: "GET /healthz", Handler: http.HandlerFunc(s.healthz)},
		api.Route{Pattern: "GET /metrics", Handler: metrics})
	s.wiring.routes.each(func(_ *Host, route api.Route) { routes = append(routes, route) })
	return routes
}

func (s *Service) buildRoutes() { s.handler.Store(new(s.api.Handler(s.routes()))) }

func (s *Service) healthz(w http.ResponseWriter, _ *http.Request) {
	if !s.ready.Load() {
		http.Error(w, "starting or stopping", http.StatusServiceUnavailable)
		return
	}
	if !s.outages.describe().IsZero() {
		http.Error(w, "a configured part does not run; svrec status names it", http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ok\n")
}
