package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"runtime"
	"time"
)

// Local serves the pages and an API to the browser of this computer alone.
type Local struct {
	listener net.Listener
}

// ListenLocal opens a loopback port. Port 0 takes a free one.
func ListenLocal(port uint16) (*Local, error) {
	listener, err := net.Listen("tcp4", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return nil, err
	}
	return &Local{listener}, nil
}

// URL is the address of the first page.
func (l *Local) URL() string {
	return "http://" + l.listener.Addr().String() + "/"
}

// Serve answers with the pages and the routes until the context ends.
func (l *Local) Serve(ctx context.Context, routes map[string]http.Handler) error {
	mux := http.NewServeMux()
	for pattern, handler := range routes {
		mux.Handle(pattern, handler)
	}
	// No content in place of a user tells the pages that there is no service behind them.
	mux.HandleFunc("GET /api/v1/session", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	mux.Handle("GET /", Pages())
	server := &http.Server{
		Handler:           ownOriginOnly(l.listener.Addr().(*net.TCPAddr).Port, mux),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
	}
	defer context.AfterFunc(ctx, func() { server.Close() })()
	err := server.Serve(l.listener)
	if !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// ownOriginOnly stands in for a login. The Host check stops a site whose name resolves to loopback,
// and the others stop a site that calls loopback directly. A link from elsewhere may still open the first page.
func ownOriginOnly(port int, next http.Handler) http.Handler {
	hosts := map[string]bool{fmt.Sprintf("127.0.0.1:%d", port): true, fmt.Sprintf("localhost:%d", port): true}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		harden(w.Header())
		origin := r.Header.Get("Origin")
		site := r.Header.Get("Sec-Fetch-Site")
		foreignOrigin := origin != "" && origin != "http://"+r.Host
		foreignSite := (site == "cross-site" || site == "same-site") && r.URL.Path != "/"
		if !hosts[r.Host] || foreignOrigin || foreignSite {
			http.Error(w, "svrec view answers only its own pages, at the address that it printed", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// OpenBrowser shows the first page in the user's browser.
func (l *Local) OpenBrowser() error {
	command := exec.Command("xdg-open", l.URL())
	switch runtime.GOOS {
	case "darwin":
		command = exec.Command("open", l.URL())
	case "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", l.URL())
	}
	return command.Run()
}
