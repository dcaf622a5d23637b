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
	case f.Attribute == "general":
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
