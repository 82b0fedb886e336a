// Package compare holds each point of a sweep against a base, by their paired differences.
package compare

import (
	"context"
	"encoding/json"
	"iter"
	"slices"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// A Comparison is a point's result, and how it differs from its base's.
type Comparison struct {
	*result.Point
	Base             Base          `json:"base"`
	Differences      Differences   `json:"differences"`
	GroupDifferences []Differences `json:"group_differences,omitempty"`
}

// A Base is what a point is compared with.
type Base struct {
	*result.Point
	Differing []scenarios.Param `json:"-"` // its parameters that the point does not share
}

// Differences has an entry for each metric, which is nil unless both points have a value.
type Differences map[string]*Difference

// A Difference is a point's metric less its base's.
type Difference struct {
	Absolute *result.Value
	Percent  *result.Value // of the base; nil if that is 0
	Verdict  string        // "better", "worse", "higher", "lower", "same" or [CannotTell]
}

// CannotTell is the verdict on a difference whose interval holds 0, or is unknown.
const CannotTell = "cannot tell"

// MarshalJSON writes mean, low and high, then the percent and the verdict.
func (d *Difference) MarshalJSON() ([]byte, error) {
	value, _ := d.Absolute.MarshalJSON() // which never fails
	rest, err := json.Marshal(map[string]any{"percent": d.Percent, "verdict": d.Verdict})
	if err != nil {
		return nil, err
	}
	return slices.Concat(value[:len(value)-1], []byte(","), rest[1:]), nil
}

// Verdict says in a word what a difference in a metric shows.
func Verdict(name string, difference *result.Value) string {
	m, _ := metric.Find(name)
	higher := difference.Low > 0
	switch {
	case difference.Low == 0 && difference.High == 0:
		return "same"
	case !higher && !(difference.High < 0):
		return CannotTell
	case (m.Higher || m.Lower) && higher == m.Higher:
		return "better"
	case m.Higher || m.Lower:
		return "worse"
	case higher:
		return "higher"
	}
	return "lower"
}

// Pools compares a point's pool with its base's. The comparison has the warnings of both.
func Pools(own, base *sim.Pool) (*Comparison, error) {
	point, err := own.Result()
	if err != nil {
		return nil, err
	}
	other, err := base.Result()
	if err != nil {
		return nil, err
	}
	c := &Comparison{Point: point, Base: Base{other, differing(point.Params, other.Params)}}
	point.Histograms, other.Histograms = result.Histograms{}, result.Histograms{}
	for _, w := range other.Warnings {
		if !slices.Contains(point.Warnings, w) && w.Code != "idle-key" { // such as a key of the other rule
			point.Warnings = append(point.Warnings, result.Warning{Code: w.Code, Message: "for the base, " + w.Message})
		}
	}
	for group := range 1 + min(len(point.Groups), len(other.Groups)) {
		absolute, percent, err := own.Less(base, group)
		if err != nil {
			return nil, err
		}
		differences := Differences{}
		for name, v := range absolute {
			if differences[name] = nil; v != nil {
				differences[name] = &Difference{v, percent[name], Verdict(name, v)}
			}
		}
		if group == 0 {
			c.Differences = differences
		} else {
			c.GroupDifferences = append(c.GroupDifferences, differences)
		}
	}
	return c, nil
}

// A Source hands emit the pool of each point in order, or nil for one that it lacks.
type Source func(ctx context.Context, points iter.Seq[scenarios.Scenario], emit func(*sim.Pool) error) error

// Each hands emit the comparisons in order. It returns how many it could not make for want of a pool.
func (p *Pairs) Each(ctx context.Context, source Source, emit func(*Comparison) error) (missing int, err error) {
	next, stop := iter.Pull2(p.needed())
	defer stop()
	kept := map[int]*sim.Pool{}
	points := func(yield func(scenarios.Scenario) bool) {
		for s := range p.needed() {
			if !yield(s) {
				return
			}
		}
	}
	err = source(ctx, points, func(pool *sim.Pool) error {
		_, use, _ := next()
		base := kept[min(use.number, p.mostKept)]
		switch {
		case use.isBase:
			kept[min(use.number, p.mostKept)] = pool
			return nil
		case pool == nil || base == nil:
			missing++
			return nil
		}
		c, err := Pools(pool, base)
		if err != nil {
			return err
		}
		return emit(c)
	})
	return missing, err
}

// A use says that a pool is the base with that number, or is to be compared with it.
type use struct {
	number int
	isBase bool
}

// needed yields the points, each after its base unless that is kept.
func (p *Pairs) needed() iter.Seq2[scenarios.Scenario, use] {
	return func(yield func(scenarios.Scenario, use) bool) {
		kept := map[int]bool{}
		for pair := range p.all() {
			if !kept[pair.number] && !yield(pair.base, use{pair.number, true}) || !yield(pair.point, use{pair.number, false}) {
				return
			}
			if pair.number < p.mostKept {
				kept[pair.number] = true
			}
		}
	}
}
