// Package strictyaml reads YAML that people write by hand. It refuses what it does not understand, reports all
// problems at once, and says for each where it is and how to mend it.
//
// Struct fields are matched by their yaml tags, in any letter case. A type at any depth may have these methods:
//
//	SetDefaults()            runs before its keys are read, after the SetDefaults of its fields
//	DecodeYAML(Value)        reads it in place of the usual rules; see Value
//	Validate(*Problems)      runs after its keys are read, after the Validate of its fields
//
// SetDefaults and Validate also run for a struct whose key is absent, but not for a pointer whose key is absent.
// A key with nothing after it makes an empty section, while null or ~ is the same as leaving the key out.
package strictyaml

import (
	"fmt"
	"reflect"
)

// Limits on a file, well above real use.
const (
	maxSize     = 8 << 20
	maxNodes    = 2_000_000 // with aliases expanded
	maxDepth    = 64
	maxProblems = 100
	maxDropped  = 1000 // problems beyond those, after which reading ends
)

// Load reads the file at path as Decode does.
func Load(path string, into any) error {
	text, err := Read(path)
	if err != nil {
		return err
	}
	return Decode(path, text, into)
}

// Decode reads text into the value that into points at. The error is of type Errors, with name as their file.
func Decode(name string, text []byte, into any) error {
	target := reflect.ValueOf(into)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		panic(fmt.Sprintf("strictyaml: cannot decode into %T", into))
	}
	if plain, _, problem := textOf(text); problem == nil {
		if err := judgeStarts(name, plain, target.Type().Elem()); err != nil {
			return err
		}
	}
	root, problem := parse(text)
	if problem != nil {
		problem.File = name
		return Errors{*problem}
	}
	log := &problemLog{file: name, failed: map[string]bool{}}
	setDefaults(target.Elem())
	Value{log: log, node: root, line: root.Line}.read(target.Elem())
	return log.result()
}
