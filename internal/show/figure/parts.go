package figure

import (
	"math"

	"gonum.org/v1/plot/vg"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/chart"
)

var delayParts = []struct{ metric, label string }{
	{"delay_ue", "at the UE"}, {"delay_alignment", "aligning"},
	{"delay_relay_service", "relay service"}, {"delay_relay_queue", "relay queue"},
}

// like returns another metric of the same group.
func (q quantity) like(name string) quantity {
	q.Metric, _ = metric.Find(name)
	return q
}

// parts stacks the simulated parts of the delay, under the analysis of their sum.
func (l *layout) parts() (*Figure, error) {
	pairs, err := l.along(l.x, l.fixedOffset())
	if err != nil {
		return nil, err
	}
	total := curve{quantity: l.y.like("delay"), pairs: pairs}
	c := &chart.Chart{X: l.x.axis, Y: chart.Axis{Label: total.quantity.label(&l.first)}, Grid: true}
	xs := l.x.positions()
	edges := c.X.Edges(xs)
	c.X.Min, c.X.Max = edges[0], edges[len(xs)]
	if len(xs) == 1 {
		c.X.Min, c.X.Max = -2, 2
	}
	_, all := total.extent()
	c.Y.Fit(append(all, 0, 1)...)
	c.Y.Min = 0

	var n notes
	var top strip
	var series []chart.Entry
	for i, part := range delayParts {
		series = append(series, chart.Entry{Symbol: chart.BoxSymbol(chart.Colours[i]), Label: part.label})
	}
	n.addSources(total.quantity, pairs)
	var points []func(chart.Area)
	narrowest := 1.0
	for j, p := range pairs {
		narrowest = min(narrowest, c.X.Share(edges[j+1])-c.X.Share(edges[j]))
		top.add(0, xs[j], n.absent(total.quantity, p, chart.Ink))
		if v := total.shown(p); v != nil {
			m := n.marker(total.quantity, p, 0)
			if m.Fill, m.Edge = chart.Ink, chart.Ink; total.shaky(p) {
				m.Fill = chart.Pale(chart.Ink)
			}
			points = append(points, n.point(xs[j], v, m, false))
		}
	}
	top.makeRoom(&c.Y)
	c.Legend = [][]chart.Entry{series, n}
	c.Draw = func(a chart.Area) {
		top.draw(a)
		half := vg.Point{X: vg.Length(math.Min(0.38*narrowest, 0.1)) * a.Size().X}
		for j, p := range pairs {
			below := 0.0
			for i, part := range delayParts {
				if v := total.like(part.metric).shown(p); v != nil {
					chart.Box(a.Canvas, chart.Colours[i], a.At(xs[j], below).Sub(half), a.At(xs[j], below+v.Mean).Add(half))
					below += v.Mean
				}
			}
		}
		total.line(xs, chart.Ink, l.x.ordered, false)(a)
		for _, point := range points {
			point(a)
		}
	}
	return &Figure{Chart: c, Caption: "Parts of the delay" + l.against()}, nil
}
