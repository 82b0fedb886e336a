package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
)

// A curve is one quantity along the x dimension.
type curve struct {
	quantity
	label string
	pairs []output.Pair
}

// curvesOf returns a curve for each series and, if there is room, for each group within it.
func (l *layout) curvesOf() ([]curve, error) {
	groups := 0
	if n := len(l.first.Groups); l.y.group == 0 && l.y.From&metric.Group != 0 && n < mostSeries {
		groups = n
	}
	var curves []curve
	for _, series := range l.takeSeries(mostSeries / (groups + 1)) {
		pairs, err := l.along(l.x, series.offset)
		if err != nil {
			return nil, err
		}
		if groups == 0 {
			curves = append(curves, curve{l.y, series.label, pairs})
			continue
		}
		for g := range groups {
			curves = append(curves, curve{quantity{l.y.Metric, g + 1}, join(series.label, output.GroupName(l.first.Groups[g].Name, g)), pairs})
		}
		curves = append(curves, curve{l.y, join(series.label, "all UEs"), pairs})
	}
	return curves, nil
}

// extent returns the values that the y axis must hold: the means, and with them the intervals.
func (c curve) extent() (means, all []float64) {
	for _, p := range c.pairs {
		if v := c.shown(p); v != nil {
			means, all = append(means, v.Mean), append(all, v.Mean, v.Low, v.High)
		}
		if v := c.of(p.Analysis); v != nil {
			y := v.Mean
			if c.Share && y > 0 {
				y = max(y, 1e-12) // a buffer's refusals fall without end
			}
			means, all = append(means, y), append(all, y)
		}
	}
	return means, all
}

func (l *layout) curves() (*Figure, error) {
	curves, err := l.curvesOf()
	if err != nil {
		return nil, err
	}
	c := &chart.Chart{X: l.x.axis, Y: chart.Axis{Label: l.y.label(&l.first)}, Grid: true}
	xs := l.x.positions()
	if c.X.Fit(xs...); !l.x.numeric {
		c.X.Min, c.X.Max = -0.5, float64(len(xs))-0.5
	}
	var means, all []float64
	var pairs []output.Pair
	for _, curve := range curves {
		m, a := curve.extent()
		means, all, pairs = append(means, m...), append(all, a...), append(pairs, curve.pairs...)
	}
	if c.Y.Log = l.y.wantsLog(means); c.Y.Log {
		all = means // an interval may reach down to 0
	}
	c.Y.Fit(all...)

	var n notes
	var top strip
	var series []chart.Entry
	var lines, points []func(chart.Area)
	n.addSources(l.y, pairs)
	for i, curve := range curves {
		if curve.label != "" {
			series = append(series, seriesEntry(i, curve.label))
		}
		lines = append(lines, curve.line(xs, chart.Colours[i], l.x.ordered, c.Y.Log))
		for j, p := range curve.pairs {
			top.add(i, xs[j], n.absent(curve.quantity, p, chart.Colours[i]))
			if v := curve.shown(p); v != nil {
				points = append(points, n.point(xs[j], v, n.marker(curve.quantity, p, i), c.Y.Log))
			}
		}
	}
	top.makeRoom(&c.Y)
	c.Legend = [][]chart.Entry{series, n}
	c.Draw = func(a chart.Area) {
		top.draw(a)
		for _, part := range append(lines, points...) {
			part(a)
		}
	}
	return &Figure{Chart: c, Caption: l.y.Label + l.against()}, nil
}

// point returns the drawing of a simulated value. On a log scale, 0 is an arrow on the lower edge.
func (n *notes) point(x float64, v *result.Value, m chart.Marker, log bool) func(chart.Area) {
	if log && v.Mean == 0 {
		down := func(colour color.Color) chart.Symbol {
			return func(c draw.Canvas, at vg.Point) {
				c.StrokeLines(chart.Line(colour), []vg.Point{at.Add(vg.Point{X: -2, Y: 1.5}), at.Sub(vg.Point{Y: 1.5}), at.Add(vg.Point{X: 2, Y: 1.5})})
			}
		}
		n.add("none in the run", down(chart.Ink))
		return func(a chart.Area) { down(m.Edge)(a.Canvas, a.At(x, 0).Add(vg.Point{Y: 2 + 2*vg.Length(m.Shape)})) }
	}
	return func(a chart.Area) {
		if !math.IsNaN(v.Low) {
			errorBar(a.Canvas, m.Edge, a.At(x, v.Low), a.At(x, v.High))
		}
		m.Draw(a.Canvas, a.At(x, v.Mean))
	}
}

// line returns the drawing of the analysis. It joins only neighbours that both
// have a value, and with dashes where the queue is unstable.
func (c curve) line(xs []float64, colour color.Color, joined, log bool) func(chart.Area) {
	value := func(i int) (float64, bool) {
		if i < 0 || i >= len(xs) || c.of(c.pairs[i].Analysis) == nil {
			return 0, false
		}
		y := c.of(c.pairs[i].Analysis).Mean
		return y, y > 0 || !log
	}
	return func(a chart.Area) {
		for i, x := range xs {
			y, ok := value(i)
			_, hasBefore := value(i - 1)
			next, hasNext := value(i + 1)
			switch {
			case !ok:
			case !joined || !hasBefore && !hasNext:
				chart.LineSymbol(chart.Line(colour))(a.Canvas, a.At(x, y))
			case hasNext && (stability(c.pairs[i]) == result.Unstable || stability(c.pairs[i+1]) == result.Unstable):
				a.Join(chart.Dashed(colour), x, y, xs[i+1], next)
			case hasNext:
				a.Join(chart.Line(colour), x, y, xs[i+1], next)
			}
		}
	}
}
