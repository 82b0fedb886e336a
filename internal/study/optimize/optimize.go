// Package optimize finds a scenario's best stable setting, by the analysis.
package optimize

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"mmrelay/analysis"
	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Keys lists the keys that can be optimised, and Goals the metrics.
var (
	Keys  = []string{"q_u", "q_uf", "q_ur", "q_r"}
	Goals = []string{"throughput", "delay"}
)

func field(s *scenarios.Scenario, key string) *float64 {
	return [...]*float64{&s.AttemptProb, &s.DirectionalProb, &s.ToRelayProb, &s.RelaySendProb}[slices.Index(Keys, key)]
}

const (
	// maxLoad closes the set of stable settings, whose best may lie on its open edge.
	maxLoad  = 0.9999
	edgeLoad = 0.999
)

// Best returns the analysis at the best stable values of the keys in over. If
// there are none, the point has no metrics and a warning "no-stable-setting".
func Best(ctx context.Context, s scenarios.Scenario, over []string, goal string) (*result.Point, error) {
	given, err := analysis.Analyze(s)
	if err != nil {
		return nil, err
	}
	p := &problem{ctx: ctx, base: s, goal: goal, best: trial{cost: math.Inf(1)}}
	for _, key := range over {
		if key != "q_r" || s.Relay != "none" && (s.Buffer > 0 || mayAlign(s)) {
			p.keys = append(p.keys, key)
		} else if s.Relay != "none" {
			// With independent slots, an unbounded queue's throughput does not depend on q_r,
			// and its length falls as q_r rises: see docs/analysis.md. So 1 is best.
			p.base.RelaySendProb = 1
		}
	}
	p.stretch = max(1, math.Log(p.smallAttemptProb())/math.Log(0.25))
	p.search()
	if p.err != nil {
		return nil, p.err
	}
	if math.IsInf(p.best.cost, 1) {
		return noSetting(given, over), nil
	}
	p.tidy()
	point, err := analysis.Analyze(p.best.scenario)
	if err == nil && p.best.load > edgeLoad {
		point.Warnings = append(point.Warnings, result.Warning{Code: "edge-of-stability", Message: fmt.Sprintf(
			"the best setting lies on the edge of stability, at relay_load %.4f, where the delay is very long; "+
				"back off from it, or optimise the delay", p.best.load)})
	}
	return point, err
}

func mayAlign(s scenarios.Scenario) bool { return s.Alignment != "fixed" || s.AlignSlots > 0 }

func noSetting(given *result.Point, over []string) *result.Point {
	given.Stability = result.Unstable
	for name := range given.Metrics {
		given.Metrics[name] = nil
	}
	given.Warnings = append(given.Warnings, result.Warning{Code: "no-stable-setting", Message: fmt.Sprintf(
		"no setting of %s is stable and delivers packets; optimise more keys, or change the scenario", strings.Join(over, ", "))})
	return given
}

// A problem remembers the best setting that it has been asked about.
type problem struct {
	ctx     context.Context
	base    scenarios.Scenario
	keys    []string
	goal    string
	stretch float64 // q_u is its coordinate to this power
	best    trial
	err     error
}

type trial struct {
	scenario scenarios.Scenario
	cost     float64 // the logarithm of the goal, signed so that less is better; +Inf if not allowed
	load     float64
	inexact  bool
}

func (p *problem) evaluate(s scenarios.Scenario) trial {
	t := trial{scenario: s, cost: math.Inf(1), load: math.Inf(1)}
	if p.err == nil {
		p.err = p.ctx.Err()
	}
	if p.err != nil {
		return t
	}
	point, err := analysis.Sketch(s)
	if err != nil {
		p.err = err
		return t
	}
	if load := point.Metrics["relay_load"]; s.Buffer > 0 || point.Metrics["relay_arrival_rate"].Mean == 0 && point.Stability == result.Stable {
		t.load = 0
	} else if load != nil {
		t.load = load.Mean
	}
	if v := point.Metrics[p.goal]; t.load <= maxLoad && v != nil && v.Mean > 0 {
		t.cost, t.inexact = math.Log(v.Mean), !v.Exact
		if m, _ := metric.Find(p.goal); !m.Lower {
			t.cost = -t.cost
		}
		// Where the analysis is rough, its error must not pass for a gain.
		t.cost += math.Log1p(max(v.Error/v.Mean-0.02, 0))
	}
	return t
}

// smallAttemptProb returns a q_u that the search must resolve, and so puts a
// quarter of the way along: 1/N, near which the best lies, or less if a weak
// relay is stable only there.
func (p *problem) smallAttemptProb() float64 {
	s := p.base
	s.AttemptProb = 1 / float64(s.UEs)
	if !slices.Contains(p.keys, "q_u") {
		return 1
	}
	for _, key := range p.keys {
		if key != "q_u" {
			*field(&s, key) = 0.5
		}
	}
	for load := p.evaluate(s).load; load > maxLoad && !math.IsInf(load, 1) && s.AttemptProb > 1e-12; load = p.evaluate(s).load {
		s.AttemptProb /= 2
	}
	return s.AttemptProb
}

// at evaluates a point of the unit cube, and keeps it if it is the best so far.
func (p *problem) at(x []float64) trial {
	s := p.base
	for i, key := range p.keys {
		value := min(max(x[i], 0), 1)
		if key == "q_u" {
			value = math.Pow(value, p.stretch)
		}
		*field(&s, key) = value
	}
	t := p.evaluate(s)
	if t.cost < p.best.cost {
		p.best = t
	}
	return t
}

// tidy gives each key its old value, or else the fewest digits, that serve as well as the best.
func (p *problem) tidy() {
	const asGood = 1e-8
	least := p.best.cost
	for _, key := range p.keys {
		found := *field(&p.best.scenario, key)
		candidates := []float64{*field(&p.base, key), math.Round(found)}
		for n := 1; n <= 10; n++ {
			candidates = append(candidates, digits.Round(found, n))
		}
		for _, value := range candidates {
			s := p.best.scenario
			*field(&s, key) = value
			if t := p.evaluate(s); t.cost <= least+asGood {
				p.best = t
				break
			}
		}
	}
}
