// Package figure chooses and draws the figure for a sweep's results.
package figure

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"mmrelay/analysis"
	"mmrelay/internal/batch/shell"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/chart"
	"mmrelay/scenarios"
)

// The kinds of figure.
const (
	Auto              = "auto"
	Curves            = "curves"
	HeatMap           = "heatmap"
	Winner            = "winner"
	Parts             = "parts"
	Tradeoff          = "tradeoff"
	DelayDistribution = "delay-distribution"
	QueueDistribution = "queue-distribution"
)

// Kinds lists them.
var Kinds = []string{Auto, Curves, HeatMap, Winner, Parts, Tradeoff, DelayDistribution, QueueDistribution}

// A Spec asks for a figure. What it leaves empty is chosen to suit the data.
type Spec struct {
	Kind  string
	X     string // a swept key
	Y     string // a metric
	Title string
}

// A Figure is a chart with its description.
type Figure struct {
	*chart.Chart
	Kind    string
	Caption string // marked text, as in package chart
	Fixed   string // the settings that it holds at their first value for lack of room, if any
}

// A SpecError says that the data cannot give the figure that was asked for.
type SpecError struct{ error }

// A layout says which dimension plays which part in a figure.
type layout struct {
	*Data
	first  scenarios.Scenario
	y      quantity
	x      dimension
	rest   []dimension
	picked []dimension // those that Select left one step
}

const (
	mostSeries  = 8
	fewestCells = 5 // along each side of a heat map that nobody asked for
)

// Draw makes the figure.
func (d *Data) Draw(spec Spec) (*Figure, error) {
	l, kind, err := d.arrange(spec)
	if err != nil {
		return nil, SpecError{err}
	}
	f, err := map[string]func() (*Figure, error){
		Curves: l.curves, HeatMap: l.heatMap, Winner: l.winner, Parts: l.parts, Tradeoff: l.tradeoff,
		DelayDistribution: l.delayDistribution, QueueDistribution: l.queueDistribution,
	}[kind]()
	if err != nil {
		return nil, err
	}
	f.Kind, f.Title = kind, strings.Join(strings.FieldsFunc(spec.Title, unicode.IsControl), " ")
	f.Fixed = firstLabels(l.rest)
	if shown := join(firstLabels(l.picked), f.Fixed); shown != "" {
		f.Legend = slices.Insert(f.Legend, 0, []chart.Entry{{Label: "Shown for " + shown}})
	}
	return f, nil
}

func firstLabels(dims []dimension) (labels string) {
	for _, dim := range dims {
		labels = join(labels, dim.steps[0].label)
	}
	return labels
}

func (d *Data) arrange(spec Spec) (l *layout, kind string, err error) {
	l = &layout{Data: d, first: d.Sweep.At(0)}
	for _, dim := range d.dims {
		if len(dim.steps) == 1 {
			l.picked = append(l.picked, dim)
		} else {
			l.rest = append(l.rest, dim)
		}
	}
	if l.y, err = findQuantity(cmp.Or(spec.Y, "throughput"), &l.first); err != nil {
		return nil, "", err
	}
	if l.y.From&metric.Simulation == 0 {
		if err := analysis.Check(l.first); err != nil {
			return nil, "", fmt.Errorf("--y %s comes from the analysis alone, and %w", spec.Y, err)
		}
	}
	slices.SortStableFunc(l.rest, func(a, b dimension) int { return b.rank() - a.rank() })
	kind = cmp.Or(spec.Kind, Auto)
	if kind == Auto {
		kind = l.suitableKind(spec)
	}
	isMap := kind == HeatMap || kind == Winner
	if need := map[string]int{HeatMap: 2, Winner: 3, Tradeoff: 1}[kind]; len(l.rest) < need {
		return nil, "", fmt.Errorf("--kind %s needs %d or more swept keys, with the cases counting as one; this scenario has %d",
			kind, need, len(l.rest))
	}
	switch {
	case spec.X != "":
		err = l.takeX(spec.X)
	case len(l.rest) == 0:
		l.x = dimension{steps: []step{{value: " "}}}.categorical()
	case isMap && isStrategy(l.rest[0].key) && !isStrategy(l.rest[1].key):
		// A map shows the best choice for each circumstance, so the choice goes upward.
		l.x = l.take(1)
	case isMap && !isStrategy(l.rest[1].key) && l.inFileOrder(l.rest[1]) < l.inFileOrder(l.rest[0]):
		l.x = l.take(1)
	default:
		l.x = l.take(0)
	}
	return l, kind, err
}

func (l *layout) inFileOrder(d dimension) int {
	return slices.IndexFunc(l.dims, func(other dimension) bool { return other.key == d.key })
}

func isStrategy(key string) bool { return strings.Contains(key, "q_") }

// rank says how well a dimension serves as an axis: a long one, and better one with an order.
func (d dimension) rank() int {
	if d.ordered {
		return 3 * len(d.steps)
	}
	return len(d.steps)
}

func (l *layout) suitableKind(spec Spec) string {
	switch {
	case len(l.rest) == 0 && spec.Y == "":
		return DelayDistribution
	case len(l.rest) < 2 || !l.rest[0].ordered || !l.rest[1].ordered:
		return Curves
	case spec.X == "" && len(l.rest[1].steps) >= fewestCells, len(l.rest[1].steps) > mostSeries,
		spec.X != "" && !strings.EqualFold(spec.X, l.rest[0].key) && len(l.rest[0].steps) > mostSeries:
		return HeatMap
	}
	return Curves
}

func (l *layout) take(i int) dimension {
	d := l.rest[i]
	l.rest = slices.Delete(l.rest, i, i+1)
	return d
}

func (l *layout) takeX(key string) error {
	wanted := canonicalKey(key, &l.first)
	var keys []string
	for i, d := range l.rest {
		if d.key == wanted {
			l.x = l.take(i)
			return nil
		}
		keys = append(keys, d.key)
	}
	if keys == nil {
		return fmt.Errorf("--x %s is not swept; this scenario has one point", key)
	}
	return fmt.Errorf("--x %s is not swept; want one of %s", key, strings.Join(keys, ", "))
}

// takeSeries takes as many of the other dimensions as give at most that many series.
func (l *layout) takeSeries(most int) []step {
	var taken []dimension
	count := 1
	for _, d := range l.dims { // in file order
		i := slices.IndexFunc(l.rest, func(r dimension) bool { return r.key == d.key })
		if i >= 0 && count*len(d.steps) <= most {
			taken, count = append(taken, l.take(i)), count*len(d.steps)
		}
	}
	series := combine(taken)
	for i := range series {
		series[i].offset += l.fixedOffset()
	}
	return series
}

// fixedOffset returns the point with the first step of each dimension that plays no part.
func (l *layout) fixedOffset() (offset int) {
	for _, d := range slices.Concat(l.rest, l.picked) {
		offset += d.steps[0].offset
	}
	return offset
}

// inSentence turns an axis label into words within a caption.
func inSentence(label string) string {
	if open := strings.LastIndex(label, " ("); open >= 0 {
		label = label[:open]
	}
	if len(label) > 1 && label[1] >= 'a' && !strings.HasPrefix(label, "Jain") {
		return strings.ToLower(label[:1]) + label[1:]
	}
	return cmp.Or(label, "the cases")
}

func (l *layout) against() string {
	if len(l.x.steps) < 2 {
		return ""
	}
	return " against " + inSentence(l.x.axis.Label)
}

// Command returns the command line that draws the spec from a folder into a file.
func (s Spec) Command(dir, file string) string {
	words := []string{"mmrelay", "plot", dir, "-o", file}
	for _, flag := range [...][2]string{{"--kind", s.Kind}, {"--x", s.X}, {"--y", s.Y}, {"--title", s.Title}} {
		if flag[1] != "" {
			words = append(words, flag[:]...)
		}
	}
	return shell.Join(words...)
}
