package trigger_test

import (
	"fmt"
	"log"
	"time"

	"github.com/svrec/svrec/trigger"
)

func Example() {
	detector, err := trigger.New([]trigger.Condition{{Name: "I1>", Setting: 1000, MaxFault: 10 * time.Millisecond}})
	if err != nil {
		log.Fatal(err)
	}
	for step, amperes := range []float64{400, 1100, 970, 1100, 900} {
		measured := trigger.Measurement{I: trigger.Set{Usable: true, Positive: amperes}}
		holding, _ := detector.Step(time.Duration(step)*5*time.Millisecond, &measured)
		state, _ := detector.State(0)
		fmt.Println(amperes, state, holding)
	}
	// Output:
	// 400 idle false
	// 1100 active true
	// 970 active true
	// 1100 blocked false
	// 900 idle false
}
