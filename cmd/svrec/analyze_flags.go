package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// numberFlags reads flags that list numbers, and keeps the first mistake.
type numberFlags struct{ err error }

func (f *numberFlags) fail(flag, text, wanted string) {
	if f.err == nil {
		f.err = fmt.Errorf("--%s takes %s, not %q", flag, wanted, text)
	}
}

func (f *numberFlags) channels(flag, text string) []int {
	if text == "" {
		return nil
	}
	var numbers []int
	for field := range strings.SplitSeq(text, ",") {
		number, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil || number < 1 {
			f.fail(flag, text, "channel numbers from 1, such as 1,2,3")
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func (f *numberFlags) phases(flag, text string) (set [3]int) {
	numbers := f.channels(flag, text)
	if text != "" && len(numbers) != 3 {
		f.fail(flag, text, "the channel numbers of three phases, such as 1,2,3")
	}
	copy(set[:], numbers)
	return set
}

func (f *numberFlags) ratio(flag, text string) float64 {
	if text == "" {
		return 0
	}
	above, below, divided := strings.Cut(text, "/")
	if !divided {
		below = "1"
	}
	primary, _ := strconv.ParseFloat(strings.TrimSpace(above), 64)
	secondary, _ := strconv.ParseFloat(strings.TrimSpace(below), 64)
	ratio := primary / secondary
	if !(ratio >= 1 && ratio <= 1e6) {
		f.fail(flag, text, "primary/secondary, such as 600/5, or their ratio, from 1 to 1000000")
	}
	return ratio
}

func (f *numberFlags) impedance(flag, text string) (z [2]float64) {
	if text == "" {
		return z
	}
	r, x, _ := strings.Cut(text, ",")
	for i, field := range []string{r, x} {
		var err error
		z[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			f.fail(flag, text, "R,X with decimal points, such as 0.06,0.41")
		}
	}
	return z
}

func (f *numberFlags) section(text string) locate.Section {
	fields := strings.Split(text, ",")
	var v [7]float64
	for i, field := range fields[:min(len(fields), len(v))] {
		var err error
		if v[i], err = strconv.ParseFloat(strings.TrimSpace(field), 64); err != nil || len(fields) != 5 && len(fields) != 7 {
			f.fail("section", text, "KM,R1,X1,R0,X0 with decimal points, and perhaps C1,C0")
		}
	}
	return locate.Section{LengthKM: v[0], Z1: [2]float64(v[1:]), Z0: [2]float64(v[3:]), C1: v[5], C0: v[6]}
}

func readTowers(path string) ([]locate.Tower, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("--towers: %w", err)
	}
	towers, err := locate.ReadTowers(textenc.Decode(data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return towers, nil
}
