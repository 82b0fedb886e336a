package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
)

// notes gathers the legend's explanations of the marks that a figure uses, each once.
type notes []chart.Entry

func (n *notes) add(label string, symbol chart.Symbol) {
	if !slices.ContainsFunc(*n, func(e chart.Entry) bool { return e.Label == label }) {
		*n = append(*n, chart.Entry{Symbol: symbol, Label: label})
	}
}

const (
	unstableLabel = "unstable queue"
	shakyLabel    = "run too short"
)

// addSources explains the marks of the simulation and the analysis.
func (n *notes) addSources(q quantity, pairs []output.Pair) {
	if i := slices.IndexFunc(pairs, func(p output.Pair) bool { return q.shown(p) != nil }); i >= 0 {
		n.add("simulation, "+output.Percent(pairs[i].Simulation.Params.Confidence)+" CI", pointWithBar)
	}
	if label := q.analysisLabel(pairs); label != "" {
		n.add(label, chart.LineSymbol(chart.Line(chart.Ink)))
	}
}

// analysisLabel is empty if no point has an analysis.
func (q quantity) analysisLabel(pairs []output.Pair) (label string) {
	for _, p := range pairs {
		if v := q.of(p.Analysis); v != nil && !v.Exact {
			return "approximate analysis"
		} else if v != nil {
			label = "analysis"
		}
	}
	return label
}

// marker returns the marker of a simulated value, and notes what its looks mean.
func (n *notes) marker(q quantity, p output.Pair, series int) chart.Marker {
	colour := chart.Colours[series]
	m := chart.Marker{Shape: series, Fill: colour, Edge: colour}
	switch {
	case stability(p) == result.Unstable:
		m.Fill = chart.White
		n.add(unstableLabel, chart.Both(chart.LineSymbol(chart.Dashed(chart.Ink)), chart.Marker{Fill: chart.White, Edge: chart.Ink}.Draw))
	case q.shaky(p):
		m.Fill, m.Edge = chart.Pale(colour), chart.Pale(colour)
		n.add(shakyLabel, chart.Marker{Fill: chart.Pale(chart.Ink), Edge: chart.Pale(chart.Ink)}.Draw)
	}
	return m
}

// absent returns the mark for a point whose simulation has no value, or nil if it has one.
func (n *notes) absent(q quantity, p output.Pair, colour color.Color) chart.Symbol {
	cross := func(colour color.Color) chart.Symbol {
		return func(c draw.Canvas, at vg.Point) { chart.Cross(c, colour, at, 1.8) }
	}
	letter := func(colour color.Color, s string) chart.Symbol {
		style := chart.Style(text.XCenter, text.YCenter)
		style.Color, style.Font.Size = colour, 7
		return func(c draw.Canvas, at vg.Point) { c.FillText(style, at, s) }
	}
	switch {
	case q.shown(p) != nil, !q.simulated() && q.of(p.Analysis) != nil:
		return nil
	case stability(p) == result.Unstable:
		n.add(unstableLabel, cross(chart.Ink))
		return cross(colour)
	case p.Simulation == nil:
		n.add("not yet run", letter(chart.Ink, "○"))
		return letter(colour, "○")
	case p.Simulation.Stability != result.Stable, q.shaky(p):
		n.add("run undecided", letter(chart.Ink, "?"))
		return letter(colour, "?")
	}
	n.add("no value", letter(chart.Ink, "–"))
	return letter(colour, "–")
}

// A strip above the data holds the marks of the points without a value, a row for each series.
type strip struct {
	rows  []int // series
	marks []stripMark
}

type stripMark struct {
	row    int
	x      float64
	symbol chart.Symbol
}

func (s *strip) add(series int, x float64, symbol chart.Symbol) {
	if symbol == nil {
		return
	}
	if !slices.Contains(s.rows, series) {
		s.rows = append(s.rows, series)
	}
	s.marks = append(s.marks, stripMark{slices.Index(s.rows, series), x, symbol})
}

// share is the strip's part of the height.
func (s *strip) share() float64 {
	if len(s.rows) == 0 {
		return 0
	}
	return 0.015 + 0.045*float64(len(s.rows))
}

func (s *strip) makeRoom(y *chart.Axis) { y.Max = y.At(1 / (1 - s.share())) }

func (s *strip) draw(a chart.Area) {
	if len(s.rows) > 0 {
		chart.Box(a.Canvas, color.Gray{Y: 242}, vg.Point{X: a.Min.X, Y: a.Y(1 - s.share())}, a.Max)
	}
	for _, m := range s.marks {
		m.symbol(a.Canvas, vg.Point{X: a.At(m.x, math.NaN()).X, Y: a.Y(0.97 - 0.045*float64(m.row))})
	}
}

// errorBar draws an interval between two places.
func errorBar(c draw.Canvas, colour color.Color, from, to vg.Point) {
	line, end := draw.LineStyle{Color: colour, Width: 0.5}, vg.Point{X: 1.5}
	if from.Y == to.Y {
		end = vg.Point{Y: 1.5}
	}
	if math.Abs(float64(to.X-from.X+to.Y-from.Y)) > 1 { // otherwise the marker covers it
		c.StrokeLines(line, []vg.Point{from, to}, []vg.Point{from.Sub(end), from.Add(end)}, []vg.Point{to.Sub(end), to.Add(end)})
	}
}

func pointWithBar(c draw.Canvas, at vg.Point) {
	errorBar(c, chart.Ink, at.Sub(vg.Point{Y: 4}), at.Add(vg.Point{Y: 4}))
	chart.Marker{Fill: chart.Ink, Edge: chart.Ink}.Draw(c, at)
}

func seriesEntry(series int, label string) chart.Entry {
	colour := chart.Colours[series]
	return chart.Entry{Label: label, Symbol: chart.Marker{Shape: series, Fill: colour, Edge: colour}.Draw}
}
