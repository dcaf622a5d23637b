package strictyaml

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gopkg.in/yaml.v3"
)

// unreadable stands for a byte that means nothing in the file's encoding.
const unreadable = "\uFFFD"

// asTyped undoes what pasting brings, so that names that look the same are the same.
func asTyped(text string) string {
	return norm.NFC.String(strings.ReplaceAll(text, "\u00a0", " "))
}

// cleanText leaves quoted text exact. In a damaged file it refuses a value that has lost a letter; a comment may.
func cleanText(n *yaml.Node, damaged bool) *Error {
	if damaged && strings.Contains(n.Value, unreadable) {
		return &Error{Line: n.Line, Message: fmt.Sprintf("%.80q has a letter in another encoding than the rest of the file; type it again", n.Value)}
	}
	if isPlain(n) {
		n.Value = asTyped(n.Value)
	}
	for _, child := range n.Content {
		problem := cleanText(child, damaged)
		if problem != nil {
			return problem
		}
	}
	return nil
}
