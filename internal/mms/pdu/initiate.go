package pdu

import (
	"errors"
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
)

const (
	// MinPDU is the smallest PDU size that holds any one member of a report with all its options.
	MinPDU = 512

	maxOutstanding = 10
	maxNesting     = 10
	version        = 1
	parameterBits  = 11
	serviceBits    = 85
)

var (
	// str1, str2, vnam, valt and vlis.
	supportedParameters = []int{0, 1, 2, 3, 7}
	// status, getNameList, identify, read, write, getVariableAccessAttributes, getNamedVariableListAttributes,
	// fileOpen, fileRead, fileClose, fileDirectory, informationReport, conclude and cancel.
	supportedServices = data.NewBits(serviceBits, 0, 1, 2, 4, 5, 6, 12, 72, 73, 74, 77, 79, 83, 84)
)

// Agreement is what both sides of an association can do.
// It mirrors Initiate-ResponsePDU of ISO 9506-2:2003.
type Agreement struct {
	MaxPDU int

	calling, called, nesting int64
	parameters               data.Bits
}

// Negotiate reads an initiate request.
func Negotiate(b []byte, maxPDU int) (Agreement, error) {
	request, err := asn.Parse(b)
	if err != nil {
		return Agreement{}, fmt.Errorf("MMS initiate: %w", err)
	}
	if request.Tag != tagInitiate {
		return Agreement{}, errors.New("the association does not start with an MMS initiate")
	}
	atMost := func(tag asn.Tag, limit int64) int64 {
		if proposed, ok := request.Child(tag).Uint32(); ok {
			return min(int64(proposed), limit)
		}
		return limit
	}
	proposed, _ := data.DecodeBits(request.Child(0xa4, 0x81).Content)
	common := slices.DeleteFunc(slices.Clone(supportedParameters), func(bit int) bool { return !proposed.Has(bit) })
	a := Agreement{
		MaxPDU: int(atMost(0x80, int64(maxPDU))), calling: atMost(0x81, maxOutstanding), called: atMost(0x82, maxOutstanding),
		nesting: atMost(0x83, maxNesting), parameters: data.NewBits(parameterBits, common...),
	}
	if a.MaxPDU < MinPDU {
		return Agreement{}, fmt.Errorf("proposed PDUs of %d bytes, and at least %d are needed", a.MaxPDU, MinPDU)
	}
	return a, nil
}

// Response returns the initiate response.
func (a Agreement) Response() []byte {
	return asn.Encode(tagInitiateResponse,
		asn.Int(0x80, int64(a.MaxPDU)), asn.Int(0x81, a.calling), asn.Int(0x82, a.called), asn.Int(0x83, a.nesting),
		asn.Encode(0xa4, asn.Int(0x80, version), a.parameters.EncodeAs(0x81), supportedServices.EncodeAs(0x82)))
}

// InitiateError returns the answer to a request that Negotiate refused.
func InitiateError() []byte { return asn.Encode(tagInitiateError, errInitiate.class()) }
