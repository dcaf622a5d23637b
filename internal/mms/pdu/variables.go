package pdu

import (
	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
)

const (
	tagGetNameList = 0xa1
	tagRead        = 0xa4
	tagWrite       = 0xa5
	tagGetType     = 0xa6
	tagGetMembers  = 0xac

	tagVariables = 0xa0
	tagListName  = 0xa1

	maxName = 255
	// pageOverhead is the most that a page of a name list or a directory adds to its entries.
	pageOverhead = 16
)

// Name is an object's name. One outside any domain has no Domain.
// It mirrors ObjectName of ISO 9506-2:2003.
type Name struct{ Domain, Item string }

func parseName(e asn.Element) (n Name, ok bool) {
	switch parts := e.Children(); {
	case e.Tag == 0xa1 && len(parts) == 2:
		n = Name{parts[0].Text(), parts[1].Text()}
	case e.Tag == 0x80 || e.Tag == 0x82:
		n = Name{Item: e.Text()}
	default:
		return n, false
	}
	return n, len(n.Domain) <= maxName && len(n.Item) <= maxName
}

func (n Name) encode() []byte {
	if n.Domain == "" {
		return asn.String(0x80, n.Item)
	}
	return asn.Encode(0xa1, asn.String(asn.VisibleString, n.Domain), asn.String(asn.VisibleString, n.Item))
}

func (n Name) encodeVariable() []byte { return asn.Encode(asn.Sequence, asn.Encode(0xa0, n.encode())) }

// Access names the variables to read or write: those of a named list, or each by itself.
// It mirrors VariableAccessSpecification of ISO 9506-2:2003.
type Access struct {
	List      *Name
	Variables []Name
}

func parseAccess(e asn.Element) (Access, bool) {
	if e.Tag == tagListName {
		name, ok := parseName(e.First())
		return Access{List: &name}, ok
	}
	var access Access
	for _, variable := range e.Children() {
		name, ok := parseName(variable.Child(0xa0).First())
		if !ok {
			return access, false
		}
		if alternate := variable.Child(0xa5); alternate.Present() {
			name.Item += componentPath(alternate)
		}
		if len(name.Item) > maxName {
			return access, false
		}
		access.Variables = append(access.Variables, name)
	}
	return access, e.Tag == tagVariables
}

// componentPath turns an alternate access to one component into the rest of that component's own name.
// The model has no arrays, so any other selection gives a name that no variable has.
func componentPath(alternate asn.Element) string {
	switch selections := alternate.Children(); {
	case len(selections) != 1:
	case selections[0].Tag == 0x81:
		return "$" + selections[0].Text()
	case selections[0].Tag == 0xa0:
		return "$" + selections[0].Child(0x80).Text() + componentPath(selections[0].Child(asn.Sequence))
	}
	return "$"
}

// Class is a class of objects.
// It mirrors ObjectClass of ISO 9506-2:2003.
type Class int64

// The classes that have members here.
const (
	Variables     Class = 0
	VariableLists Class = 2
	Domains       Class = 9
)

// GetNameList asks for the names of a class that come after a given one.
// It mirrors GetNameList-Request of ISO 9506-2:2003.
type GetNameList struct {
	Class         Class
	Domain, After string
}

func parseGetNameList(e asn.Element) (any, bool) {
	class, ok := e.Child(0xa0, 0x80).Int()
	return GetNameList{Class(class), e.Child(0xa1, 0x81).Text(), e.Child(0x82).Text()}, ok
}

// Response lists as many of the names as fit in size bytes.
func (GetNameList) Response(names []string, size int) []byte {
	var page []byte
	for ; len(names) > 0; names = names[1:] {
		name := asn.String(asn.VisibleString, names[0])
		if len(page)+len(name) > size-pageOverhead {
			break
		}
		page = append(page, name...)
	}
	return asn.Encode(tagGetNameList, asn.Encode(0xa0, page), asn.Bool(0x81, len(names) > 0))
}

// GetType is getVariableAccessAttributes.
// It mirrors GetVariableAccessAttributes-Request of ISO 9506-2:2003.
type GetType struct{ Name Name }

func parseGetType(e asn.Element) (any, bool) {
	name, ok := parseName(e.Child(0xa0).First())
	return GetType{name}, ok
}

// Response describes a variable that cannot be deleted.
func (GetType) Response(t data.Type) []byte {
	return asn.Encode(tagGetType, asn.Bool(0x80, false), asn.Encode(0xa2, t.Encode()))
}

// GetMembers is getNamedVariableListAttributes.
// It mirrors GetNamedVariableListAttributes-Request of ISO 9506-2:2003.
type GetMembers struct{ Name Name }

func parseGetMembers(e asn.Element) (any, bool) {
	name, ok := parseName(e.First())
	return GetMembers{name}, ok
}

// Response describes a list that cannot be deleted.
func (GetMembers) Response(members []Name) []byte {
	var list []byte
	for _, member := range members {
		list = append(list, member.encodeVariable()...)
	}
	return asn.Encode(tagGetMembers, asn.Bool(0x80, false), asn.Encode(0xa1, list))
}

// Read asks for values.
// It mirrors Read-Request of ISO 9506-2:2003.
type Read struct {
	Access Access
	echo   []byte // the specification, where the client wants it back
}

func parseRead(e asn.Element) (any, bool) {
	specification := e.Child(0xa1)
	access, ok := parseAccess(specification.First())
	r := Read{Access: access}
	if wanted, _ := e.Child(0x80).Int(); wanted != 0 {
		r.echo = specification.Retagged(0xa0)
	}
	return r, ok
}

// Response carries the encoded values and failures.
func (r Read) Response(results []byte) []byte {
	return asn.Encode(tagRead, r.echo, asn.Encode(0xa1, results))
}

// Write sets values.
// It mirrors Write-Request of ISO 9506-2:2003.
type Write struct {
	Access Access
	Values []data.Value
}

func parseWrite(e asn.Element) (any, bool) {
	parts := e.Children()
	if len(parts) != 2 {
		return nil, false
	}
	access, ok := parseAccess(parts[0])
	return Write{access, data.DecodeAll(parts[1])}, ok
}

// Response tells for each variable why it was not written. Nil is a success.
func (Write) Response(failures []data.Value) []byte {
	var results []byte
	for _, failure := range failures {
		if failure == nil {
			results = append(results, asn.Encode(0x81)...)
		} else {
			results = append(results, failure.Encode()...)
		}
	}
	return asn.Encode(tagWrite, results)
}
