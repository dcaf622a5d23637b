package strictyaml

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// lookalikes folds what a reader cannot tell apart, such as a Cyrillic С typed for a Latin C.
var lookalikes = strings.NewReplacer(
	"а", "a", "в", "b", "с", "c", "е", "e", "н", "h", "к", "k", "м", "m", "о", "o", "р", "p", "т", "t", "х", "x", "у", "y",
	"-", "_", " ", "_")

// Nearest returns the candidate that word is likely a slip for, or "" if none is close.
func Nearest(word string, candidates []string) string {
	const longestWord = 256
	if word == "" || len(word) > longestWord {
		return ""
	}
	word = lookalikes.Replace(strings.ToLower(word))
	allowed := min(3, (utf8.RuneCountInString(word)+2)/3)
	best := ""
	least := 2*allowed + 2
	for _, candidate := range candidates {
		if len(candidate) > longestWord {
			continue
		}
		if cost := slipCost(word, lookalikes.Replace(strings.ToLower(candidate)), allowed); cost < least {
			best = candidate
			least = cost
		}
	}
	return best
}

// slipCost is twice the edit distance. A word cut short or run on ranks just behind the slips that are allowed.
func slipCost(word, candidate string, allowed int) int {
	distance := levenshtein.ComputeDistance(word, candidate)
	if distance > allowed && min(len(word), len(candidate)) >= 3 &&
		(strings.HasPrefix(candidate, word) || strings.HasPrefix(word, candidate) || strings.HasSuffix(candidate, "_"+word)) {
		return 2*allowed + 1
	}
	return 2 * distance
}

// Choose returns the choice that word spells in any letter case. Its error suggests the nearest and lists them all.
func Choose(word string, choices ...string) (string, error) {
	for _, choice := range choices {
		if strings.EqualFold(word, choice) {
			return choice, nil
		}
	}
	list := strings.Join(choices, ", ")
	if word == "" {
		return "", fmt.Errorf("needs one of: %s", list)
	}
	if near := Nearest(word, choices); near != "" {
		return "", fmt.Errorf("%s is not known; did you mean %q? The choices are: %s", quote(word), near, list)
	}
	return "", fmt.Errorf("%s is not known; the choices are: %s", quote(word), list)
}

func quote(text string) string { return fmt.Sprintf("%.80q", text) }
