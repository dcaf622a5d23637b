package export

import (
	"context"
	"math"

	"github.com/svrec/svrec/message"
)

// Graph is a table thinned out for drawing.
type Graph struct {
	Times  []float64 `json:"times"` // seconds since 1970
	Series []Series  `json:"series"`
}

// Series holds a column's extremes from each time to the next. They are nil where all is absent.
type Series struct {
	Name string     `json:"name"`
	Unit string     `json:"unit"`
	Min  []*float64 `json:"min"`
	Max  []*float64 `json:"max"`
}

// Graph reduces the table to at most so many points. A peak of one frame stays visible.
func (t *Table) Graph(ctx context.Context, points int) (*Graph, error) {
	const maxGraphValues = 1_000_000
	if int64(len(t.columns))*min(int64(points), t.rows()) > maxGraphValues {
		return nil, RequestError{message.New("export_graph_too_large", maxGraphValues)}
	}
	g := &Graph{Series: make([]Series, len(t.columns))}
	for i, c := range t.columns {
		g.Series[i] = Series{Name: c.name, Unit: c.unit}
	}
	perPoint := (t.rows() + int64(points) - 1) / int64(points)
	count := int64(0)
	return g, t.scan(ctx, func(r row) error {
		if count%perPoint == 0 {
			g.Times = append(g.Times, float64(r.time/1e3)/1e6)
			for i := range g.Series {
				g.Series[i].Min = append(g.Series[i].Min, nil)
				g.Series[i].Max = append(g.Series[i].Max, nil)
			}
		}
		count++
		for i, value := range r.values {
			switch low, high := &g.Series[i].Min[len(g.Times)-1], &g.Series[i].Max[len(g.Times)-1]; {
			case math.IsNaN(value):
			case *low == nil:
				*low = new(value)
				*high = new(value)
			default:
				**low = min(**low, value)
				**high = max(**high, value)
			}
		}
		return nil
	})
}
