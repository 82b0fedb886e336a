package figure

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/sheet"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A quantity is a metric of the whole network, or of one group.
type quantity struct {
	metric.Metric
	group int  // from 1
	alone bool // it is to come from the analysis alone
}

func findQuantity(name string, s *scenarios.Scenario) (quantity, error) {
	var q quantity
	bare := canonicalKey(name, s)
	if parts := strings.Split(bare, "."); len(parts) == 3 && parts[0] == "group" {
		if bare, q.group = parts[2], groupNumber(parts[1], s); q.group == 0 {
			return q, fmt.Errorf("--y %s names no group; the scenario has %d", name, len(s.Groups))
		}
	}
	var ok bool
	if q.Metric, ok = metric.Find(bare); !ok {
		return q, fmt.Errorf("--y %s is not a metric; `mmrelay help metrics` lists them", name)
	}
	if q.group > 0 && q.From&metric.Group == 0 {
		return q, fmt.Errorf("--y %s: %s is a metric of the whole network, not of a group", name, bare)
	}
	return q, nil
}

// groupNumber finds a group by its name or number, or returns 0.
func groupNumber(name string, s *scenarios.Scenario) int {
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(s.Groups) {
		return n
	}
	return 1 + slices.IndexFunc(s.Groups, func(g scenarios.Group) bool { return strings.EqualFold(g.Name, name) })
}

func (q quantity) of(p *result.Point) *result.Value {
	switch {
	case p == nil, q.group > len(p.Groups):
		return nil
	case q.group > 0:
		return p.Groups[q.group-1].Metrics[q.Name]
	}
	return p.Metrics[q.Name]
}

func (q quantity) label(s *scenarios.Scenario) string {
	if q.group > 0 {
		return withUnit(q.Label+" of "+output.GroupName(s.Groups[q.group-1].Name, q.group-1), q.Unit)
	}
	return withUnit(q.Label, q.Unit)
}

// stability is the analysis's verdict, which is exact, or failing that the run's.
func stability(p output.Pair) result.Stability {
	switch {
	case p.Analysis != nil:
		return p.Analysis.Stability
	case p.Simulation != nil:
		return p.Simulation.Stability
	}
	return result.Stable
}

// shaky reports whether a run warned that its interval for the quantity cannot be trusted.
func (q quantity) shaky(p output.Pair) bool {
	return q.Steady && p.Simulation != nil && p.Simulation.Warnings.Has("run-too-short")
}

// shown returns the simulated value to draw. An unstable queue has no delay, whatever one run saw.
func (q quantity) shown(p output.Pair) *result.Value {
	if q.Steady && stability(p) == result.Unstable {
		return nil
	}
	return q.of(p.Simulation)
}

func (q quantity) simulated() bool { return q.From&metric.Simulation != 0 && !q.alone }

// leading returns the value that stands for a point where only one can.
func (q quantity) leading(p output.Pair) *result.Value {
	if q.simulated() {
		return q.shown(p)
	}
	return q.of(p.Analysis)
}

// source says where that value comes from.
func (q quantity) source() string {
	if q.simulated() {
		return Simulation
	}
	return Analysis
}

// like returns another metric of the same group.
func (q quantity) like(name string) quantity {
	q.Metric, _ = metric.Find(name)
	return q
}

// column names the quantity as results do.
func (q quantity) column() string { return sheet.Column{Metric: q.Name, Group: q.group}.String() }

// wantsLog reports whether the values span so much that a linear scale would flatten most of them.
func (q quantity) wantsLog(values []float64) bool {
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(v > 0) })
	if !q.Lower || len(positive) < 3 {
		return false
	}
	slices.Sort(positive)
	most := positive[len(positive)-1]
	return most > 20*positive[0] && most > 4*positive[len(positive)/2]
}
