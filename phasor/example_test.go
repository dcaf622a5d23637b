package phasor_test

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/phasor"
)

func Example() {
	// One cycle of 400 A at -30°, in counts of 1 mA, in the first channel.
	rows := make([]int32, 80*phasor.Lanes)
	for n := range 80 {
		rows[n*phasor.Lanes] = int32(400e3 * math.Sqrt2 * math.Cos(2*math.Pi*float64(n)/80-math.Pi/6))
	}

	basis := phasor.NewBasis(4000, 50)
	var sums phasor.Sums
	basis.Add(&sums, 0, rows, phasor.Lanes)

	var window phasor.Window
	window.Place(basis, 0, 80, 50)
	amperes, angle := cmplx.Polar(window.Phasor(&sums, 0, 0.001))
	fmt.Printf("%.1f A at %.1f°\n", amperes, angle*180/math.Pi)
	// Output: 400.0 A at -30.0°
}
