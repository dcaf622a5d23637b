package goose_test

import (
	"testing"

	"github.com/svrec/svrec/goose"
)

func TestShape(t *testing.T) {
	on, off := goose.Bool(true), goose.Bool(false)
	shape := goose.Array(on, goose.Int(1), goose.Structure(on, goose.On.Value())).Shape()
	if other := goose.Array(off, goose.Int(1e9), goose.Structure(off, goose.Off.Value())).Shape(); other != shape {
		t.Error("values change the shape")
	}
	for name, other := range map[string]goose.Value{
		"a new member":        goose.Array(on, on, goose.Int(1), goose.Structure(on, goose.On.Value())),
		"another order":       goose.Array(goose.Int(1), on, goose.Structure(on, goose.On.Value())),
		"another nesting":     goose.Array(on, goose.Int(1), goose.Structure(on), goose.On.Value()),
		"a longer bit string": goose.Array(on, goose.Int(1), goose.Structure(on, goose.Good.Value())),
	} {
		if other.Shape() == shape {
			t.Errorf("%s keeps the shape", name)
		}
	}
	// Shapes are stored. This is FNV-1a of the bytes A1 83 84 02 00.
	if got := goose.Array(on, goose.On.Value()).Shape(); got != 0xff7e6cdf3b7ecbc1 {
		t.Errorf("the shape is %#x", got)
	}
}
