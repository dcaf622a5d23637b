package gost_test

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/recorder"
)

func Example() {
	station := &gost.Station{Name: "ПС 220 кВ Восточная", Recorder: "Автономный РАС", Language: gost.Russian, UTCOffset: 3 * 3600}
	header := recorder.Header{
		Trigger: time.Date(2012, 10, 12, 15, 45, 0, 0, time.UTC), Rate: 4000, Frequency: 50,
		Analogs: []recorder.Analog{
			{Equipment: "ВЛ 220 кВ Западная", Quantity: recorder.Current, Phase: "A", Scale: 0.001},
			{Equipment: "ВЛ 220 кВ Западная", Quantity: recorder.Voltage, Phase: "A", Scale: 0.01},
		},
	}
	fmt.Println(gost.FileName(station.Local(header.Trigger), station.Name, station.Recorder, nil))
	for _, channel := range gost.Arrange(station, header).Config.Analogs {
		fmt.Println(channel.Name)
	}
	// Output:
	// 121012,184500.0,+3t,ПС 220 кВ Восточная,Автономный РАС
	// Ua ТН ВЛ 220 кВ Западная
	// Ia ТТ ВЛ 220 кВ Западная
}
