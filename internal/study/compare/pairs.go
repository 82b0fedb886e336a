package compare

import (
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"mmrelay/scenarios"
)

// Pairs gives each point of a sweep its base.
type Pairs struct {
	sweep *scenarios.Sweep
	bases *scenarios.Sweep // the sweep under the base's settings

	perCase, basesPerCase int
	axes                  []pairedAxis
	onlyCase              int // the case that is the base of all others, or -1
	mostKept              int // bounds the memory for bases: those with higher numbers are fetched for each use
}

// A pairedAxis is an axis of the sweep, with how far a step along it moves among the bases.
type pairedAxis struct{ length, stride int }

// NewPairs pairs each point with the one that has the settings, each a KEY=VALUE, and is otherwise equal.
// If they are true of just one [[case]], that case is the base, however else it differs.
func NewPairs(sweep *scenarios.Sweep, settings []string) (*Pairs, error) {
	bases, err := sweep.With(settings...)
	if err != nil {
		return nil, errors.New(strings.ReplaceAll(err.Error(), "--set", "--base"))
	}
	p := &Pairs{sweep: sweep, bases: bases, perCase: 1, basesPerCase: 1, onlyCase: -1, mostKept: 2000}
	own, strides := sweep.Axes(), map[string]int{}
	for _, a := range slices.Backward(bases.Axes()) {
		if !slices.ContainsFunc(own, func(b scenarios.Axis) bool { return reflect.DeepEqual(a, b) }) {
			return nil, fmt.Errorf("--base gives %s a list or a range; want one value", a.Key)
		}
		strides[a.Key], p.basesPerCase = p.basesPerCase, p.basesPerCase*len(a.Values)
	}
	for _, a := range own {
		p.axes, p.perCase = append(p.axes, pairedAxis{len(a.Values), strides[a.Key]}), p.perCase*len(a.Values)
	}
	if len(own) == len(strides) {
		p.onlyCase = p.findCase()
	}
	if bases.Len()/p.basesPerCase != sweep.Len()/p.perCase { // a label has picked it
		if p.onlyCase = 0; bases.Len() > p.basesPerCase {
			return nil, errors.New("--base names more than one [[case]]; want one")
		}
	}
	for range p.all() {
		return p, nil
	}
	return nil, fmt.Errorf("every point has %s, so there is nothing to compare; sweep that key, or give it another value with --set",
		strings.Join(settings, " and "))
}

// findCase returns the one case that the settings do not change, or -1.
func (p *Pairs) findCase() int {
	found := -1
	for c := 0; c*p.perCase < min(p.sweep.Len(), p.bases.Len()); c++ {
		if differing(p.sweep.At(c*p.perCase), p.bases.At(c*p.perCase)) == nil {
			if found >= 0 {
				return -1
			}
			found = c
		}
	}
	return found
}

// A pair is a point with its base, which has a number to know it again by.
type pair struct {
	point, base scenarios.Scenario
	number      int
}

// all yields the points that are not their own base.
func (p *Pairs) all() iter.Seq[pair] {
	return func(yield func(pair) bool) {
		for i := range p.sweep.Len() {
			number, rest := 0, i
			for _, a := range slices.Backward(p.axes) {
				number, rest = number+rest%a.length*a.stride, rest/a.length
			}
			if p.onlyCase >= 0 {
				rest = p.onlyCase
			}
			number += rest * p.basesPerCase
			next := pair{p.sweep.At(i), p.bases.At(number), number}
			if differing(next.point, next.base) != nil && !yield(next) {
				return
			}
		}
	}
}

// differing lists the base's parameters that the point does not share.
func differing(point, base scenarios.Scenario) []scenarios.Param {
	own := point.Params()
	var params []scenarios.Param
	for i, p := range base.Params() {
		if p != own[i] {
			params = append(params, p)
		}
	}
	return params
}
