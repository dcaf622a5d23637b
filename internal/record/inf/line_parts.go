package inf

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/analysis/locate"
)

// setLineParts writes a line's sections and towers. A reader that does not know them still has the line's means.
func (s *section) setLineParts(line *locate.Line) {
	for i, part := range line.Sections {
		s.set(fmt.Sprintf("Section_#%d", i+1), []float64{part.LengthKM, part.Z1[0], part.Z1[1], part.Z0[0], part.Z0[1], part.C1, part.C0})
	}
	for i, tower := range line.Towers {
		s.set(fmt.Sprintf("Tower_#%d", i+1), strconv.FormatFloat(tower.KM, 'f', -1, 64)+","+tower.Name)
	}
}

// readLineParts is the reverse. What is no number becomes NaN, which no line's data may have.
func (s *section) readLineParts(line *locate.Line) {
	for _, entry := range s.Entries {
		switch key := strings.ToLower(entry.Key); {
		case strings.HasPrefix(key, "section_#"):
			v := s.reals(entry.Key, 7)
			line.Sections = append(line.Sections, locate.Section{LengthKM: v[0], Z1: [2]float64(v[1:]), Z0: [2]float64(v[3:]), C1: v[5], C0: v[6]})
		case strings.HasPrefix(key, "tower_#"):
			distance, name, _ := strings.Cut(entry.Value, ",")
			km, err := strconv.ParseFloat(strings.TrimSpace(distance), 64)
			if err != nil {
				km = math.NaN()
			}
			line.Towers = append(line.Towers, locate.Tower{Name: name, KM: km})
		}
	}
}
