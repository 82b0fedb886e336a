package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"mmrelay/analysis"
	"mmrelay/internal/core/digits"
	"mmrelay/result"
	"mmrelay/scenarios"
)

const (
	// maxLoad closes the set of stable settings, whose best may lie on its open edge.
	maxLoad  = 0.9999
	edgeLoad = 0.999

	// Flat is the share of the goal that a tie may lose, besides the analysis's error.
	Flat = 0.005
)

var errUncovered = errors.New("the analysis does not cover this")

// A problem is a search by the analysis. It remembers the best setting that it has been asked about.
type problem struct {
	*site
	ctx     context.Context
	free    []int     // the keys that it searches
	held    []float64 // the values of the others
	best    trial
	nearest trial // of the stable settings, the one that misses the constraints least
	err     error
}

type trial struct {
	values  []float64
	point   *result.Point
	cost    float64 // the goal's logarithm or coordinate, signed so that less is better; +Inf if not allowed
	load    float64
	excess  float64 // how far it is beyond the edge of stability or the worst constraint; at most 0 if it is allowed
	inexact bool
}

var worst = trial{cost: math.Inf(1), load: math.Inf(1), excess: math.Inf(1)}

func (s *site) byAnalysis(ctx context.Context) (answer, error) {
	p := &problem{site: s, ctx: ctx, best: worst, nearest: worst}
	for i, r := range s.ranges {
		if p.held = append(p.held, number(valueOf(&s.given, r.key))); !s.eagerRelayIsBest(r) {
			p.free = append(p.free, i)
		} else if s.given.Relay != "none" {
			p.held[i] = 1
		}
	}
	p.resolveWeakRelay()
	p.search()
	p.stepWholeKeys()
	if math.IsInf(p.best.cost, 1) {
		return answer{method: ByAnalysis, point: p.nearest.point}, p.err
	}
	p.tidy()
	point, err := analysis.Analyze(p.best.point.Params)
	if err != nil {
		return answer{method: ByAnalysis}, err
	}
	if p.best.load > edgeLoad {
		point.Warnings = append(point.Warnings, result.Warning{Code: "edge-of-stability", Message: fmt.Sprintf(
			"the best setting lies on the edge of stability, at relay_load %.4f, where the delay is very long; "+
				"back off from it, or optimise the delay", p.best.load)})
	}
	return answer{ByAnalysis, p.best.values, point, p.ties()}, p.err
}

// eagerRelayIsBest reports whether a key is q_r, and needs no search. With independent slots, an unbounded
// queue's throughput does not depend on it, and its length falls as q_r rises: see docs/compare.md.
func (s *site) eagerRelayIsBest(r span) bool {
	plain := s.Constraints == nil && (s.Goal.Name == "throughput" && !s.Goal.Least || s.Goal.Name == "delay" && s.Goal.Least)
	independent := s.given.Buffer == 0 && !mayAlign(s.given) && !slices.ContainsFunc(s.Keys, func(key string) bool { return key == "buffer" || key == "align_slots" })
	return r.key == "q_r" && !r.swept && plain && (independent || s.given.Relay == "none")
}

func mayAlign(s scenarios.Scenario) bool { return s.Alignment != "fixed" || s.AlignSlots > 0 }

func (p *problem) evaluate(values []float64) trial {
	t := worst
	if p.err == nil {
		p.err = p.ctx.Err()
	}
	s, valid := p.with(values)
	if p.err != nil || !valid {
		return t
	}
	if err := analysis.Check(s); err != nil {
		p.err = fmt.Errorf("%w: %w", errUncovered, err)
		return t
	}
	analyse := analysis.Sketch
	if p.Constraints != nil { // the winner will lie on one, and must not be found to break it
		analyse = analysis.Analyze
	}
	if t.point, p.err = analyse(s); p.err != nil {
		return t
	}
	t.values = values
	if load := t.point.Metrics["relay_load"]; s.Buffer > 0 || t.point.Metrics["relay_arrival_rate"].Mean == 0 && t.point.Stability == result.Stable {
		t.load = 0
	} else if load != nil {
		t.load = load.Mean
	}
	if t.load > maxLoad {
		t.excess = t.load - maxLoad + float64(min(len(p.Constraints), 1)) // worse than any stable setting
		return t
	}
	v, carried := p.Goal.Of(t.point), t.point.Metrics["throughput"]
	if t.excess = max(t.load-maxLoad, -p.slack(t.point)); v == nil || carried == nil || carried.Mean <= 0 {
		return t
	}
	switch t.inexact = !carried.Exact; {
	case t.excess > 0:
		if t.excess < p.nearest.excess {
			p.nearest = t
		}
	case p.Goal.IsKey():
		t.cost = p.Goal.cost(p.ranges[p.Goal.key].coordinate(v.Mean))
	default:
		// Where the analysis is rough, its error must not pass for a gain.
		size := max(v.Mean, 1e-300)
		t.cost = p.Goal.cost(math.Log(size)) + math.Log1p(max(v.Error/size-0.02, 0))
	}
	return t
}

// resolveWeakRelay stretches the range of q_u, if the relay is stable only where that is small.
func (p *problem) resolveWeakRelay() {
	i := slices.Index(p.Keys, "q_u")
	if i < 0 {
		return
	}
	values := slices.Clone(p.held)
	for _, k := range p.free {
		values[k] = p.ranges[k].at(0.5)
	}
	values[i] = 1 / float64(p.given.UEs)
	for load := p.evaluate(values).load; load > maxLoad && !math.IsInf(load, 1) && values[i] > 1e-12; load = p.evaluate(values).load {
		values[i] /= 2
	}
	p.ranges[i].resolve(values[i])
}

// at evaluates a point of the unit cube, and keeps it if it is the best so far.
func (p *problem) at(x []float64) trial {
	values := slices.Clone(p.held)
	for i, k := range p.free {
		values[k] = p.ranges[k].at(x[i])
	}
	t := p.evaluate(values)
	if t.cost < p.best.cost {
		p.best = t
	}
	return t
}

// stepWholeKeys moves each key that counts something for as long as that gains, choosing the other keys anew.
// The search by itself may stop on one of their stairs.
func (p *problem) stepWholeKeys() {
	reals := slices.DeleteFunc(slices.Clone(p.free), func(k int) bool { return p.ranges[k].whole })
	gains := func(k int, step float64) bool {
		before := p.best.cost
		p.free, p.held = reals, slices.Clone(p.best.values)
		if p.held[k] += step; p.ranges[k].holds(p.held[k]) {
			p.search()
		}
		return p.best.cost < before-1e-6
	}
	for moved := !math.IsInf(p.best.cost, 1); moved; {
		moved = false
		for k, r := range p.ranges {
			for _, step := range [...]float64{1, -1} {
				for ; r.whole && gains(k, step); step *= 2 {
					moved = true
				}
			}
		}
	}
}

// moved evaluates the best setting with another value of one key.
func (p *problem) moved(k int, value float64) trial {
	if !p.ranges[k].holds(value) || p.ranges[k].whole && value != math.Trunc(value) {
		return worst
	}
	values := slices.Clone(p.best.values)
	values[k] = value
	return p.evaluate(values)
}

// tidy gives each key its old value, or else the fewest digits, that serve as well as the best.
func (p *problem) tidy() {
	least, asGood := p.best.cost, 1e-8
	if p.Goal.IsKey() {
		asGood = 1e-4
	}
	for k, key := range p.Keys {
		found := p.best.values[k]
		candidates := []float64{number(valueOf(&p.given, key)), math.Round(found)}
		if key == "q_r" && found == 1 {
			continue
		}
		for n := 1; n <= 10; n++ {
			// On a constraint, only one of these two keeps it.
			unit := math.Pow10(int(math.Floor(math.Log10(math.Abs(found)))) - n + 1)
			candidates = append(candidates, digits.Round(found, n), digits.Round(digits.Round(found, n)+math.Copysign(unit, found-digits.Round(found, n)), n))
		}
		for _, value := range candidates {
			if p.ranges[k].whole && p.Goal.key == k {
				break
			}
			if t := p.moved(k, value); t.cost <= least+asGood {
				p.best = t
				break
			}
		}
	}
}

// ties moves each key alone, both ways, as far as the goal stays on its flat top.
func (p *problem) ties() (ties [][]float64) {
	v := p.Goal.Of(p.best.point)
	limit := p.best.cost + Flat + v.Error/max(v.Mean, 1e-300)
	for k, r := range p.ranges {
		for _, end := range [...]float64{0, 1} {
			if k == p.Goal.key {
				break
			}
			tie, x := p.best.values, r.coordinate(p.best.values[k])
			for step := (end - x) / 8; math.Abs(step) > 2e-4 && (end-x)*step > 0; {
				value := r.at(x + step)
				if !r.whole && value != r.low && value != r.high {
					value = digits.Round(value, 3)
				}
				if t := p.moved(k, value); t.cost <= limit && (!p.Goal.IsKey() || t.cost <= p.best.cost) {
					tie, x = t.values, x+step
				} else {
					step /= 2
				}
			}
			ties = append(ties, tie)
		}
	}
	return ties
}
