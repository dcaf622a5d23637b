package scl

import (
	"cmp"
	"slices"
	"strings"
)

// Goose is a GOOSE publisher.
type Goose struct {
	Block
	Members []Member
}

// Member is a value in a data set, or a boolean or Dbpos inside one.
type Member struct {
	Reference   string // as in CB/XCBR1.Pos.stVal
	Description string
	Class       string // of its logical node
	Object      string
	Type        string // its bType; empty if the file does not say
	Index       int
	Path        []int // into a structure
	Quality     *int  // the member with its quality, where that is listed apart
	Place       Place
	Unwanted    bool // the chosen IED does not subscribe to it

	node nodeRef
}

// Meaning is what a binary member tells of a fault.
type Meaning int

// The meanings. Most members have none.
const (
	Pickup Meaning = iota + 1
	Trip
	BreakerPosition
	SwitchPosition
)

// attribute is the last part of the member's reference.
func (m *Member) attribute() string { return m.Reference[strings.LastIndexByte(m.Reference, '.')+1:] }

// isState tells an object's own state, of all phases or of one, from what qualifies it.
func (m *Member) isState() bool {
	return slices.Contains([]string{"stVal", "general", "phsA", "phsB", "phsC", "neut"}, m.attribute())
}

// Meaning follows from the logical node and the object, as IEC 61850-7-4 defines them.
func (m *Member) Meaning() Meaning {
	// PHAR restrains, and does not protect.
	protects := strings.HasPrefix(m.Class, "P") && m.Class != "PHAR" || m.Class == "RBRF"
	onBreaker := m.Place.Apparatus != nil && m.Place.Apparatus.Type == "CBR"
	switch {
	case !m.Binary() || !m.isState():
	case protects && slices.Contains([]string{"Op", "Tr", "OpEx", "OpIn"}, m.Object):
		return Trip
	case protects && m.Object == "Str":
		return Pickup
	case !slices.Contains([]string{"Pos", "PosA", "PosB", "PosC"}, m.Object):
	case m.Class == "XCBR" || m.Class == "CSWI" && onBreaker:
		return BreakerPosition
	case m.Class == "XSWI" || m.Class == "CSWI":
		return SwitchPosition
	}
	return 0
}

// Binary tells whether the member can be a discrete.
func (m *Member) Binary() bool { return m.Type == "BOOLEAN" || m.Type == "Dbpos" }

func (r *reader) addGoose(b Block, members []fcda) {
	qualities := map[string]*int{}
	for i := range members {
		if members[i].Attribute == "q" {
			qualities[members[i].reference()] = &i
		}
	}
	g := Goose{Block: b}
	for i, f := range members {
		if f.Attribute == "q" || f.Attribute == "t" {
			continue
		}
		member := Member{
			Reference: strings.TrimSuffix(f.reference()+"."+f.Attribute, "."),
			Class:     f.Class, Object: f.Object, Index: i, Quality: qualities[f.reference()],
			Place: r.placeOf(f.nodeRef), node: f.nodeRef,
		}
		if n, ok := r.nodes[f.nodeRef]; ok {
			member.Description = joinWords(cmp.Or(n.Desc, n.device.Desc), r.description(f.nodeRef, f.Object))
		}
		declared := r.declared(f.nodeRef, f.path()...)
		if declared == nil {
			member.Type = usualType(f)
			g.Members = append(g.Members, member)
			continue
		}
		before := len(g.Members)
		g.Members = r.appendBinary(g.Members, member, declared, f.FC)
		if len(g.Members) == before {
			member.Type = cmp.Or(declared.Basic, "Struct")
			g.Members = append(g.Members, member)
		}
	}
	r.Goose = append(r.Goose, g)
}

// usualType serves where a file lacks its DataTypeTemplates.
func usualType(f fcda) string {
	switch {
	case slices.Contains([]string{"general", "phsA", "phsB", "phsC", "neut"}, f.Attribute):
		return "BOOLEAN"
	case f.Object == "Pos" && f.Attribute == "stVal":
		return "Dbpos"
	}
	return ""
}

// appendBinary adds the booleans and Dbpos within f. A structure on the wire holds only what has the constraint fc.
func (r *reader) appendBinary(found []Member, at Member, f *field, fc string) []Member {
	at.Type = f.Basic
	if f.isArray() || len(at.Path) > maxTypeDepth || r.budget < 0 || r.signals > maxSignals {
		return found
	}
	if at.Binary() {
		r.signals += min(len(at.Path), 1)
		return append(found, at)
	}
	position := 0
	children := r.children(f)
	for i := range children {
		if child := &children[i]; r.carries(child, fc, 0) {
			inner := at
			inner.Reference = at.Reference + "." + child.Name
			inner.Path = append(slices.Clone(at.Path), position)
			r.budget -= 5 * costOfVisit
			position++
			if !housekeeping[child.Name] {
				found = r.appendBinary(found, inner, child, fc)
			}
		}
	}
	return found
}

const (
	maxTypeDepth = 8
	costOfVisit  = 200 // in the budget's comparisons of names
)

// housekeeping are binary attributes that tell nothing of the plant.
var housekeeping = map[string]bool{"stSeld": true, "opRcvd": true, "opOk": true}

// carries tells whether a field is, or holds, an attribute with the constraint fc.
func (r *reader) carries(f *field, fc string, depth int) bool {
	r.budget -= costOfVisit
	if f.Basic != "" {
		return f.FC == "" || f.FC == fc
	}
	return depth < maxTypeDepth && r.budget >= 0 &&
		slices.ContainsFunc(r.children(f), func(child field) bool { return r.carries(&child, fc, depth+1) })
}
