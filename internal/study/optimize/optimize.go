// Package optimize finds the best stable setting of a scenario under constraints:
// by the analysis where that covers the question, and else by simulation.
package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"mmrelay/analysis"
	"mmrelay/internal/batch/runner"
	"mmrelay/internal/core/caveats"
	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// An Optimum is the answer at one point: the result at the best setting, by the Method.
type Optimum struct {
	*result.Point
	Simulation *result.Point `json:"simulation"` // with random numbers that had no part in the choice; nil if no setting will do
	Method     string        `json:"method"`

	// Ties has, for each key, the least and the greatest value that cannot be told from the best.
	Ties map[string][2]float64 `json:"ties"`
}

// The methods.
const (
	ByAnalysis   = "analysis"
	BySimulation = "simulation"
)

// A site is a question at one of its points.
type site struct {
	*Question
	index  int
	given  scenarios.Scenario
	ranges []span // its own copy
}

// with returns the site's scenario with these values of the keys, unless they conflict with its others.
func (s *site) with(values []float64) (scenarios.Scenario, bool) {
	params := make([]scenarios.Param, len(values))
	for i, x := range values {
		params[i] = scenarios.Param{Key: s.Keys[i], Value: x}
	}
	scenario, err := s.Points.AtWith(s.index, params...)
	return scenario, err == nil
}

// Check returns an error if the question needs a metric of the analysis at a point which that does not cover.
func (q *Question) Check(s scenarios.Scenario) error {
	name := q.lacking(metric.Simulation)
	if name == "" {
		return nil
	}
	if other := q.lacking(metric.Analysis); other != "" {
		return fmt.Errorf("only the analysis gives %s, and only the simulation gives %s; use one of them", name, other)
	}
	if err := analysis.Check(s); err != nil {
		return fmt.Errorf("only the analysis gives %s, and %w", name, err)
	}
	return nil
}

// Best answers the question at its point with that index. If no setting will do, the optimum has no
// metrics, and a warning says why.
func (q *Question) Best(ctx context.Context, index int, r runner.Runner) (Optimum, error) {
	s := &site{q, index, q.Points.At(index), slices.Clone(q.ranges)}
	if i := slices.Index(q.Keys, "q_u"); i >= 0 {
		s.ranges[i].resolve(1 / float64(s.given.UEs)) // near which the best lies
	}
	found, err := answer{}, errUncovered
	if q.lacking(metric.Analysis) == "" {
		found, err = s.byAnalysis(ctx)
	}
	if errors.Is(err, errUncovered) && q.lacking(metric.Simulation) == "" {
		found, err = s.bySimulation(ctx, r)
	}
	if err != nil || found.values == nil {
		return s.noSetting(found), err
	}

	o := Optimum{Point: found.point, Method: found.method, Ties: map[string][2]float64{}}
	if o.Simulation, err = sim.Run(ctx, found.point.Params, sim.Options{Rules: r.Rules, Workers: r.Workers}); err != nil {
		return o, err
	}
	if found.method == BySimulation {
		fresh := *o.Simulation
		fresh.Histograms, fresh.Warnings = result.Histograms{}, slices.Concat(fresh.Warnings, s.unconfirmed(&fresh))
		o.Point = &fresh
	}
	for i, r := range s.ranges {
		best, ends := found.values[i], [2]float64{found.values[i], found.values[i]}
		for _, tie := range found.ties {
			ends = [2]float64{min(ends[0], tie[i]), max(ends[1], tie[i])}
		}
		o.Ties[r.key] = ends
		if (best == r.low && r.low > r.min || best == r.high && r.high < r.max) && (ends != [2]float64{r.low, r.high}) {
			o.Warnings = append(o.Warnings, result.Warning{Code: "edge-of-range", Message: fmt.Sprintf(
				"the best %s is at an end of the range searched, %s to %s; to look further, sweep it over a wider one", r.key, write(r.low), write(r.high))})
		}
	}
	return o, nil
}

// An answer is what a method found.
type answer struct {
	method string
	values []float64     // of the keys; nil if no setting will do
	point  *result.Point // there or, without values, at the stable setting that came nearest to the constraints, if any
	ties   [][]float64
}

// slack returns how far a point keeps within its tightest constraint, or -Inf if it lacks a value for one.
func (s *site) slack(p *result.Point) float64 {
	slack := math.Inf(1)
	for _, c := range s.Constraints {
		v := c.Of(p)
		if v == nil {
			return math.Inf(-1)
		}
		slack = min(slack, c.slack(v.Mean))
	}
	return slack
}

func (s *site) noSetting(found answer) Optimum {
	point := &result.Point{Params: s.given, Stability: result.Unstable, Metrics: result.Metrics{}}
	for _, m := range metric.From(map[string]metric.Source{ByAnalysis: metric.Analysis, BySimulation: metric.Simulation}[found.method]) {
		point.Metrics[m.Name] = nil
	}
	keys := strings.Join(s.Keys, ", ")
	warning := result.Warning{Code: "no-stable-setting", Message: fmt.Sprintf(
		"no setting of %s is stable and delivers packets; optimise more keys, or change the scenario", keys)}
	if near := found.point; near != nil {
		var settings, misses []string
		for _, key := range s.Keys {
			settings = append(settings, key+" = "+write(number(valueOf(&near.Params, key))))
		}
		for _, c := range s.Constraints {
			if v := c.Of(near); c.slack(v.Mean) < 0 {
				misses = append(misses, c.Name+" is "+write(v.Mean))
			}
		}
		point.Stability, warning = result.Undecided, result.Warning{Code: "no-feasible-setting", Message: fmt.Sprintf(
			"no stable setting of %s meets the constraints; the nearest is %s, where %s", keys, strings.Join(settings, ", "), strings.Join(misses, " and "))}
	}
	point.Warnings = append(caveats.Of(s.given), warning)
	return Optimum{Point: point, Method: found.method}
}

// unconfirmed warns unless a fresh run shows that the setting is stable and meets the constraints.
func (s *site) unconfirmed(fresh *result.Point) result.Warnings {
	if s.standing(fresh) == allowed {
		return nil
	}
	return result.Warnings{{Code: "not-confirmed", Message: "a fresh run cannot confirm that the best setting is stable and meets the constraints; " +
		"raise slots, or back off from it"}}
}

func write(x float64) string {
	if x == math.Trunc(x) {
		return fmt.Sprint(int64(x))
	}
	return digits.ForPeople(x, 'g', 4)
}
