package soap

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/icholy/digest"
	"github.com/klauspost/compress/gzip"
	"golang.org/x/net/html/charset"

	"github.com/svrec/svrec/message"
)

// Limits on a reply. It is held in memory, while its files are unpacked as they are read.
const (
	maxReply = 256 << 20
	maxFile  = 2 << 30
)

// Client asks another concentrator.
type Client struct {
	URL            string
	User, Password string
	TLS            *tls.Config
}

// Archive is a reply: a COMTRADE record.
type Archive struct {
	Name     string // of the CFG, as the server gives it
	CFG, DAT io.Reader
}

// Get calls GetArchiveData. It logs in by Digest where the server offers that, and else by Basic.
func (c Client) Get(ctx context.Context, q Query) (*Archive, error) {
	transport := &http.Transport{TLSClientConfig: c.TLS, TLSHandshakeTimeout: 30 * time.Second, ResponseHeaderTimeout: 5 * time.Minute}
	defer transport.CloseIdleConnections()
	body := q.envelope()
	post := func(login func(*http.Request) error) (*http.Response, error) {
		r, err := http.NewRequestWithContext(ctx, http.MethodPost, c.URL, strings.NewReader(body))
		if err != nil {
			return nil, err
		}
		r.Header.Set("Content-Type", contentType+`; action="`+action+`"`)
		if err := login(r); err != nil {
			return nil, err
		}
		return transport.RoundTrip(r) // follows no redirect, which could carry the login elsewhere
	}
	response, err := post(func(*http.Request) error { return nil })
	if err == nil && response.StatusCode == http.StatusUnauthorized && c.User != "" {
		response.Body.Close()
		challenge := response.Header
		response, err = post(func(r *http.Request) error { return c.login(r, challenge) })
	}
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusUnauthorized || response.StatusCode == http.StatusForbidden {
		return nil, message.New("fetch_server_login", strconv.Quote(c.User), http.StatusText(response.StatusCode)).Err()
	}
	archive, err := parseReply(response.Body)
	if err != nil && response.StatusCode != http.StatusOK && !errors.As(err, new(*fault)) {
		return nil, message.New("fetch_http_status", response.StatusCode).Err()
	}
	return archive, err
}

func (c Client) login(r *http.Request, challenges http.Header) error {
	challenge, noDigest := digest.FindChallenge(challenges)
	if noDigest != nil {
		r.SetBasicAuth(c.User, c.Password)
		return nil
	}
	answer, err := digest.Digest(challenge, digest.Options{
		Method: r.Method, URI: r.URL.RequestURI(), GetBody: r.GetBody, Count: 1, Username: c.User, Password: c.Password,
	})
	if err == nil {
		r.Header.Set("Authorization", answer.String())
	}
	return err
}

// envelope names the interval as the schema does, since servers are generated from it.
func (q Query) envelope() string {
	call := element("DateFrom", q.From.UTC().Format(time.RFC3339Nano)) + element("DateTo", q.To.UTC().Format(time.RFC3339Nano))
	for _, tag := range q.Tags {
		call += element("Tag", tag)
	}
	return openEnvelope(action, "") + `<GetArchiveData xmlns="` + dataSpace + `" Preferred="GZIP"><parameters>` + call +
		`</parameters></GetArchiveData>` + closeEnvelope
}

type replyFile struct {
	Name string
	Data []byte
}

func parseReply(body io.Reader) (*Archive, error) {
	var e struct {
		Fault *struct {
			Reason string `xml:"Reason>Text"`
		} `xml:"Body>Fault"`
		Result struct{ Config, Data replyFile } `xml:"Body>GetArchiveDataResponse>GetArchiveDataResult"`
	}
	decoder := xml.NewDecoder(limited(body, maxReply))
	decoder.CharsetReader = charset.NewReaderLabel
	switch err := decoder.Decode(&e); {
	case err != nil:
		return nil, fmt.Errorf("reading the reply: %w", err)
	case e.Fault != nil:
		return nil, &fault{reason: fmt.Sprintf("the server says %.500q", e.Fault.Reason)}
	case len(e.Result.Config.Data) == 0:
		return nil, message.New("fetch_no_archive").Err()
	}
	cfg, cfgErr := e.Result.Config.open()
	dat, datErr := e.Result.Data.open()
	if err := errors.Join(cfgErr, datErr); err != nil {
		return nil, fmt.Errorf("unpacking the reply: %w", err)
	}
	return &Archive{strings.TrimSpace(e.Result.Config.Name), cfg, dat}, nil
}

// open knows gzip by its first bytes, which no COMTRADE text starts with, since the attribute is optional.
func (f replyFile) open() (io.Reader, error) {
	text := f.Data[:0]
	for _, b := range f.Data {
		if b > ' ' {
			text = append(text, b)
		}
	}
	content := base64.NewDecoder(base64.StdEncoding, bytes.NewReader(text))
	if !bytes.HasPrefix(text, []byte("H4sI")) {
		return content, nil
	}
	unpacked, err := gzip.NewReader(content)
	return limited(unpacked, maxFile), err
}

// limited fails beyond a size, where io.LimitReader would cut the data short in silence.
func limited(from io.Reader, size int64) io.Reader { return &limitedReader{from, size, size} }

type limitedReader struct {
	from       io.Reader
	size, left int64
}

func (l *limitedReader) Read(data []byte) (int, error) {
	n, err := l.from.Read(data)
	l.left -= int64(n)
	if l.left < 0 {
		return 0, fmt.Errorf("it is larger than %d MiB; ask for a shorter span or fewer tags", l.size>>20)
	}
	return n, err
}
