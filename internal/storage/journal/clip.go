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
		*text = strings.ToValidUTF8(strings.ReplaceAll(*text, "\x00", "\ufffd"), "\ufffd")
	}
}

// clipMessage bounds a message likewise. One whose English has to be changed loses its code, and is kept as that text.
func clipMessage(m message.Message) message.Message {
	whole := m.String()
	clipped := whole
	clip(&clipped)
	if clipped == whole {
		return m
	}
	return message.Text(clipped)
}
