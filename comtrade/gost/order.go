package gost

import (
	"cmp"
	"slices"
	"strings"

	"github.com/svrec/svrec/recorder"
)

// plantTypes is the order of B.2.2, and plantTypeNames are table E.3's names for it.
var (
	plantTypes     = []string{"line", "reactor", "autotransformer", "transformer", "generator", "breaker", "busbar", "capacitor"}
	plantTypeNames = map[string]string{
		"line": "Line", "reactor": "Shunt_Reactor", "autotransformer": "Power_Transformer", "transformer": "Power_Transformer",
		"generator": "Generator", "breaker": "Breaker", "busbar": "Busbar_Section", "capacitor": "Capacitor_Bank",
	}
)

// DeviceGroups returns the values of Protection_Device_Group, in the order of B.3.2.
func DeviceGroups() []string {
	return []string{
		"Relay_Protection", "Control_Automation", "Emergency_Control_Automation", "Operation_Control_Automation",
		"Digital_Fault_Recorder", "Fault_Recorder", "Operating_Current_System",
	}
}

// SignalTypes returns the values of Signal_Type, in the order of B.3.3 to B.3.5.
func SignalTypes() []string {
	return slices.Concat([]string{
		"Tripping", "Starting", "Output_Relay", "Switching_Status", "Device_Failure", "Failure_External", "Test", "Manual_Start",
	}, switchgearSignals, []string{"Protection_Outage"})
}

var switchgearSignals = []string{"Status_Breaker", "Availability_Breaker", "Non-availability", "Safety_Alarm", "Fault_Signaling"}

// rank puts what a list lacks after all that it has.
func rank(list []string, value string) int {
	if at := slices.Index(list, value); at >= 0 {
		return at
	}
	return len(list)
}

func comparePlant(a, b Plant) int {
	return cmp.Or(cmp.Compare(b.KV, a.KV), cmp.Compare(rank(plantTypes, a.Type), rank(plantTypes, b.Type)))
}

// class is an analog signal's place within its equipment (B.2.3).
type class int

const (
	voltageSet class = iota
	singleVoltage
	currentSet
	currentSum
	singleCurrent
	relaySignal
	frequency
	excitation
	battery
)

// Designations of C.2 and their English forms, in lower case, in the order of B.2.5 to B.2.7.
var (
	relayOrder      = [][]string{{"вч", "carrier"}, {"диф", "diff"}}
	excitationOrder = [][]string{
		{"iрот", "irot"}, {"uрот+-", "urot+-"}, {"uрот+e", "urot+e"}, {"uрот-e", "urot-e"}, {"iвв", "iexc"}, {"uвв", "uexc"}, {"рот", "rot"},
	}
	poles = []string{"+-", "+E", "-E"}
)

func designationRank(order [][]string, name string) (at int, found bool) {
	name = strings.ToLower(name)
	for at, spellings := range order {
		if strings.Contains(name, spellings[0]) || strings.Contains(name, spellings[1]) {
			return at, true
		}
	}
	return len(order), false
}

// pole returns what a DC voltage is measured between, if its name says so.
func pole(name string) string {
	name = strings.ReplaceAll(name, "Е", "E")
	for _, between := range poles {
		if strings.Contains(name, between) {
			return between
		}
	}
	return ""
}

// classify returns a channel's class and its place in it.
func classify(a recorder.Analog) (class, int) {
	phase := rank([]string{"A", "B", "C", "N"}, a.Phase)
	relay, isRelay := designationRank(relayOrder, a.Name)
	exciter, isExciter := designationRank(excitationOrder, a.Name)
	switch {
	case a.Quantity == recorder.Frequency:
		return frequency, phase
	case isRelay:
		return relaySignal, relay
	case a.DC && isExciter:
		return excitation, exciter
	case a.DC:
		return battery, rank(poles, pole(a.Name))
	case a.Quantity == recorder.Voltage && a.Name == "":
		return voltageSet, phase
	case a.Quantity == recorder.Voltage:
		return singleVoltage, 0
	case a.Quantity != recorder.Current:
		return relaySignal, relay
	case a.Name != "":
		return singleCurrent, 0
	case a.Sum:
		return currentSum, phase
	}
	return currentSet, phase
}
