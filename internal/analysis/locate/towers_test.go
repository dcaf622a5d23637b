package locate

import (
	"fmt"
	"strings"
	"testing"
)

func TestReadTowers(t *testing.T) {
	for text, want := range map[string]string{
		"1,0.1\n2a,0.45\n": "[{1 0.1} {2a 0.45}]",
		"Line 220 West;;\r\nОпора;км\r\n1;0,1;\r\n;;\r\n2;0,45": "[{1 0.1} {2 0.45}]",
		"tower\tkm\r1\t0,1\r\"2, angle\"\t 0.45":                "[{1 0.1} {2, angle 0.45}]",
		"1,0,1\n2,0,45":                                         `line 1: "1,0,1" is not`,
		"1,0.1\n2,\n":                                           `line 2: "2" is not`,
		"km,tower\n0.1,1\n0.45,2":                               "[{1 0.1} {2 0.45}]",
		"№;Опора;Тип;Расстояние, км;Прим.\n1;7;У220;0,1\n2;8;П220;0,45;лес": "[{7 0.1} {8 0.45}]",
		"120 km;West\n1;0,1":          "[{1 0.1}]",
		"tower,span km,km\n1,0.1,0.1": `line 2: "1,0.1,0.1" is not`,
		"tower,km\n1,0,45":            `line 2: "1,0,45" is not`,
		"tower,km\n":                  "no row has",
	} {
		towers, err := ReadTowers(text)
		got := fmt.Sprint(towers)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestTheOtherEndSeesSectionsAndTowersInReverse(t *testing.T) {
	line := Line{
		Sections: []Section{{LengthKM: 10, Z1: [2]float64{0, 0.1}, Z0: [2]float64{0, 1}}, {LengthKM: 30, Z1: [2]float64{0, 0.5}, Z0: [2]float64{0, 1}}},
		Towers:   []Tower{{"1", 10}, {"2", 25}, {"3", 39}},
	}.Completed()
	back := line.Reversed()
	if err := back.Validate(); err != nil || back.LengthKM != 40 || back.Z1[1] != 0.4 || back.Sections[0].LengthKM != 30 {
		t.Errorf("got %+v, %v", back, err)
	}
	if here, there := line.Between(12, 12), back.Between(28, 28); here != [2]string{"1", "2"} || there != [2]string{"2", "1"} {
		t.Errorf("the span is %v from here and %v from there", here, there)
	}
}
