package figure

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
)

// tradeoff draws delay against throughput, with the swept values beside the points.
func (l *layout) tradeoff() (*Figure, error) {
	rate, delay := l.y.like("throughput"), l.y.like("delay")
	c := &chart.Chart{X: chart.Axis{Label: rate.label(&l.first)}, Y: chart.Axis{Label: delay.label(&l.first)}, Grid: true}
	var n notes
	var series, left []chart.Entry
	var curves [][]output.Pair
	var rates, delays []float64
	var markers []chart.Marker
	for i, s := range l.takeSeries(mostSeries) {
		pairs, err := l.along(l.x, s.offset)
		if err != nil {
			return nil, err
		}
		if curves = append(curves, pairs); s.label != "" {
			series = append(series, seriesEntry(i, s.label))
		}
		timed := slices.DeleteFunc(slices.Clone(pairs), func(p output.Pair) bool { return delay.shown(p) == nil && delay.of(p.Analysis) == nil })
		_, someRates := curve{quantity: rate, pairs: timed}.extent()
		_, someDelays := curve{quantity: delay, pairs: timed}.extent()
		rates, delays = append(rates, someRates...), append(delays, someDelays...)
		left = append(left, l.leftOut(delay, s.label, pairs)...)
	}
	n.addSources(delay, slices.Concat(curves...))
	for i, pairs := range curves {
		for _, p := range pairs {
			if delay.shown(p) != nil {
				markers = append(markers, n.marker(delay, p, i))
			}
		}
	}
	c.Y.Log = delay.wantsLog(delays)
	c.X.Fit(rates...)
	c.Y.Fit(delays...)
	c.X.Max, c.Y.Max = c.X.At(1.04), c.Y.At(1.04) // room for the labels
	c.Legend = [][]chart.Entry{series, n, append([]chart.Entry{{Label: "Beside each point: " + l.x.noun()}}, left...)}
	c.Draw = func(a chart.Area) { l.drawTradeoff(a, curves, markers) }
	return &Figure{Chart: c, Caption: "Delay against throughput, along " + inSentence(l.x.axis.Label)}, nil
}

func (d dimension) noun() string {
	if d.axis.Label == "" {
		return "its case"
	}
	unit := ""
	if open := strings.LastIndex(d.axis.Label, " ("); open >= 0 {
		unit = d.axis.Label[open:]
	}
	return inSentence(d.axis.Label) + unit
}

// leftOut names the points that have no delay, and so no place in the figure.
func (l *layout) leftOut(delay quantity, series string, pairs []output.Pair) (lines []chart.Entry) {
	var unstable, others []string
	for j, p := range pairs {
		if stability(p) == result.Unstable {
			unstable = append(unstable, l.x.steps[j].value)
		} else if delay.shown(p) == nil {
			others = append(others, l.x.steps[j].value)
		}
	}
	for i, values := range [...][]string{unstable, others} {
		if len(values) > 12 {
			values = append(values[:11], "…", values[len(values)-1])
		}
		if values != nil {
			why := join([...]string{"Unstable, so left out", "No simulated delay"}[i], series)
			lines = append(lines, chart.Entry{Label: why + ": " + strings.Join(values, ", ")})
		}
	}
	return lines
}

func (l *layout) drawTradeoff(a chart.Area, curves [][]output.Pair, markers []chart.Marker) {
	rate, delay := l.y.like("throughput"), l.y.like("delay")
	place := func(p *result.Point) vg.Point { return a.At(rate.of(p).Mean, delay.of(p).Mean) }
	var taken []vg.Rectangle
	var labels []func()
	for i, pairs := range curves {
		for j, p := range pairs {
			if j > 0 && delay.of(p.Analysis) != nil && delay.of(pairs[j-1].Analysis) != nil && l.x.ordered {
				from, to := place(pairs[j-1].Analysis), place(p.Analysis)
				a.StrokeLines(chart.Line(chart.Colours[i]), []vg.Point{from, to})
				taken = append(taken, covered(from, to)...)
			}
			x, y := rate.of(p.Simulation), delay.shown(p)
			if y == nil {
				continue
			}
			at, m := place(p.Simulation), markers[0]
			if markers = markers[1:]; !math.IsNaN(x.Low + y.Low) {
				errorBar(a.Canvas, m.Edge, a.At(x.Low, y.Mean), a.At(x.High, y.Mean))
				errorBar(a.Canvas, m.Edge, a.At(x.Mean, y.Low), a.At(x.Mean, y.High))
				taken = append(taken, covered(a.At(x.Mean, y.Low), a.At(x.Mean, y.High))...)
			}
			m.Draw(a.Canvas, at)
			taken = append(taken, vg.Rectangle{Min: at.Sub(vg.Point{X: 2, Y: 2}), Max: at.Add(vg.Point{X: 2, Y: 2})})
			labels = append(labels, func() { taken = label(a, at, l.x.steps[j].value, taken) })
		}
	}
	for _, draw := range labels {
		draw()
	}
}

// covered returns small boxes along a line.
func covered(from, to vg.Point) (boxes []vg.Rectangle) {
	steps := 1 + int(math.Hypot(float64(to.X-from.X), float64(to.Y-from.Y))/3)
	for i := range steps + 1 {
		at := from.Add(to.Sub(from).Scale(vg.Length(i) / vg.Length(steps)))
		boxes = append(boxes, vg.Rectangle{Min: at.Sub(vg.Point{X: 0.5, Y: 0.5}), Max: at.Add(vg.Point{X: 0.5, Y: 0.5})})
	}
	return boxes
}

// label writes words at the first side of a point where they cover nothing, if there is one.
func label(a chart.Area, at vg.Point, words string, taken []vg.Rectangle) []vg.Rectangle {
	style := chart.Style(text.XLeft, text.YBottom)
	style.Font.Size = 7
	size := vg.Point{X: style.Width(words), Y: 7}
	for _, shift := range []vg.Point{{X: -size.X / 2, Y: 3}, {X: 2, Y: 2}, {X: 4, Y: -4}, {X: -size.X - 4, Y: -3}, {X: -size.X / 2, Y: -11}} {
		box := vg.Rectangle{Min: at.Add(shift), Max: at.Add(shift).Add(size)}
		overlaps := func(r vg.Rectangle) bool {
			return box.Min.X < r.Max.X && r.Min.X < box.Max.X && box.Min.Y < r.Max.Y && r.Min.Y < box.Max.Y
		}
		if a.Contains(box.Min) && a.Contains(box.Max) && !slices.ContainsFunc(taken, overlaps) {
			a.FillText(style, box.Min, words)
			return append(taken, box)
		}
	}
	return taken
}
