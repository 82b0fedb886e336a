package figure

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"mmrelay/analysis"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/output"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Data is a sweep with its results.
type Data struct {
	Sweep     *scenarios.Sweep
	simulated func(scenarios.Scenario) (*result.Point, error)
	dims      []dimension // those with more than one value, before Select
}

// FromFolder reads the results from a folder, as they are needed.
func FromFolder(f *store.Folder) *Data {
	return &Data{Sweep: f.Sweep, simulated: f.Point, dims: dimensionsOf(f.Sweep)}
}

// Pair returns point i. Its Simulation is nil if the folder lacks it, and its
// Analysis if that does not cover it.
func (d *Data) Pair(i int) (p output.Pair, err error) {
	s := d.Sweep.At(i)
	if p.Simulation, err = d.simulated(s); errors.Is(err, store.ErrMissing) {
		err = nil
	}
	if err == nil && analysis.Check(s) == nil {
		p.Analysis, err = analysis.Analyze(s)
	}
	return p, err
}

// along returns the points from the one at offset along a dimension.
func (d *Data) along(dim dimension, offset int) ([]output.Pair, error) {
	pairs := make([]output.Pair, len(dim.steps))
	for i, step := range dim.steps {
		var err error
		if pairs[i], err = d.Pair(offset + step.offset); err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// A dimension is an axis of the sweep, or its cases.
type dimension struct {
	key     string
	sets    []string   // the keys that vary along it
	axis    chart.Axis // without a range
	numeric bool       // the positions are its values
	ordered bool       // the steps ascend, so a line may join them
	steps   []step
}

type step struct {
	offset   int // from the point with the first value
	position float64
	value    string // as in "30°"
	label    string // as in "θ = 30°"
}

func (d dimension) positions() []float64 {
	positions := make([]float64, len(d.steps))
	for i, s := range d.steps {
		positions[i] = s.position
	}
	return positions
}

func dimensionsOf(sweep *scenarios.Sweep) []dimension {
	var dims []dimension
	stride, first := 1, sweep.At(0)
	for _, axis := range slices.Backward(sweep.Axes()) {
		dims = append(dims, axisDimension(axis, stride, &first))
		stride *= len(axis.Values)
	}
	dims = append(dims, caseDimension(sweep, stride))
	slices.Reverse(dims)
	return slices.DeleteFunc(dims, func(d dimension) bool { return len(d.steps) < 2 })
}

func axisDimension(axis scenarios.Axis, stride int, first *scenarios.Scenario) dimension {
	name := nameOf(axis.Key, first)
	if axis.Decibels {
		name.unit = "dB"
	}
	d := dimension{key: axis.Key, sets: []string{axis.Key}, ordered: true, axis: chart.Axis{Label: name.axisLabel(), Log: axis.Log, Whole: true}}
	for i, value := range axis.Values {
		s := step{offset: i * stride}
		switch v := value.(type) {
		case int64:
			s.position = float64(v)
		case float64:
			s.position, d.axis.Whole = v, false
		default:
			d.ordered = false
		}
		if axis.Decibels {
			s.position = 10 * math.Log10(s.position)
			value = s.position
		}
		s.value, s.label = name.describe(value)
		if s.value == unbounded {
			s.position = math.Inf(1)
		}
		d.steps = append(d.steps, s)
	}
	if !d.ordered {
		return d.categorical()
	}
	slices.SortStableFunc(d.steps, func(a, b step) int { return cmp.Compare(a.position, b.position) })
	d.steps = slices.CompactFunc(d.steps, func(a, b step) bool { return a.position == b.position })
	x := d.positions()
	if math.IsInf(x[0]+x[len(x)-1], 0) || x[0] == 0 && spansDecades(x[1:], 1000) {
		return d.categorical() // no scale has a place for all of them
	}
	d.numeric, d.axis.Log = true, !axis.Decibels && (axis.Log || spansDecades(x, 30))
	return d
}

// spansDecades reports whether ascending values, such as 1, 10, 100, are a log sweep over at least that factor.
func spansDecades(x []float64, factor float64) bool {
	return len(x) > 2 && x[0] > 0 && x[len(x)-1] >= factor*x[0] && x[len(x)/2] < x[len(x)-1]/4
}

func caseDimension(sweep *scenarios.Sweep, stride int) dimension {
	keys, _ := output.SplitVarying(sweep)
	d := dimension{key: "label", sets: keys}
	for offset := 0; offset < sweep.Len(); offset += stride {
		s := sweep.At(offset)
		label := s.Label
		if label == "" || !slices.Contains(keys, "label") {
			var settings []string
			for _, p := range output.Pick(&s, keys) {
				if _, setting := nameOf(p.Key, &s).describe(p.Value); setting != "" {
					settings = append(settings, setting)
				}
			}
			label = strings.Join(settings, ", ")
		}
		d.steps = append(d.steps, step{offset: offset, value: label, label: label})
	}
	return d.categorical()
}

func (d dimension) categorical() dimension {
	d.axis.Log, d.axis.Names = false, nil
	for i := range d.steps {
		d.steps[i].position = float64(i)
		d.axis.Names = append(d.axis.Names, d.steps[i].value)
	}
	return d
}

// combine returns every combination of the dimensions' steps, as steps.
func combine(dims []dimension) []step {
	all := []step{{}}
	for _, d := range dims {
		var next []step
		for _, a := range all {
			for _, b := range d.steps {
				next = append(next, step{offset: a.offset + b.offset, label: join(a.label, b.label)})
			}
		}
		all = next
	}
	return all
}

func join(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + ", " + b
}
