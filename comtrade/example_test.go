package comtrade_test

import (
	"bytes"
	"fmt"
	"log"
	"math"

	"github.com/svrec/svrec/comtrade"
)

func Example() {
	config := &comtrade.Config{
		Station: "East", Device: "DFR", Revision: 2013, Type: comtrade.Binary32, Frequency: 50,
		Analogs: []comtrade.Analog{{Name: "Ia", Phase: "A", Unit: "A", A: 0.5}},
		Rates:   []comtrade.Rate{{Hz: 4000, Last: 3}},
	}
	cfg, err := config.MarshalText()
	if err != nil {
		log.Fatal(err)
	}
	var dat bytes.Buffer
	writer, err := comtrade.NewWriter(&dat, config)
	if err != nil {
		log.Fatal(err)
	}
	for i, raw := range []float64{200, math.NaN(), -41} {
		if err := writer.Write(&comtrade.Row{Stamp: int64(250 * i), Raw: []float64{raw}}); err != nil {
			log.Fatal(err)
		}
	}
	if err := writer.Flush(); err != nil {
		log.Fatal(err)
	}

	reader, err := comtrade.NewReader(cfg, &dat, comtrade.Options{})
	if err != nil {
		log.Fatal(err)
	}
	record, err := reader.ReadAll(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(record.Time, record.Analog[0])
	// Output: [0 0.00025 0.0005] [100 NaN -20.5]
}
