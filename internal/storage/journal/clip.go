package journal

import (
	"strings"

	"github.com/svrec/svrec/message"
)

// maxText bounds any one field, in bytes.
const maxText = 2000

// clip bounds texts from outside, and makes them valid UTF-8.
func clip(texts ...*string) {
	for _, text := range texts {
		if len(*text) > maxText {
			*text = (*text)[:maxText] + "…"
		}
		*text = storable(*text)
	}
}

func storable(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "\ufffd"), "\ufffd")
}

// clipMessage bounds a message likewise. It keeps its code, and so its Russian.
func clipMessage(m message.Message) message.Message {
	if whole := m.String(); len(whole) <= maxText && whole == storable(whole) {
		return m
	}
	return m.MapTexts(storable).Clip(maxText)
}
