package main

import (
	"fmt"
	"testing"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/testkit"
)

func TestAMisspeltEquipmentDoesNotLookQuiet(t *testing.T) {
	for name, want := range map[string]string{"": "3 []", "Line West": "2 []", "North": "0 [the choices are: Line North, Line West]"} {
		all := make([]incident.Incident, 3)
		all[0].Equipment, all[1].Equipment, all[2].Equipment = "Line West", "Line North", "Line West"
		its, hints := incidentsOf(name, all)
		testkit.Expect(t, fmt.Sprint(len(its), hints), want)
	}
}
