package message

import (
	"encoding/json"
	"strings"
)

// MapTexts returns the message with each text among its arguments, however deep, passed through change.
func (m Message) MapTexts(change func(string) string) Message {
	args := m.arguments()
	for i, arg := range args {
		switch arg := arg.(type) {
		case string:
			args[i] = change(arg)
		case Message:
			args[i] = arg.MapTexts(change)
		}
	}
	return New(m.code, args...)
}

const (
	ellipsis = "…"
	// shortText is the length up to which an argument is never cut: it may be a number or a name after a long text.
	shortText = 64
)

// Clip bounds the message's English to about limit bytes. It cuts long texts and the ends of lists, and marks each cut
// with an ellipsis. The codes stay, so the result can still be worded in any language.
func (m Message) Clip(limit int) Message {
	if len(m.String()) <= limit {
		return m
	}
	room := limit - len(placeholder.ReplaceAllString(catalogue[m.code].English, ""))
	var kept []any
	for _, arg := range m.arguments() {
		if m.code == listCode && room < shortText && len(kept) > 0 {
			kept = append(kept, ellipsis)
			break
		}
		switch arg := arg.(type) {
		case string:
			if most := max(room, shortText); len(arg) > most {
				arg = strings.ToValidUTF8(arg[:most], "") + ellipsis
			}
			kept = append(kept, arg)
			room -= len(arg)
		case Message:
			arg = arg.Clip(room)
			kept = append(kept, arg)
			room -= len(arg.String())
		}
		if m.code == listCode {
			room -= len("; ")
		}
	}
	return New(m.code, kept...)
}

// arguments are each a string or a Message.
func (m Message) arguments() (args []any) {
	if m.args == "" {
		return nil
	}
	var encoded []json.RawMessage
	if json.Unmarshal([]byte(m.args), &encoded) != nil {
		return nil
	}
	for _, arg := range encoded {
		args = append(args, decodeArg(arg))
	}
	return args
}

// decodeArg gives a string or a Message. Anything else is shown as its JSON.
func decodeArg(arg json.RawMessage) any {
	var text string
	if err := json.Unmarshal(arg, &text); err == nil {
		return text
	}
	var nested Message
	if err := json.Unmarshal(arg, &nested); err == nil {
		return nested
	}
	return string(arg)
}
