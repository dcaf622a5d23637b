package scl

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/svrec/svrec/internal/wire/textenc"
)

var declarationPattern = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']{1,40})["']`)

// toUTF8 believes the bytes before the declaration, which an editor leaves as it was when it saves in another encoding.
func toUTF8(data []byte) (string, error) {
	detected := textenc.Detect(data)
	match := declarationPattern.FindSubmatch(data[:min(len(data), 256)])
	if detected == textenc.UTF8 || match == nil || strings.HasPrefix(strings.ToLower(string(match[1])), "utf") {
		return detected.Decode(data), nil
	}
	declared, err := htmlindex.Get(string(match[1]))
	if err != nil {
		return "", fmt.Errorf("the declared encoding %q is not known; save the file as UTF-8", match[1])
	}
	return declared.NewDecoder().String(string(data))
}

// IsXML tells SCL from a capture by the first bytes of a file.
func IsXML(head []byte) bool {
	return strings.HasPrefix(strings.TrimSpace(textenc.Decode(head)), "<")
}
