// Package pdu reads the MMS requests that a server gets and writes its answers (ISO 9506-2).
package pdu

import (
	"fmt"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
)

// The kinds of PDU.
const (
	tagRequest          = 0xa0
	tagResponse         = 0xa1
	tagError            = 0xa2
	tagUnconfirmed      = 0xa3
	tagReject           = 0xa4
	tagCancel           = 0x85
	tagCancelError      = 0xa7
	tagInitiate         = 0xa8
	tagInitiateResponse = 0xa9
	tagInitiateError    = 0xaa
	tagConclude         = 0x8b
	tagConcludeResponse = 0x8c
)

// The most bytes that a PDU adds to what it carries.
const (
	ResponseOverhead = 11 // to a response's body
	ReportOverhead   = 19 // to a report's values
)

// Request is a PDU from a client. It either has a Service to perform or needs only its Reply, if any.
// It mirrors MMSpdu of ISO 9506-2:2003.
type Request struct {
	Invoke  uint32
	Service any
	Reply   []byte
	Last    bool // the client concludes, and expects nothing after the Reply
}

var services = map[asn.Tag]func(asn.Element) (service any, ok bool){
	0x80:             func(asn.Element) (any, bool) { return Status{}, true },
	0x82:             func(asn.Element) (any, bool) { return Identify{}, true },
	tagGetNameList:   parseGetNameList,
	tagRead:          parseRead,
	tagWrite:         parseWrite,
	tagGetType:       parseGetType,
	tagGetMembers:    parseGetMembers,
	tagFileOpen:      parseFileOpen,
	tagFileRead:      parseFileRead,
	tagFileClose:     parseFileClose,
	tagFileDirectory: parseFileDirectory,
	tagObtainFile:    func(e asn.Element) (any, bool) { return FileChange{fileName(e.Child(0xa2))}, true },
	tagFileRename:    func(e asn.Element) (any, bool) { return FileChange{fileName(e.Child(0xa0))}, true },
	tagFileDelete:    func(e asn.Element) (any, bool) { return FileChange{fileName(e)}, true },
}

// Parse reads a PDU of an open association. The error is a *Reject.
func Parse(b []byte) (Request, error) {
	e, err := asn.Parse(b)
	if err != nil {
		// The client can still match the rejection to its request where the start is readable.
		outer, _, _ := asn.Cut(b)
		return Request{}, &Reject{outer.Child(asn.Integer), classPDU, invalidPDU, err.Error()}
	}
	switch e.Tag {
	case tagRequest:
		return parseConfirmed(e.Children())
	case tagConclude:
		return Request{Reply: asn.Encode(tagConcludeResponse), Last: true}, nil
	case tagCancel:
		// Requests are answered in order, so none is ever outstanding when its cancellation is read.
		invoke, _ := e.Uint32()
		return Request{Reply: asn.Encode(tagCancelError, asn.Int(0x80, int64(invoke)), asn.Encode(0xa1, errUnknownInvoke.class()))}, nil
	case tagReject:
		return Request{}, nil // answering it could start an endless exchange
	}
	return Request{}, &Reject{asn.Element{}, classPDU, unknownPDU, fmt.Sprintf("unexpected PDU %#x", e.Tag)}
}

func parseConfirmed(parts []asn.Element) (Request, error) {
	if len(parts) < 2 || parts[0].Tag != asn.Integer {
		return Request{}, &Reject{asn.Element{}, classPDU, invalidPDU, "a request needs an invoke ID and a service"}
	}
	reject := func(reason int64, why string) (Request, error) {
		return Request{}, &Reject{parts[0], classRequest, reason, fmt.Sprintf("service %#x %s", parts[1].Tag, why)}
	}
	invoke, ok := parts[0].Uint32()
	if !ok {
		return reject(invalidInvoke, "has a bad invoke ID")
	}
	parse := services[parts[1].Tag]
	if parse == nil {
		return reject(unknownService, "is not supported")
	}
	service, ok := parse(parts[1])
	if !ok {
		return reject(invalidArgument, "has a missing or bad argument")
	}
	return Request{Invoke: invoke, Service: service}, nil
}

// Response returns the PDU that answers a request with body.
func Response(invoke uint32, body []byte) []byte {
	return asn.Encode(tagResponse, asn.Int(asn.Integer, int64(invoke)), body)
}

// Report returns an informationReport on the list RPT.
func Report(values []data.Value) []byte {
	return informationReport(asn.Encode(tagListName, Name{Item: "RPT"}.encode()), values)
}

// VariableReport returns an informationReport on one variable outside any domain.
func VariableReport(item string, value data.Value) []byte {
	return informationReport(asn.Encode(tagVariables, Name{Item: item}.encodeVariable()), []data.Value{value})
}

func informationReport(access []byte, values []data.Value) []byte {
	return asn.Encode(tagUnconfirmed, asn.Encode(0xa0, access, asn.Encode(0xa0, data.EncodeAll(values))))
}

// Status asks whether the device works.
// It mirrors Status-Request of ISO 9506-2:2003.
type Status struct{}

// Response says that it does.
func (Status) Response() []byte {
	const changesAllowed, operational = 0, 0
	return asn.Encode(0xa0, asn.Int(0x80, changesAllowed), asn.Int(0x81, operational))
}

// Identify asks what the device is.
// It mirrors Identify-Request of ISO 9506-2:2003.
type Identify struct{}

// Response tells it.
func (Identify) Response(vendor, model, revision string) []byte {
	return asn.Encode(0xa2, asn.String(0x80, vendor), asn.String(0x81, model), asn.String(0x82, revision))
}
