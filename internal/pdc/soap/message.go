// Package soap is GetArchiveData of GOST R 59366, annexes A and B, as server and as client.
package soap

import (
	"crypto/rand"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/wire/textenc"
)

const (
	envelopeSpace   = "http://www.w3.org/2003/05/soap-envelope"
	addressingSpace = "http://www.w3.org/2005/08/addressing"
	dataSpace       = "urn:so-ups.datarequest:0.1"
	action          = "urn:si-smpr#GetArchiveData"
	contentType     = "application/soap+xml; charset=utf-8"
	flat, gzipped   = "FLAT", "GZIP"
)

// Query is the content of a request.
type Query struct {
	From, To time.Time
	Tags     []string
}

// request is a decoded envelope.
type request struct {
	Query
	messageID   string
	compression string
}

// fault is an error as SOAP 1.2 reports it.
type fault struct {
	code   string
	status int
	reason string
}

func (f *fault) Error() string { return f.reason }

func senderFault(format string, args ...any) *fault {
	return &fault{"Sender", http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

type interval struct {
	DateFrom, DateTo string
	Tag              []string
}

type requestEnvelope struct {
	XMLName xml.Name
	Header  struct {
		Blocks []struct {
			XMLName        xml.Name
			MustUnderstand string `xml:"mustUnderstand,attr"`
			Text           string `xml:",chardata"`
		} `xml:",any"`
	}
	Call *struct {
		Preferred string `xml:",attr"`
		// The standard's schema has the first name, and its example the second.
		Parameters *interval `xml:"parameters"`
		Params     *interval `xml:"params"`
	} `xml:"Body>GetArchiveData"`
}

// parseRequest fills in the message ID even where it fails, for the fault to relate to.
func parseRequest(body []byte) (r request, problem *fault) {
	decoder := xml.NewDecoder(strings.NewReader(textenc.Decode(body)))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var e requestEnvelope
	if err := decoder.Decode(&e); err != nil {
		return r, senderFault("the request is not XML: %.200s", err)
	}
	if e.XMLName != (xml.Name{Space: envelopeSpace, Local: "Envelope"}) {
		return r, &fault{"VersionMismatch", http.StatusInternalServerError, "the request is not a SOAP 1.2 envelope"}
	}
	for _, block := range e.Header.Blocks {
		switch text := strings.TrimSpace(block.Text); {
		case block.XMLName.Space != addressingSpace:
			if block.MustUnderstand == "1" || block.MustUnderstand == "true" {
				problem = &fault{"MustUnderstand", http.StatusInternalServerError, fmt.Sprintf("the header %.100s is not known", block.XMLName.Local)}
			}
		case block.XMLName.Local == "MessageID":
			r.messageID = text
		case block.XMLName.Local == "Action" && text != action:
			problem = senderFault("the action is %.200q, and the only one is %s", text, action)
		}
	}
	if problem != nil {
		return r, problem
	}
	return r, r.readCall(&e)
}

func (r *request) readCall(e *requestEnvelope) *fault {
	if e.Call == nil {
		return senderFault("the body holds no GetArchiveData")
	}
	r.compression = strings.ToUpper(strings.TrimSpace(e.Call.Preferred))
	switch r.compression {
	case "":
		r.compression = flat
	case flat, gzipped:
	default:
		return senderFault("Preferred is %.100q, and must be FLAT or GZIP", e.Call.Preferred)
	}
	span := e.Call.Parameters
	if span == nil {
		span = e.Call.Params
	}
	if span == nil {
		return senderFault("GetArchiveData needs parameters with DateFrom and DateTo")
	}
	var problem *fault
	r.From, problem = parseTime("DateFrom", span.DateFrom)
	if problem != nil {
		return problem
	}
	r.To, problem = parseTime("DateTo", span.DateTo)
	r.Tags = span.Tag
	return problem
}

// parseTime reads an xs:dateTime. The standard's times are UTC, so one with no zone is too.
func parseTime(name, text string) (time.Time, *fault) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, strings.TrimSpace(text)); err == nil {
			return t, nil
		}
	}
	return time.Time{}, senderFault("%s is %.100q, and needs a time such as 2016-02-02T11:00:00Z", name, text)
}

// openEnvelope returns a message up to the start of its body's content.
func openEnvelope(action, moreHeaders string) string {
	return xml.Header + `<env:Envelope xmlns:env="` + envelopeSpace + `" xmlns:wsa="` + addressingSpace + `"><env:Header>` +
		element("wsa:Action", action) + element("wsa:MessageID", newMessageID()) + moreHeaders + `</env:Header><env:Body>`
}

const closeEnvelope = "</env:Body></env:Envelope>"

func element(name, text string) string { return "<" + name + ">" + escape(text) + "</" + name + ">" }

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}

func newMessageID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // never fails
	id[6] = id[6]&0x0F | 0x40
	id[8] = id[8]&0x3F | 0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}
