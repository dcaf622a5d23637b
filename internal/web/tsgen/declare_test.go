package main

import (
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

type embedded struct {
	Inner bool `json:"inner"`
}

type leaf struct {
	Values []*float64 `json:"values"`
	Leaves []*leaf    `json:"leaves"`
}

type sample struct {
	embedded
	Untagged uint8
	Skipped  int              `json:"-"`
	Note     string           `json:"note,omitempty"`
	Always   time.Time        `json:"always,omitempty"`
	Since    time.Time        `json:"since,omitzero"`
	Address  netip.Addr       `json:"address"`
	Pair     [2]float64       `json:"pair"`
	Names    []string         `json:"names"`
	Choices  []string         `json:"choices,omitempty"`
	Bytes    []byte           `json:"bytes"`
	Parts    map[string]any   `json:"parts"`
	Nullable *leaf            `json:"nullable"`
	Optional *leaf            `json:"optional,omitempty"`
	Inline   struct{ N int8 } `json:"inline"`
	hidden   int
}

func TestDeclarationsFollowEncodingJSON(t *testing.T) {
	got, err := declare(schema{
		roots:    []any{sample{hidden: 1}},
		custom:   map[reflect.Type]string{reflect.TypeFor[time.Time](): "string"},
		neverNil: []string{"*Leaf"},
	})
	if err != nil {
		t.Fatal(err)
	}
	want := `
/** main.leaf */
export interface TsgenLeaf {
  "values": Array<number | null>;
  "leaves": Array<TsgenLeaf>;
}

/** main.sample */
export interface TsgenSample {
  "inner": boolean;
  "Untagged": number;
  "note"?: string;
  "always": string;
  "since"?: string;
  "address": string;
  "pair": [number, number];
  "names": Array<string> | null;
  "choices"?: Array<string>;
  "bytes": string | null;
  "parts": Record<string, unknown> | null;
  "nullable": TsgenLeaf | null;
  "optional"?: TsgenLeaf;
  "inline": { "N": number; };
}
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestWhatCannotBeDeclaredIsRefused(t *testing.T) {
	outerLeaf := leaf{}
	type leaf struct{}
	for want, roots := range map[string][]any{
		"time.Time writes its own JSON": {sample{}},
		"complex128 has no JSON":        {struct{ Z complex128 }{}},
		"would both be TsgenLeaf":       {outerLeaf, leaf{}},
	} {
		_, err := declare(schema{roots: roots})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestThePagesAPICanBeDeclared(t *testing.T) {
	if err := run([]string{t.TempDir()}); err != nil {
		t.Fatal(err)
	}
}
