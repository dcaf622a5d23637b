package incident

import (
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis"
)

func TestTheStretchToSearchIsRoundedOutwards(t *testing.T) {
	var in Incident
	in.DistanceKM, in.IntervalKM = new(42.0), &[2]float64{35.29, 50.71}
	in.Method = new(analysis.OneEnded)
	if text := in.place().String(); !strings.Contains(text, "between 35.2 and 50.8 km") {
		t.Error(text)
	}
}
