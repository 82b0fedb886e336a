package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"mmrelay/internal/show/chart"
	"mmrelay/result"
)

func (l *layout) delayDistribution() (*Figure, error) {
	return l.distribution("Distribution of the delay", "Delay d (slots)", "Share of packets with delay ≥ d",
		func(h result.Histograms) *result.Histogram { return h.Delay })
}

func (l *layout) queueDistribution() (*Figure, error) {
	return l.distribution("Distribution of the relay's queue", "Queue length k (packets)", "Share of slots with queue ≥ k",
		func(h result.Histograms) *result.Histogram { return h.Queue })
}

// A tail is the share of a histogram at or above each of its values.
type tail struct{ values, shares []float64 }

func tailOf(h *result.Histogram) (t tail) {
	var total int64
	for _, count := range h.Count {
		total += count
	}
	above := total
	for i, count := range h.Count {
		t.values, t.shares = append(t.values, float64(h.From[i])), append(t.shares, float64(above)/float64(total))
		above -= count
	}
	return t
}

// distribution draws the tails of a few points, spread over the x dimension, on a log scale.
func (l *layout) distribution(caption, xLabel, yLabel string, of func(result.Histograms) *result.Histogram) (*Figure, error) {
	const most = 6
	c := &chart.Chart{X: chart.Axis{Label: xLabel, Whole: true}, Y: chart.Axis{Label: yLabel, Log: true}, Grid: true}
	var series []chart.Entry
	var tails []tail
	var styles []draw.LineStyle
	values, shares := []float64{0, 1}, []float64{1, 0.1}
	count, steady := min(len(l.x.steps), most), l.y.like("delay")
	for i := range count {
		step := l.x.steps[i*(len(l.x.steps)-1)/max(count-1, 1)]
		p, err := l.Pair(l.fixedOffset() + step.offset)
		if err != nil {
			return nil, err
		}
		style := chart.Line(chart.Colours[i])
		entry := chart.Entry{Symbol: chart.LineSymbol(style), Label: step.label}
		var why notes
		switch {
		case stability(p) == result.Unstable || p.Simulation == nil || of(p.Simulation.Histograms) == nil:
			entry.Symbol = why.absent(steady, p, chart.Colours[i])
			entry.Label = join(step.label, why[0].Label)
		case steady.shaky(p):
			style = chart.Dashed(chart.Colours[i])
			entry = chart.Entry{Symbol: chart.LineSymbol(style), Label: join(step.label, shakyLabel)}
			fallthrough
		default:
			t := tailOf(of(p.Simulation.Histograms))
			tails, styles = append(tails, t), append(styles, style)
			values, shares = append(values, t.values...), append(shares, t.shares...)
		}
		if entry.Label != "" {
			series = append(series, entry)
		}
	}
	c.X.Fit(values...)
	c.Y.Fit(shares...)
	c.Legend = [][]chart.Entry{series}
	few := slices.Max(values) <= 40
	c.Draw = func(a chart.Area) {
		for i, t := range tails {
			var points []vg.Point
			for j, value := range t.values {
				points = append(points, a.At(value, t.shares[j]))
				if colour := styles[i].Color.(color.RGBA); few {
					chart.Marker{Fill: colour, Edge: colour}.Draw(a.Canvas, points[j])
				}
			}
			a.StrokeLines(styles[i], points)
		}
	}
	return &Figure{Chart: c, Caption: caption + ", simulated"}, nil
}
