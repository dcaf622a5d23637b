package soap

import (
	"bufio"
	"context"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/svrec/svrec/internal/pdc/export"
)

const maxRequest = 1 << 20 // bytes, after gzip

//go:embed archive.wsdl
var wsdl string

// ServeWSDL describes the service at the request's own address.
func ServeWSDL(w http.ResponseWriter, r *http.Request) {
	scheme := "http://"
	if r.TLS != nil {
		scheme = "https://"
	}
	w.Header().Set("Content-Type", "text/xml; charset=utf-8")
	_, _ = io.WriteString(w, strings.Replace(wsdl, "LOCATION", escape(scheme+r.Host+r.URL.EscapedPath()), 1))
}

// Serve answers a GetArchiveData from the desk. Logging in is the caller's part, who is told what is about to be sent.
func Serve(w http.ResponseWriter, r *http.Request, desk *export.Desk, sending func(*export.Table)) {
	call, problem := readRequest(r)
	if problem != nil {
		writeFault(w, call, problem)
		return
	}
	err := desk.Serve(r.Context(), export.Request{From: call.From, To: call.To, Tags: call.Tags}, func(table *export.Table, origin export.Origin) error {
		config := table.Config(origin)
		cfg, err := config.MarshalText()
		if err != nil {
			return err
		}
		sending(table)
		reply := reply{call, table.Name(), cfg, func(to io.Writer) error { return table.WriteDAT(r.Context(), config, to) }}
		if reply.send(w, r) != nil {
			panic(http.ErrAbortHandler) // so that half a reply cannot pass for a whole one
		}
		return nil
	})
	var refusal export.RequestError
	switch {
	case err == nil, errors.Is(err, context.Canceled):
	case errors.As(err, &refusal):
		writeFault(w, call, senderFault("%v", err))
	case errors.Is(err, export.ErrBusy):
		writeFault(w, call, &fault{"Receiver", http.StatusServiceUnavailable, err.Error()})
	default:
		writeFault(w, call, &fault{"Receiver", http.StatusInternalServerError, err.Error()})
	}
}

func readRequest(r *http.Request) (request, *fault) {
	if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); media != "application/soap+xml" && media != "text/xml" {
		return request{}, &fault{"Sender", http.StatusUnsupportedMediaType, "the Content-Type must be " + contentType}
	}
	body := io.LimitReader(r.Body, maxRequest+1)
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip":
		var err error
		body, err = gzip.NewReader(body)
		if err != nil {
			return request{}, senderFault("the request is not gzip: %v", err)
		}
	default:
		return request{}, &fault{"Sender", http.StatusUnsupportedMediaType, "the only Content-Encoding is gzip"}
	}
	text, err := io.ReadAll(io.LimitReader(body, maxRequest+1))
	if len(text) > maxRequest {
		return request{}, &fault{"Sender", http.StatusRequestEntityTooLarge, fmt.Sprintf("a request takes at most %d bytes", maxRequest)}
	} else if err != nil {
		return request{}, senderFault("reading the request: %v", err)
	}
	return parseRequest(text)
}

func (r request) replyHeaders() string {
	headers := element("wsa:To", addressingSpace+"/anonymous")
	if r.messageID != "" {
		headers += element("wsa:RelatesTo", r.messageID)
	}
	return headers
}

func writeFault(w http.ResponseWriter, call request, f *fault) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(f.status)
	_, _ = io.WriteString(w, openEnvelope(addressingSpace+"/soap/fault", call.replyHeaders())+
		`<env:Fault><env:Code>`+element("env:Value", "env:"+f.code)+`</env:Code>`+
		`<env:Reason><env:Text xml:lang="en">`+escape(f.reason)+`</env:Text></env:Reason></env:Fault>`+closeEnvelope)
}

// reply is streamed, so that its size costs no memory.
type reply struct {
	request
	name     string
	cfg      []byte
	writeDAT func(io.Writer) error
}

func (p reply) send(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", contentType)
	w.Header().Add("Vary", "Accept-Encoding")
	compress := acceptsGzip(r.Header.Get("Accept-Encoding"))
	if compress {
		w.Header().Set("Content-Encoding", "gzip")
	}
	return through(Patient(w), compress, p.write)
}

func acceptsGzip(header string) bool {
	for offer := range strings.SplitSeq(strings.ToLower(strings.ReplaceAll(header, " ", "")), ",") {
		if coding, weight, weighted := strings.Cut(offer, ";q="); coding == "gzip" {
			return !weighted || strings.Trim(weight, "0.") != ""
		}
	}
	return false
}

func (p reply) write(to io.Writer) error {
	out := bufio.NewWriterSize(to, 64<<10) // keeps its first error for Flush
	fmt.Fprintf(out, `%s<GetArchiveDataResponse xmlns="%s" Compression="%s"><GetArchiveDataResult>`,
		openEnvelope(action+"Response", p.replyHeaders()), dataSpace, p.compression)
	file := func(tag, extension string, content func(io.Writer) error) error {
		fmt.Fprintf(out, "<%s>%s<Data>", tag, element("Name", p.name+extension))
		encoder := base64.NewEncoder(base64.StdEncoding, out)
		err := errors.Join(through(encoder, p.compression == gzipped, content), encoder.Close())
		fmt.Fprintf(out, "</Data></%s>", tag)
		return err
	}
	if err := file("Config", ".cfg", func(w io.Writer) error { _, err := w.Write(p.cfg); return err }); err != nil {
		return err
	}
	if err := file("Data", ".dat", p.writeDAT); err != nil {
		return err
	}
	fmt.Fprint(out, "</GetArchiveDataResult></GetArchiveDataResponse>", closeEnvelope)
	return out.Flush()
}

// through writes content, by way of gzip if asked.
func through(to io.Writer, compress bool, content func(io.Writer) error) error {
	if !compress {
		return content(to)
	}
	zipper, err := gzip.NewWriterLevel(to, gzip.BestSpeed)
	if err != nil {
		return err
	}
	if err := content(zipper); err != nil {
		return err
	}
	return zipper.Close()
}

// Patient returns a writer for a long reply. It may take any time, but fails once the client has stalled for a minute.
func Patient(w http.ResponseWriter) io.Writer { return patient{w} }

type patient struct{ http.ResponseWriter }

func (p patient) Write(data []byte) (int, error) {
	_ = http.NewResponseController(p.ResponseWriter).SetWriteDeadline(time.Now().Add(time.Minute)) // not every writer has one
	return p.ResponseWriter.Write(data)
}
