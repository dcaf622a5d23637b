package config

import (
	"strings"
	"testing"
)

func TestSectionsAndTowers(t *testing.T) {
	const sections = "sections: [{length_km: 10, z1: [0, 0.1], z0: [0, 1], c1: 200}, {length_km: 30, z1: [0, 0.5], z0: [0, 1]}]"
	parse := func(line string) (*Config, error) {
		return Parse("line.yaml", []byte("sources: [{name: mu, primary: {svid: MU01}}]\nequipment: [{name: West, voltage: mu, current: mu, line: {"+line+"}}]"))
	}
	c, err := parse(sections + ", towers: [{name: 1, km: 10}, {name: 1a, km: 10.3}]")
	if err != nil {
		t.Fatal(err)
	}
	if line := c.Equipment[0].Line.Model(); line.LengthKM != 40 || line.Z1[1] != 0.4 || line.Sections[0].C1 != 200 || line.Between(10.1, 10.1) != [2]string{"1", "1a"} {
		t.Errorf("got %+v", line)
	}
	for line, want := range map[string]string{
		sections + ", length_km: 50":                                "add up to 40 km",
		sections + ", z1: [0.1, 0.4]":                               "one or the other",
		sections + ", towers: [{name: 7, km: 41}]":                  "off the line",
		sections + ", towers: [{name: 7, km: 4}, {name: 8, km: 3}]": "from this end",
		"sections: [{length_km: 10, z1: [0, 0.4]}]":                 "section 1: z0",
	} {
		if _, err := parse(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}
