package timeline

import "testing"

func TestASeriesKeepsItsChangesUntilTheyAreForgotten(t *testing.T) {
	series := NewSeries("open")
	series.Set(10, "closed")
	series.Set(20, "open")
	if value, until := series.At(15); value != "closed" || until != 20 {
		t.Errorf("at 15 it is %s until %d", value, until)
	}
	series.Forget(20)
	value, since := series.Latest()
	if earlier, _ := series.At(15); value != "open" || since != 20 || earlier != "open" {
		t.Errorf("it is %s since %d, and was %s", value, since, earlier)
	}
}
