package draft

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

var sectionComments = map[string]string{
	sourcesKey: `# A source is a measuring point. Where two streams measure the same one, the second is its backup:
#   backup: {svid: NAME}`,
	equipmentKey: `# Each equipment has the voltage and the current that belong together. Add what else is known:
#   type: line  # or transformer, autotransformer, busbar, reactor, generator, breaker, capacitor
#   kv: 220  # line to line
#   line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}  # ohm/km, for fault location
#   ratings: {current: 800}  # continuous, in amperes
#   triggers: recommended  # from kv and ratings; or your own: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000}`,
	discretesKey: `# Binary signals from GOOSE. To record one that is a comment, remove its first #.
# trigger is rise, fall, both or none. A switch's position is 1 when closed.`,
}

const tail = `http: {listen: "127.0.0.1:8618"}  # the web pages, the API and the metrics, for this machine only
# record: {pre: 200ms, post: 500ms, max_fault: 5s}
# storage: {max_size: 200GB}`

func (d *draft) write() string {
	lines := d.head()
	entries := d.entries()
	names := namesOf(entries)
	for _, section := range sectionKeys {
		lines = append(lines, "", sectionComments[section], section+":")
		for _, e := range entries {
			if e.Section == section {
				lines = append(lines, indented("  ", names.entryLines(e))...)
			}
		}
	}
	lines = append(lines, "", tail)
	if d.Station != nil {
		lines = append(lines, newStamp(d.IED, entries, names).lines()...)
	}
	return strings.Join(lines, "\n") + "\n"
}

func (d *draft) head() (lines []string) {
	linef := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	linef("# Made by svrec init from %s. After editing it, run: svrec check -c FILE", strictyaml.Comment(d.Origin))
	linef("# Quantities are primary amperes and volts, RMS, phase to earth.")
	for _, warning := range d.warnings {
		linef("# CHECK %s", warning)
	}
	linef("\ndata_dir: /var/lib/svrec  # records go to records/ below it\n\nstation:")
	name := ""
	if d.Station != nil {
		name = strictyaml.Comment(d.Station.Name)
	}
	linef("  name: %s", strictyaml.Scalar(cmp.Or(name, "Station")))
	if d.frequency != 0 {
		linef("  frequency: %d", d.frequency)
	} else {
		linef("  # frequency: 50  # without it, learned from the waveform")
	}
	linef("  # timezone: Europe/Moscow  # or +03:00; UTC without it")
	linef("  # language: ru  # of labels and reports; ru is the wording of GOST R 58601")
	var interfaces []string
	for _, name := range d.Interfaces {
		interfaces = append(interfaces, strictyaml.Scalar(name))
	}
	linef("\ncapture:\n  interfaces: %s  # where svrec run listens, such as [eth1], or [eth1, eth2] for PRP", list(interfaces))
	if d.simulation {
		linef("  simulation: true  # every stream had the Simulate bit; remove this in service")
	}
	if d.test {
		linef("  test: true  # every stream had the test bit; remove this in service")
	}
	return lines
}
