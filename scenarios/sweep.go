package scenarios

import (
	"fmt"
	"slices"
)

// A Sweep is the list of points that a scenario file describes: each [[case]]
// in turn, crossed with every combination of the [sweep] axes, the last axis
// varying fastest. Every point of a Sweep is valid. It is safe for concurrent use.
type Sweep struct {
	text      string
	overrides []string

	base   []setting // the top level's and the groups'
	groups int
	cases  [][]setting // at least one, perhaps empty
	axes   []axis
}

// An Axis is one swept key.
type Axis struct {
	Key      string
	Values   []any // as in a [Param]
	Log      bool  // written as a log range
	Decibels bool  // written in decibels; the values are ratios all the same
}

// A target is a key of the top level, or of the group with that number.
type target struct {
	key   *key
	group int // from 1; 0 is the top level
}

func (t target) String() string {
	if t.group == 0 {
		return t.key.Name
	}
	return fmt.Sprintf("group.%d.%s", t.group, t.key.Name)
}

// A setting gives a target its value.
type setting struct {
	target
	at    place
	value any
}

type axis struct {
	target
	at     place
	series series
	values []any // the series, parsed
}

// Len returns the number of points.
func (w *Sweep) Len() int {
	n := len(w.cases)
	for _, a := range w.axes {
		n *= len(a.values)
	}
	return n
}

// At returns point i, counting from 0.
func (w *Sweep) At(i int) Scenario {
	var room [16]setting
	return w.build(w.varied(room[:0], i))
}

// varied appends the settings that point i takes from its case and the axes.
func (w *Sweep) varied(settings []setting, i int) []setting {
	for _, a := range slices.Backward(w.axes) {
		settings = append(settings, setting{a.target, a.at, a.values[i%len(a.values)]})
		i /= len(a.values)
	}
	return append(settings, w.cases[i]...)
}

func (w *Sweep) build(varied []setting) Scenario {
	s, layers := defaults, [...][]setting{w.base, varied}
	for _, layer := range layers {
		for _, x := range layer {
			if x.group == 0 {
				store(x.key.field(&s), x.value)
			}
		}
	}
	if w.groups == 0 {
		return s
	}
	s.Groups = slices.Repeat([]Group{s.NewGroup()}, w.groups)
	for _, layer := range layers {
		for _, x := range layer {
			if x.group > 0 {
				store(x.key.groupField(&s.Groups[x.group-1]), x.value)
			}
		}
	}
	return s
}

// Axes lists the swept keys in file order.
func (w *Sweep) Axes() []Axis {
	axes := make([]Axis, len(w.axes))
	for i, a := range w.axes {
		axes[i] = Axis{a.String(), slices.Clone(a.values), a.series.log, a.series.decibels}
	}
	return axes
}

// Varying lists the keys that tell the points apart: those that a [[case]]
// sets, then the axes.
func (w *Sweep) Varying() []string {
	var names []string
	seen := map[target]bool{}
	for _, settings := range w.cases {
		for _, x := range settings {
			if !seen[x.target] {
				names, seen[x.target] = append(names, x.String()), true
			}
		}
	}
	for _, a := range w.axes {
		names = append(names, a.String())
	}
	return names
}

// Source returns the file's text, as UTF-8, and the overrides. [Parse] makes
// the same sweep from them.
func (w *Sweep) Source() (text string, overrides []string) {
	return w.text, slices.Clone(w.overrides)
}
