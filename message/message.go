// Package message is what svrec tells an operator: a code with arguments, and the one catalogue that words it
// in English and Russian. Programs go by the code, which never changes its meaning. The wording may change.
package message

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Code names an entry of the catalogue.
type Code string

// The languages of the catalogue.
const (
	English = "en"
	Russian = "ru"
)

// Message is a code with its arguments. It can be compared with ==. The zero value says nothing.
type Message struct {
	code Code
	args string // a JSON array of strings and messages, or empty
}

// wireForm is a Message in JSON.
type wireForm struct {
	Code Code            `json:"code"`
	Args json.RawMessage `json:"args,omitempty"`
}

// New makes a message. An argument that is a Message is worded in turn; any other is kept as fmt.Sprint prints it.
// Without arguments it allocates nothing.
func New(code Code, args ...any) Message {
	if len(args) == 0 {
		return Message{code: code}
	}
	kept := make([]any, len(args))
	for i, arg := range args {
		if nested, ok := arg.(Message); ok {
			kept[i] = nested
		} else {
			kept[i] = fmt.Sprint(arg)
		}
	}
	encoded, _ := json.Marshal(kept) // strings and messages always encode
	return Message{code: code, args: string(encoded)}
}

// Text passes on what was worded elsewhere, such as an error of the operating system. An empty text says nothing.
func Text(text string) Message {
	if text == "" {
		return Message{}
	}
	return New("text", text)
}

// Join makes one message of several, and leaves out those that say nothing.
func Join(parts ...Message) Message {
	var args []any
	for _, part := range parts {
		if !part.IsZero() {
			args = append(args, part)
		}
	}
	switch len(args) {
	case 0:
		return Message{}
	case 1:
		return args[0].(Message)
	}
	return New(listCode, args...)
}

// listCode takes any number of arguments, and words them with "; " between.
const listCode Code = "list"

// Code is the message's entry in the catalogue.
func (m Message) Code() Code { return m.code }

// IsZero reports whether the message says nothing.
func (m Message) IsZero() bool { return m.code == "" }

// String words the message in English.
func (m Message) String() string { return m.In(English) }

var placeholder = regexp.MustCompile(`\{\d\}`)

// In words the message in a language. A code from a later release is shown as it is, with its arguments.
func (m Message) In(language string) string {
	args := m.wordedArgs(language)
	if m.code == listCode {
		return strings.Join(args, "; ")
	}
	wording, known := catalogue[m.code]
	if !known {
		return strings.Join(append([]string{string(m.code)}, args...), " ")
	}
	template := wording.English
	if language == Russian {
		template = wording.Russian
	}
	if len(args) == 0 {
		return template
	}
	return placeholder.ReplaceAllStringFunc(template, func(found string) string {
		index, _ := strconv.Atoi(found[1:2])
		if index >= len(args) {
			return found
		}
		return args[index]
	})
}

func (m Message) wordedArgs(language string) (worded []string) {
	for _, arg := range m.arguments() {
		switch arg := arg.(type) {
		case string:
			worded = append(worded, arg)
		case Message:
			worded = append(worded, arg.In(language))
		}
	}
	return worded
}

// MarshalJSON gives {"code": ..., "args": [...]}. Each argument is a string or a message.
func (m Message) MarshalJSON() ([]byte, error) {
	return json.Marshal(wireForm{Code: m.code, Args: json.RawMessage(m.args)})
}

// UnmarshalJSON reads what MarshalJSON wrote, however it was indented since.
func (m *Message) UnmarshalJSON(data []byte) error {
	var form wireForm
	if err := json.Unmarshal(data, &form); err != nil {
		return err
	}
	*m = Message{code: form.Code}
	if len(form.Args) == 0 {
		return nil
	}
	compact, err := json.Marshal(form.Args)
	m.args = string(compact)
	return err
}

// Equal is ==, for the libraries that do not compare unexported fields.
func (m Message) Equal(other Message) bool { return m == other }
