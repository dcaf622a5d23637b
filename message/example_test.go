package message_test

import (
	"encoding/json"
	"fmt"

	"github.com/svrec/svrec/message"
)

func Example() {
	// A message as the API gives it, in an alarm or a journal entry.
	received := `{"code": "alarm_publisher_fails", "args": ["MU01", "line1", {"code": "criterion_sync"}]}`

	var m message.Message
	if err := json.Unmarshal([]byte(received), &m); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.Code())
	fmt.Println(m)
	fmt.Println(m.In(message.Russian))
	// Output:
	// alarm_publisher_fails
	// MU01 of line1: not synchronised
	// line1, поток MU01: нет синхронизации
}
