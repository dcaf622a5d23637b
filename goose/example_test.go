package goose_test

import (
	"fmt"

	"github.com/svrec/svrec/goose"
)

func Example() {
	breaker := goose.Structure(goose.Off.Value(), goose.Good.Value())
	sent := goose.Message{GoCBRef: []byte("IED1LD0/LLN0$GO$trip"), TimeAllowedToLive: 2000, StNum: 1, Data: goose.Array(goose.Bool(true), breaker)}

	var m goose.Message
	if err := m.Decode(sent.Append(nil)); err != nil {
		fmt.Println(err)
	}
	var subscription goose.Subscription
	if subscription.Observe(&m, 0).Changed {
		trip, _ := m.Data.At(0).Bool()
		position, _ := m.Data.At(1, 0).Dbpos()
		fmt.Println("trip:", trip, "breaker:", position)
	}
	fmt.Println("expired after 3 s:", subscription.Expire(3e9))
	// Output:
	// trip: true breaker: off
	// expired after 3 s: true
}
