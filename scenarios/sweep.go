package scenarios

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Sweep is the list of points that a scenario file describes: each [[case]]
// in turn, crossed with every combination of the [sweep] axes, the last axis
// varying fastest. Every point of a Sweep is valid. It is safe for concurrent use.
type Sweep struct {
	name      string
	text      string
	overrides []string
	rules     Rules
	keys      []*key // with the rules'

	base        []setting // the top level's and the groups'
	groups      int
	groupByName map[string]int
	cases       [][]setting // at least one, perhaps empty
	axes        []axis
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
	at        place
	value     any
	writtenDB bool
}

type axis struct {
	target
	at     place
	series series
	values []any // the series, parsed

	writtenDB bool // some of a list's values were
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

// AtWith returns point i as it would be if the file gave some keys other values.
// Their names are as in [Scenario.Params]. The error says why that point is not valid.
func (w *Sweep) AtWith(i int, params ...Param) (Scenario, error) {
	r, settings := reader{Sweep: w}, w.varied(nil, i)
	for _, p := range params {
		e := &entry{key: p.Key, value: p.Value}
		if to, ok := r.findTarget(e, p.Key); ok {
			if x, ok := r.readSetting(to, e); ok {
				settings = append(settings, x)
			}
		}
	}
	if len(r.list) > 0 {
		return Scenario{}, errors.New(r.list[0].message)
	}
	s := w.build(settings)
	if found := s.conflicts(); len(found) > 0 {
		return Scenario{}, errors.New(found[0].message)
	}
	return s, nil
}

// With returns the sweep under further overrides, as for [Parse].
func (w *Sweep) With(overrides ...string) (*Sweep, error) {
	return w.rules.Parse(w.name, strings.NewReader(w.text), slices.Concat(w.overrides, overrides)...)
}

// varied appends the settings that point i takes from its case and the axes.
func (w *Sweep) varied(settings []setting, i int) []setting {
	for _, a := range slices.Backward(w.axes) {
		settings = append(settings, setting{target: a.target, at: a.at, value: a.values[i%len(a.values)]})
		i /= len(a.values)
	}
	return append(settings, w.cases[i]...)
}

func (w *Sweep) build(varied []setting) Scenario {
	s, layers := defaults, [...][]setting{w.base, varied}
	s.Rules = w.rules
	for _, layer := range layers {
		for _, x := range layer {
			if x.group == 0 {
				x.key.set(&s, x.value)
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

// InDecibels lists the keys of which some value was written in decibels.
func (w *Sweep) InDecibels() (names []string) {
	for _, x := range slices.Concat(w.base, slices.Concat(w.cases...)) {
		if x.writtenDB {
			names = append(names, x.String())
		}
	}
	for _, a := range w.axes {
		if a.series.decibels || a.writtenDB {
			names = append(names, a.String())
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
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

// Source returns the file's text, as UTF-8, and the overrides. [Rules.Parse]
// makes the same sweep from them.
func (w *Sweep) Source() (text string, overrides []string) {
	return w.text, slices.Clone(w.overrides)
}
