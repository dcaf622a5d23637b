package message

import "maps"

// Wording is one entry of the catalogue. {0} to {9} stand for the arguments.
type Wording struct {
	English string `json:"en"`
	Russian string `json:"ru"`
}

// catalogue is filled by the files catalogue_*.go, one for each part of the product.
var catalogue = map[Code]Wording{
	"text": {"{0}", "{0}"},
}

func define(entries map[Code]Wording) {
	for code, wording := range entries {
		if _, taken := catalogue[code]; taken {
			panic("two messages have the code " + string(code))
		}
		catalogue[code] = wording
	}
}

// Catalogue returns every entry, for a program that words messages itself.
func Catalogue() map[Code]Wording { return maps.Clone(catalogue) }
