package osi

import (
	"errors"
	"slices"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/wire/ber"
)

// ISO 8823-1, normal mode. Object identifiers are given by their content bytes.
const (
	syntaxACSE = "\x52\x01\x00\x01"     // 2.2.1.0.1
	syntaxMMS  = "\x28\xca\x22\x02\x01" // 1.0.9506.2.1
	syntaxBER  = "\x51\x01"             // 2.1.1

	tagUserData     = 0x61
	tagSingleValue  = 0xa0
	tagOctetAligned = 0x81

	normalMode       = 1
	accepted         = 0
	providerRejected = 2
	unknownAbstract  = 1
	unknownTransfer  = 2

	maxContexts = 16
)

// presentation is what a CP-type PPDU proposed, and our answer to each context.
// It mirrors the context definition list and its result list in ISO 8823-1:1994.
type presentation struct {
	called    asn.Element
	acse, mms int64 // the contexts' numbers, from 1
	results   [][]byte
}

// parsePresentation also returns the ACSE request.
func parsePresentation(b []byte) (p presentation, aarq []byte, err error) {
	cp, err := asn.Parse(b)
	if err != nil {
		return p, nil, err
	}
	parameters := cp.Child(0xa2)
	contexts := parameters.Child(0xa4).Children()
	p.called = parameters.Child(0x82)
	if len(contexts) > maxContexts || len(p.called.Content) > maxSelector {
		return p, nil, errors.New("too many contexts, or too long a selector")
	}
	for _, context := range contexts {
		p.results = append(p.results, p.consider(context))
	}
	if p.acse <= 0 || p.mms <= 0 {
		return p, nil, errors.New("ACSE and MMS in BER are not among the contexts")
	}
	aarq, err = unwrap(parameters.Child(tagUserData), p.acse)
	return p, aarq, err
}

func (p *presentation) consider(context asn.Element) (result []byte) {
	rejection := func(reason int64) []byte {
		return asn.Encode(asn.Sequence, asn.Int(0x80, providerRejected), asn.Int(0x82, reason))
	}
	if !slices.ContainsFunc(context.Child(asn.Sequence).Children(), func(e asn.Element) bool { return e.Text() == syntaxBER }) {
		return rejection(unknownTransfer)
	}
	number, _ := context.Child(asn.Integer).Int()
	switch syntax := context.Child(asn.ObjectID).Text(); {
	case syntax == syntaxACSE && p.acse == 0:
		p.acse = number
	case syntax == syntaxMMS && p.mms == 0:
		p.mms = number
	default:
		return rejection(unknownAbstract)
	}
	return asn.Encode(asn.Sequence, asn.Int(0x80, accepted), asn.String(0x81, syntaxBER))
}

func (p *presentation) answer(aare []byte) []byte {
	return slices.Concat(p.called.Retagged(0x83), asn.Encode(0xa5, p.results...), wrap(p.acse, aare))
}

func (p *presentation) accept(aare []byte) []byte {
	return asn.Encode(asn.Set, asn.Encode(0xa0, asn.Int(0x80, normalMode)), asn.Encode(0xa2, p.answer(aare)))
}

func (p *presentation) refuse(aare []byte) []byte { return asn.Encode(asn.Sequence, p.answer(aare)) }

func wrap(context int64, value []byte) []byte { return appendWrapped(nil, context, value) }

// appendWrapped copies value only once, because every block of a file passes here.
func appendWrapped(dst []byte, context int64, value []byte) []byte {
	inner := ber.AppendHeader(asn.Int(asn.Integer, context), tagSingleValue, len(value))
	list := append(ber.AppendHeader(nil, asn.Sequence, len(inner)+len(value)), inner...)
	return append(append(ber.AppendHeader(dst, tagUserData, len(list)+len(value)), list...), value...)
}

func unwrap(userData asn.Element, context int64) ([]byte, error) {
	lists := userData.Children()
	if userData.Tag != tagUserData || len(lists) != 1 {
		return nil, errors.New("user data must be one fully encoded value")
	}
	if number, _ := lists[0].Child(asn.Integer).Int(); number != context {
		return nil, errors.New("user data is in the wrong context")
	}
	return embedded(lists[0])
}

// embedded returns the value in a PDV-list or an EXTERNAL.
func embedded(e asn.Element) ([]byte, error) {
	for _, tag := range []asn.Tag{tagSingleValue, tagOctetAligned} {
		if value := e.Child(tag); value.Present() {
			return value.Content, nil
		}
	}
	return nil, errors.New("user data holds no value")
}
