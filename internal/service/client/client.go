// Package client calls a running service, for the everyday commands.
package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/store"
)

const (
	answerTimeout = 30 * time.Second
	maxReply      = 256 << 20
	pageSize      = 1000
)

// Client is a way to one service.
type Client struct {
	base           *url.URL
	http           *http.Client
	user, password string
}

func newClient(base *url.URL, transport *http.Transport) *Client {
	transport.ResponseHeaderTimeout = answerTimeout
	transport.TLSHandshakeTimeout = answerTimeout
	// The API never redirects, and a password must not follow one to a plain address.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{base: base, http: &http.Client{Transport: transport, CheckRedirect: stay}}
}

// Local reaches the service on this machine, which needs no password.
func Local(dial func(context.Context) (net.Conn, error)) *Client {
	return newClient(&url.URL{Scheme: "http", Host: "localhost"}, &http.Transport{
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx) }})
}

// Remote reaches a service by its URL. caFile, if given, holds the certificates to trust in place of the system's.
func Remote(address, user, password, caFile string) (*Client, error) {
	base, err := url.Parse(address)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" || base.User != nil {
		return nil, errors.New("the URL must be like https://HOST:8618, with no name or password in it")
	}
	if ip, _ := netip.ParseAddr(base.Hostname()); base.Scheme == "http" && !ip.IsLoopback() && base.Hostname() != "localhost" {
		return nil, errors.New("a password goes over plain HTTP only on loopback; use https")
	}
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile != "" {
		text, err := os.ReadFile(caFile)
		if err != nil {
			return nil, err
		}
		settings.RootCAs = x509.NewCertPool()
		if !settings.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s holds no PEM certificate", caFile)
		}
	}
	c := newClient(base, &http.Transport{TLSClientConfig: settings, DialContext: (&net.Dialer{Timeout: answerTimeout}).DialContext})
	c.user = user
	c.password = password
	return c, nil
}

// Close ends the connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

func (c *Client) open(ctx context.Context, method, path string, query url.Values) (io.ReadCloser, error) {
	target := c.base.JoinPath("api/v1", path)
	target.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, target.String(), nil)
	if err != nil {
		return nil, err
	}
	if c.user != "" {
		request.SetBasicAuth(c.user, c.password)
	}
	response, err := c.http.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, failure.Err
	}
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer response.Body.Close()
	refusal := &api.Error{Status: response.StatusCode, Message: "the server answered " + response.Status}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(refusal) // the status will do
	return nil, refusal
}

func call[Reply any](ctx context.Context, c *Client, method, path string, query url.Values) (reply Reply, err error) {
	body, err := c.open(ctx, method, path, query)
	if err != nil {
		return reply, err
	}
	defer body.Close()
	if err := json.NewDecoder(io.LimitReader(body, maxReply)).Decode(&reply); err != nil {
		return reply, fmt.Errorf("the server's answer: %w", err)
	}
	return reply, nil
}

// Status asks how the service is.
func (c *Client) Status(ctx context.Context) (api.Status, error) {
	return call[api.Status](ctx, c, http.MethodGet, "status", nil)
}

// Trigger starts a record.
func (c *Client) Trigger(ctx context.Context) (api.Triggered, error) {
	return call[api.Triggered](ctx, c, http.MethodPost, "trigger", nil)
}

// Record describes one record.
func (c *Client) Record(ctx context.Context, id string) (store.Record, error) {
	return call[store.Record](ctx, c, http.MethodGet, "records/"+url.PathEscape(id), nil)
}

// SetLocked locks a record or frees it.
func (c *Client) SetLocked(ctx context.Context, id string, locked bool) (store.Record, error) {
	method := http.MethodDelete
	if locked {
		method = http.MethodPut
	}
	return call[store.Record](ctx, c, method, "records/"+url.PathEscape(id)+"/lock", nil)
}

// Records lists the latest records that match the API's filter: limit of them, or with 0 all.
func (c *Client) Records(ctx context.Context, filter url.Values, limit int) (api.RecordPage, error) {
	all := api.RecordPage{Records: []store.Record{}}
	seen := map[string]bool{}
	query := url.Values{}
	maps.Copy(query, filter)
	if limit <= 0 {
		limit = math.MaxInt
	}
	// Pages do not shrink to what is lacking, or new records could keep a small one full of repeats for ever.
	query.Set("limit", strconv.Itoa(min(pageSize, limit)))
	for offset := 0; ; {
		query.Set("offset", strconv.Itoa(offset))
		page, err := call[api.RecordPage](ctx, c, http.MethodGet, "records", query)
		if err != nil {
			return all, err
		}
		last := len(page.Records) == 0 || offset+len(page.Records) >= page.Total
		offset += len(page.Records)
		all.Total = page.Total
		all.Hints = page.Hints
		// A new record pushes the others down, so one may come twice.
		all.Records = append(all.Records, slices.DeleteFunc(page.Records, func(r store.Record) bool {
			again := seen[r.ID]
			seen[r.ID] = true
			return again
		})...)
		if last || len(all.Records) >= limit {
			all.Records = all.Records[:min(len(all.Records), limit)]
			return all, nil
		}
	}
}
