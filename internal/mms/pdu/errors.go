package pdu

import (
	"fmt"

	"github.com/svrec/svrec/internal/mms/asn"
)

// ServiceError is the refusal of a well-formed request.
// It mirrors ServiceError of ISO 9506-2:2003.
type ServiceError struct {
	Class asn.Tag
	Code  int64
}

// The refusals that this server gives.
var (
	ErrInconsistent = ServiceError{0x82, 4} // definition: type-inconsistent
	ErrTooLong      = ServiceError{0x83, 0} // resource: other
	ErrResources    = ServiceError{0x83, 4} // resource: capability-unavailable
	ErrNoObject     = ServiceError{0x87, 2} // access: object-non-existent
	ErrDenied       = ServiceError{0x87, 3} // access: object-access-denied
	ErrFile         = ServiceError{0x8b, 0} // file: other
	ErrFilePosition = ServiceError{0x8b, 4} // file: position-invalid
	ErrFileDenied   = ServiceError{0x8b, 6} // file: file-access-denied
	ErrNoFile       = ServiceError{0x8b, 7} // file: file-non-existent

	errInitiate      = ServiceError{0x88, 0} // initiate: other
	errUnknownInvoke = ServiceError{0x8a, 1} // cancel: invoke-id-unknown
)

func (e ServiceError) Error() string {
	return fmt.Sprintf("MMS error %d of class %d", e.Code, e.Class&0x1f)
}

func (e ServiceError) class() []byte { return asn.Encode(0xa0, asn.Int(e.Class, e.Code)) }

// Encode returns the PDU that refuses a request.
func (e ServiceError) Encode(invoke uint32) []byte {
	return asn.Encode(tagError, asn.Int(0x80, int64(invoke)), asn.Encode(0xa2, e.class()))
}

// The classes of a rejection, each with its reasons.
const (
	classRequest    = 0x81
	unknownService  = 1
	invalidInvoke   = 3
	invalidArgument = 4

	classPDU   = 0x85
	unknownPDU = 0
	invalidPDU = 1
)

// Reject is the answer to a PDU that cannot be understood.
// It mirrors RejectPDU of ISO 9506-2:2003.
type Reject struct {
	invoke asn.Element
	class  asn.Tag
	reason int64
	why    string
}

func (r *Reject) Error() string { return r.why }

// Encode returns the RejectPDU.
func (r *Reject) Encode() []byte {
	var original []byte
	if invoke, ok := r.invoke.Uint32(); ok {
		original = asn.Int(0x80, int64(invoke))
	}
	return asn.Encode(tagReject, original, asn.Int(r.class, r.reason))
}
