package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
)

// A grid is a chart of cells, by column and row.
type grid struct {
	*chart.Chart
	xs, ys         []float64
	xEdges, yEdges []float64
}

func newGrid(x, y dimension) grid {
	g := grid{Chart: &chart.Chart{X: x.axis, Y: y.axis}, xs: x.positions(), ys: y.positions()}
	g.xEdges, g.yEdges = g.X.Edges(g.xs), g.Y.Edges(g.ys)
	g.X.Min, g.X.Max, g.Y.Min, g.Y.Max = g.xEdges[0], g.xEdges[len(g.xs)], g.yEdges[0], g.yEdges[len(g.ys)]
	return g
}

// A cell has a colour, and perhaps a mark.
type cell struct {
	colour color.Color
	mark   chart.Symbol
}

var blank = color.Gray{Y: 242}

func (g grid) draw(a chart.Area, cells [][]cell) {
	for i, column := range cells {
		for j, c := range column {
			// Each reaches a little under the next ones, so that no seams show.
			far := a.At(g.xEdges[i+1], g.yEdges[j+1])
			far = vg.Point{X: min(far.X+0.6, a.Max.X), Y: min(far.Y+0.6, a.Max.Y)}
			chart.Box(a.Canvas, c.colour, a.At(g.xEdges[i], g.yEdges[j]), far)
		}
	}
	for i, column := range cells {
		for j, c := range column {
			if c.mark != nil {
				c.mark(a.Canvas, a.At(g.xs[i], g.ys[j]))
			}
		}
	}
}

func (l *layout) columns(y dimension, offset int) ([][]output.Pair, error) {
	columns := make([][]output.Pair, len(l.x.steps))
	for i, step := range l.x.steps {
		var err error
		if columns[i], err = l.along(y, offset+step.offset); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// mapped returns the value that colours a cell.
func (q quantity) mapped(p output.Pair) *result.Value {
	if q.simulated() {
		return q.shown(p)
	}
	return q.of(p.Analysis)
}

func (l *layout) heatMap() (*Figure, error) {
	y := l.take(0)
	columns, err := l.columns(y, l.fixedOffset())
	if err != nil {
		return nil, err
	}
	g := newGrid(l.x, y)

	var n notes
	best, pairs := "best ", slices.Concat(columns...)
	if slices.ContainsFunc(pairs, func(p output.Pair) bool { return stability(p) == result.Unstable }) {
		best += "stable "
	}
	if name := nameOf(y.key, &l.first); name.symbol != "" {
		best += name.symbol + " "
	}
	g.Scale = l.colourScale(pairs)
	analysed := l.y.bestRows(columns, func(p output.Pair) *result.Value { return l.y.of(p.Analysis) })
	simulated := l.y.bestRows(columns, l.y.shown)
	if slices.Max(analysed) >= 0 && !isStrategy(y.key) {
		simulated = []int{-1} // along other keys the best is often a plateau, where a run picks at random
	}
	dot := chart.Marker{Fill: chart.White, Edge: color.RGBA{A: 255}}
	if slices.Max(analysed) >= 0 {
		n.add(best+"by "+l.y.analysisLabel(pairs), chart.Both(chart.LineSymbol(bestUnder), chart.LineSymbol(bestOver)))
	}
	if slices.Max(simulated) >= 0 {
		n.add(best+"by simulation", dot.Draw)
	}
	cells := make([][]cell, len(columns))
	for i, column := range columns {
		for _, p := range column {
			cells[i] = append(cells[i], n.cell(l.y, p, g.Scale))
		}
	}
	g.Legend = [][]chart.Entry{n}
	g.Draw = func(a chart.Area) {
		g.draw(a, cells)
		if slices.Max(analysed) >= 0 {
			g.drawBest(a, analysed)
		} else {
			g.drawBest(a, simulated)
		}
		for i, row := range simulated {
			if row >= 0 && len(simulated) <= 60 {
				dot.Draw(a.Canvas, a.At(g.xs[i], g.ys[row]))
			}
		}
	}
	return &Figure{Chart: g.Chart, Caption: l.y.Label + " over " + inSentence(l.x.axis.Label) + " and " + inSentence(y.axis.Label)}, nil
}

func (l *layout) colourScale(pairs []output.Pair) *chart.Scale {
	var values []float64
	for _, p := range pairs {
		if v := l.y.mapped(p); v != nil {
			values = append(values, v.Mean)
		}
	}
	scale := &chart.Scale{Axis: chart.Axis{Label: l.y.label(&l.first)}}
	if len(values) > 0 {
		// Delays near the edge of stability would take all the colours.
		scale.Log = l.y.Lower && slices.Min(values) > 0 && slices.Max(values) > 6*slices.Min(values)
	}
	if scale.Fit(values...); len(values) > 0 && slices.Min(values) < slices.Max(values) {
		scale.Min, scale.Max = slices.Min(values), slices.Max(values)
	}
	return scale
}

func (n *notes) cell(q quantity, p output.Pair, scale *chart.Scale) cell {
	v := q.mapped(p)
	if v == nil {
		return cell{blank, n.absent(q, p, chart.Ink)}
	}
	colour := scale.Colour(v.Mean)
	return cell{colour, n.caveat(q, p, colour)}
}

// caveat returns the mark on a coloured cell whose queue is unstable or whose run was too short.
func (n *notes) caveat(q quantity, p output.Pair, under color.Color) (mark chart.Symbol) {
	switch {
	case stability(p) == result.Unstable:
		mark = n.cross(unstableLabel, under)
	case q.shaky(p):
		mark = func(c draw.Canvas, at vg.Point) {
			chart.Box(c, chart.White, at.Sub(vg.Point{X: 1, Y: 1}), at.Add(vg.Point{X: 1, Y: 1}))
			chart.Box(c, color.Black, at.Sub(vg.Point{X: 0.55, Y: 0.55}), at.Add(vg.Point{X: 0.55, Y: 0.55}))
		}
		n.add(shakyLabel, mark)
	}
	return mark
}

// cross returns a small × that shows against a colour.
func (n *notes) cross(label string, under color.Color) chart.Symbol {
	in := func(ink color.Color) chart.Symbol {
		return func(c draw.Canvas, at vg.Point) { chart.Cross(c, ink, at, 1.3) }
	}
	n.add(label, in(color.Black))
	if color.GrayModel.Convert(under).(color.Gray).Y < 105 {
		return in(chart.White)
	}
	return in(color.Black)
}

// bestRows returns the row of each column's best stable value, or −1.
func (q quantity) bestRows(columns [][]output.Pair, value func(output.Pair) *result.Value) []int {
	rows := make([]int, len(columns))
	for i, column := range columns {
		rows[i] = q.best(column, value)
	}
	return rows
}

func (q quantity) best(pairs []output.Pair, value func(output.Pair) *result.Value) int {
	best, highest := -1, math.Inf(-1)
	for i, p := range pairs {
		if v := value(p); v != nil && stability(p) == result.Stable {
			score := v.Mean
			if q.Lower {
				score = -score
			}
			if score-1e-6*math.Abs(score) > highest { // a tie within the quadrature's error goes to the first
				best, highest = i, score
			}
		}
	}
	return best
}

var (
	bestUnder = draw.LineStyle{Color: color.Black, Width: 2}
	bestOver  = draw.LineStyle{Color: chart.White, Width: 1.1}
)

// drawBest joins the best cells. Where the best leaps, the cells between are
// not the best of anything, so the line breaks.
func (g grid) drawBest(a chart.Area, rows []int) {
	var pieces [][]vg.Point
	joins := func(i int) bool { // with the column before
		return i > 0 && i < len(rows) && rows[i] >= 0 && rows[i-1] >= 0 && 3*max(rows[i]-rows[i-1], rows[i-1]-rows[i]) <= max(len(g.ys), 3)
	}
	for i, row := range rows {
		if row < 0 {
			continue
		}
		if !joins(i) {
			pieces = append(pieces, []vg.Point{a.At(g.xEdges[i], g.ys[row])})
		}
		last := &pieces[len(pieces)-1]
		if *last = append(*last, a.At(g.xs[i], g.ys[row])); !joins(i + 1) {
			*last = append(*last, a.At(g.xEdges[i+1], g.ys[row]))
		}
	}
	a.StrokeLines(bestUnder, pieces...)
	a.StrokeLines(bestOver, pieces...)
}
