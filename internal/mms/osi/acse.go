package osi

import (
	"errors"

	"github.com/svrec/svrec/internal/mms/asn"
)

// ISO 8650-1.
const (
	tagAARQ     = 0x60
	tagAARE     = 0x61
	tagRLRE     = 0x63
	tagUserInfo = 0xbe

	contextMMS = "\x28\xca\x22\x02\x03" // 1.0.9506.2.3

	rejectedPermanently = 1
	normalRelease       = 0
	maxTitle            = 64
)

// Diagnostic tells a client why it was refused.
// It mirrors acse-service-user in the Associate-source-diagnostic of ISO 8650-1:1996.
type Diagnostic int64

// The diagnostics of an ACSE service user.
const (
	noDiagnostic           Diagnostic = 0
	NoReason               Diagnostic = 1
	AuthenticationFailed   Diagnostic = 13
	AuthenticationRequired Diagnostic = 14
)

func (r *Request) parseAARQ(b []byte) error {
	aarq, err := asn.Parse(b)
	if err != nil {
		return err
	}
	if aarq.Tag != tagAARQ {
		return errors.New("not an association request")
	}
	r.title = aarq.Child(0xa2)
	r.qualifier = aarq.Child(0xa3)
	r.Password = aarq.Child(0xac, 0x80).Text()
	if len(r.title.Content) > maxTitle || len(r.qualifier.Content) > maxTitle {
		return errors.New("the called title is too long")
	}
	r.Payload, err = embedded(aarq.Child(tagUserInfo, asn.External))
	return err
}

// aare answers under whatever title was called, since some clients compare the two.
func (r *Request) aare(result int64, diagnostic Diagnostic, payload []byte) []byte {
	if payload != nil {
		payload = asn.Encode(tagUserInfo, asn.Encode(asn.External, asn.Int(asn.Integer, r.mms), asn.Encode(tagSingleValue, payload)))
	}
	return asn.Encode(tagAARE,
		asn.Encode(0xa1, asn.String(asn.ObjectID, contextMMS)),
		asn.Encode(0xa2, asn.Int(asn.Integer, result)),
		asn.Encode(0xa3, asn.Encode(0xa1, asn.Int(asn.Integer, int64(diagnostic)))),
		r.title.Retagged(0xa4), r.qualifier.Retagged(0xa5), payload)
}
