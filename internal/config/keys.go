package config

import (
	"encoding"
	"maps"
	"reflect"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/trigger"
)

// Keys lists every key that takes a value, as in equipment.-.line.z1, where "-" stands for an item of a list.
// With each goes what it takes: duration, size, flag, number, pair, list or text.
func Keys() map[string]string { return keysBelow(reflect.TypeFor[Config](), "") }

func keysBelow(t reflect.Type, path string) map[string]string {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if kind := valueKind(t); kind != "" {
		return map[string]string{strings.TrimSuffix(path, "."): kind}
	}
	if t.Kind() == reflect.Slice {
		return keysBelow(t.Elem(), path+"-.")
	}
	keys := map[string]string{}
	if t == reflect.TypeFor[Triggers]() {
		keys[path+"preset"] = "text"
		for _, name := range trigger.Names() {
			maps.Copy(keys, keysBelow(reflect.TypeFor[Setting](), path+name+"."))
		}
		return keys
	}
	for field := range t.Fields() {
		switch key, options, _ := strings.Cut(field.Tag.Get("yaml"), ","); {
		case options == "inline":
			maps.Copy(keys, keysBelow(field.Type, path))
		case key != "-" && field.IsExported():
			maps.Copy(keys, keysBelow(field.Type, path+key+"."))
		}
	}
	return keys
}

// valueKind is empty for a section, and for a list of sections.
func valueKind(t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[time.Duration]():
		return "duration"
	case t == reflect.TypeFor[strictyaml.Size]():
		return "size"
	case kind == reflect.String, reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return "text"
	case kind == reflect.Bool:
		return "flag"
	case kind == reflect.Array:
		return "pair"
	case kind == reflect.Struct, kind == reflect.Slice && valueKind(t.Elem()) == "":
		return ""
	case kind == reflect.Slice:
		return "list"
	}
	return "number"
}
