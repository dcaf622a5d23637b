package redundancy_test

import (
	"fmt"

	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// The primary loses samples 2 and 3, and is taken back after two good ones.
func Example() {
	source := redundancy.NewSource(redundancy.Config{
		Primary: []int{0}, Backup: []int{0}, Window: 200, History: 800, RevertAfter: 2,
		OnChange: func(c redundancy.Change) { fmt.Println("sample", c.Sample, "to", c.To, "for", c.Reason) },
	})
	for n := range int64(8) {
		if n != 2 && n != 3 {
			source.Input(redundancy.Primary).Put(n, sv.AppendChannel(nil, int32(100+n), sv.Good), redundancy.GlobalClock)
		}
		source.Input(redundancy.Backup).Put(n, sv.AppendChannel(nil, int32(200+n), sv.Good), redundancy.GlobalClock)
	}
	source.Choose(8)

	var values []int32
	for n := range int64(8) {
		values = append(values, source.Rows(n, n+1)[0])
	}
	fmt.Println(values)
	// Output:
	// sample 2 to backup for continuity
	// sample 6 to primary for restored
	// [100 101 202 203 204 205 106 107]
}
