package message

import (
	"errors"
	"strings"
)

// Err makes an error of the message, for [FromError] to turn back. The zero Message gives nil.
func (m Message) Err() error {
	if m.IsZero() {
		return nil
	}
	return messageError{message: m}
}

// Wrap is Err for a message that tells of other errors, which [errors.Is] then finds.
func (m Message) Wrap(causes ...error) error {
	return messageError{message: m, cause: errors.Join(causes...)}
}

type messageError struct {
	message Message
	cause   error
}

func (e messageError) Unwrap() error { return e.cause }

func (e messageError) Error() string { return e.message.String() }

// FromError returns the message of an error that [Message.Err] made, and the [Text] of any other.
// A common cause of the operating system's, at the end of that text, is worded from the catalogue. Nil says nothing.
func FromError(err error) Message {
	if err == nil {
		return Message{}
	}
	if own, ok := err.(messageError); ok { //nolint:errorlint // unwrapping would lose what the wrapper says
		return own.message
	}
	for code, wording := range systemCauses {
		if attempt, found := strings.CutSuffix(err.Error(), ": "+wording.English); found {
			return New("system_error", attempt, New(code))
		}
	}
	return Text(err.Error())
}
