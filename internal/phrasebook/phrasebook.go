// Package phrasebook puts into Russian what svrec words as plain English errors and warnings: those of the configuration,
// of records and of the API. They are matched by their text, so they stay ordinary Go errors that can wrap each other,
// and what an earlier release stored is translated too. Events and alarms have codes, in package message.
//
// Each .txt file holds pairs of lines, English and then Russian, with {0} to {9} for the parts that vary.
package phrasebook

import (
	"cmp"
	"embed"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/svrec/svrec/message"
)

//go:embed *.txt
var files embed.FS

// Phrase is one entry.
type Phrase struct {
	// English is the text around the parts that vary.
	English []string `json:"en"`
	Russian string   `json:"ru"`
}

const longestText = 4000

var (
	placeholder = regexp.MustCompile(`\{\d\}`)
	twoWords    = regexp.MustCompile(`[a-z]{2} [a-z]{2}`)
	separator   = regexp.MustCompile(`[:;] `)
)

// Phrases returns the files' entries and the catalogue's sentences, the most specific first.
var Phrases = sync.OnceValue(func() (phrases []Phrase) {
	for _, wording := range own() {
		phrases = append(phrases, phraseOf(wording))
	}
	for code, wording := range message.Catalogue() {
		if twoWords.MatchString(wording.English) && !strings.HasPrefix(string(code), "kind_") {
			phrases = append(phrases, phraseOf(wording))
		}
	}
	slices.SortFunc(phrases, func(a, b Phrase) int {
		return cmp.Or(len(strings.Join(b.English, ""))-len(strings.Join(a.English, "")), cmp.Compare(a.Russian, b.Russian))
	})
	return phrases
})

func own() (wordings []message.Wording) {
	entries, _ := files.ReadDir(".") // embedded files can always be read
	for _, entry := range entries {
		text, _ := files.ReadFile(entry.Name())
		for pair := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
			english, russian, _ := strings.Cut(pair, "\n")
			wordings = append(wordings, message.Wording{English: english, Russian: russian})
		}
	}
	return wordings
}

// phraseOf numbers the Russian's parts in the order in which the English has them.
func phraseOf(w message.Wording) Phrase {
	order := placeholder.FindAllString(w.English, -1)
	renumber := func(found string) string { return "{" + string(rune('0'+slices.Index(order, found))) + "}" }
	return Phrase{placeholder.Split(w.English, -1), placeholder.ReplaceAllStringFunc(w.Russian, renumber)}
}

// Russian translates what it knows of a text, line by line and clause by clause, and leaves the rest.
// The pages do the same in web/src/text/phrases.ts.
func Russian(text string) string {
	if first, rest, several := strings.Cut(text, "\n"); several {
		return Russian(first) + "\n" + Russian(rest)
	}
	if len(text) > longestText {
		return text
	}
	for _, phrase := range Phrases() {
		if parts, matches := phrase.match(text); matches {
			return placeholder.ReplaceAllStringFunc(phrase.Russian, func(found string) string { return Russian(parts[found[1]-'0']) })
		}
	}
	if at := separator.FindStringIndex(text); at != nil {
		return Russian(text[:at[0]]) + text[at[0]:at[1]] + Russian(text[at[1]:])
	}
	return text
}

func (p Phrase) match(text string) (parts []string, matches bool) {
	last := len(p.English) - 1
	if last == 0 {
		return nil, text == p.English[0]
	}
	text, begins := strings.CutPrefix(text, p.English[0])
	text, ends := strings.CutSuffix(text, p.English[last])
	if !begins || !ends {
		return nil, false
	}
	for _, between := range p.English[1:last] {
		part, rest, found := strings.Cut(text, between)
		if !found {
			return nil, false
		}
		parts = append(parts, part)
		text = rest
	}
	parts = append(parts, text)
	// What stands before a clause, such as a file and a key, must not move into it.
	swallowed := p.English[0] == "" && !strings.HasPrefix(p.Russian, "{0}") && separator.MatchString(parts[0])
	return parts, !swallowed
}
