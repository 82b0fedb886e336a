package figure

import (
	"errors"
	"image/color"

	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
)

// winner colours each cell of a map by the series that does best there.
func (l *layout) winner() (*Figure, error) {
	y := l.take(0)
	rivals := l.takeSeries(mostSeries - 1) // the last colour is the grey of a tie
	if len(rivals) < 2 {
		return nil, SpecError{errors.New("--kind winner needs a third swept key, or cases, with 2 to 7 values to compare")}
	}
	layers := make([][][]output.Pair, len(rivals))
	var series []chart.Entry
	for i, rival := range rivals {
		var err error
		if layers[i], err = l.columns(y, rival.offset); err != nil {
			return nil, err
		}
		series = append(series, chart.Entry{Symbol: chart.BoxSymbol(chart.Colours[i]), Label: rival.label})
	}

	var n notes
	g, cells := newGrid(l.x, y), make([][]cell, len(l.x.steps))
	for i := range cells {
		for j := range y.steps {
			pairs := make([]output.Pair, len(layers))
			for k, layer := range layers {
				pairs[k] = layer[i][j]
			}
			cells[i] = append(cells[i], n.winningCell(l.y, pairs))
		}
	}
	best := "Highest "
	if l.y.Lower {
		best = "Lowest "
	}
	best += inSentence(l.y.label(&l.first))
	g.Legend = [][]chart.Entry{{{Label: best + " among the stable:"}}, append(series, n...)}
	g.Draw = func(a chart.Area) { g.draw(a, cells) }
	return &Figure{Chart: g.Chart, Caption: best + " over " + inSentence(l.x.axis.Label) + " and " + inSentence(y.axis.Label)}, nil
}

func (n *notes) winningCell(q quantity, pairs []output.Pair) cell {
	for _, p := range pairs {
		if p.Simulation == nil {
			return cell{blank, n.absent(q, p, chart.Ink)}
		}
	}
	best := q.best(pairs, q.mapped)
	if best < 0 {
		n.add("none is stable", chart.BoxSymbol(blank))
		return cell{colour: blank}
	}
	c, won := cell{chart.Colours[best], n.caveat(q, pairs[best], chart.Colours[best])}, q.mapped(pairs[best])
	for i, p := range pairs {
		switch v := q.mapped(p); {
		case stability(p) == result.Unstable:
			c.mark = n.cross("a rival is unstable", c.colour)
		case i != best && v != nil && !v.Analytical && v.Low <= won.High && won.Low <= v.High:
			tie := color.Gray{Y: 200}
			n.add("too close to call", chart.BoxSymbol(tie))
			return cell{colour: tie}
		}
	}
	return c
}
