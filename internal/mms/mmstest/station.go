package mmstest

import (
	"testing"

	"github.com/svrec/svrec/internal/config"
)

// Station is a configuration that gives every kind of logical node and control block.
const Station = `
station: {name: ПС 220 кВ <Восточная>, recorder: РАС}
sources:
  - {name: line1, primary: {svid: MU01, confrev: 1}, backup: {svid: MU02}}
  - {name: bus, primary: {svid: MU03LD0/LLN0$MS$sv}}
equipment:
  - name: ВЛ Западная
    type: line
    kv: 220
    voltage: bus
    current: line1
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
discretes:
  - {name: Trip, goose: {gocb: IED1LD0/LLN0$GO$trip, index: 0}}
  - {name: Start, goose: {gocb: IED1LD0/LLN0$GO$trip, index: 1}}
mms: {listen: "127.0.0.1:102", control: true, report_blocks: 2}
goose_out: {interfaces: [out0]}
`

// Config parses a configuration.
func Config(t testing.TB, text string) *config.Config {
	t.Helper()
	cfg, err := config.Parse("svrec.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}
