package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"mmrelay/internal/batch/runner"
	"mmrelay/internal/core/digits"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// startingSide is the number of candidates along each key at the start, by the number of keys.
var startingSide = [...]int{1: 17, 2: 9, 3: 5, 4: 4}

const (
	// Lengths are in units of the scenario's slots.
	firstLength = 0.25
	longest     = 64
	patience    = 4   // with a candidate that has no values, such as one on the edge of stability
	roundBudget = 256 // for all the candidates of a round, at the leader's cost for a slot

	mostHalvings = 7
	mostMoves    = 40

	// A candidate is judged many times, so each judgement must be surer than one would need to be.
	raceConfidence = 0.99

	// otherSeeds keeps the race's random numbers apart from those that confirm its winner.
	otherSeeds = 1 << 62
)

// A standing says what a run shows of a setting.
type standing int

const (
	allowed standing = iota // it is stable and meets the constraints
	likely                  // its means do, but not all of its intervals
	unlikely
	barred
)

func (s *site) standing(p *result.Point) standing {
	switch {
	case p.Stability == result.Unstable, p.Metrics["throughput"].High == 0:
		return barred
	case p.Stability == result.Undecided, s.Goal.Of(p) == nil, p.Metrics["throughput"].Mean == 0:
		return max(unlikely, s.constraintsAt(p))
	case p.Warnings.Has("run-too-short") && s.slack(p) > -1.0/3: // its intervals prove nothing, unless it is off by a factor of 2
		return min(max(likely, s.constraintsAt(p)), unlikely)
	}
	return s.constraintsAt(p)
}

func (s *site) constraintsAt(p *result.Point) standing {
	found := allowed
	for _, c := range s.Constraints {
		v := c.Of(p)
		if v == nil {
			found = max(found, unlikely)
			continue
		}
		switch surely, maybe := c.Holds(v); {
		case !maybe:
			return barred
		case c.slack(v.Mean) < 0:
			found = max(found, unlikely)
		case !surely:
			found = max(found, likely)
		}
	}
	return found
}

// A candidate is a setting in the race, with its latest run.
type candidate struct {
	values   []float64
	scenario scenarios.Scenario
	length   float64
	pool     *sim.Pool
	point    *result.Point
	standing standing
}

// A race is a search by simulation. Round by round, it runs the candidates that are still in doubt four times as long.
type race struct {
	*site
	runner  runner.Runner
	field   []*candidate // those that may still be the best; after a round, the leader first
	entered map[string]bool
	nearest *result.Point
}

// bySimulation races a grid, and then ever closer neighbours of its winner.
func (s *site) bySimulation(ctx context.Context, with runner.Runner) (answer, error) {
	r := &race{site: s, runner: with, entered: map[string]bool{}}
	side, centre := startingSide[len(s.Keys)], slices.Repeat([]float64{0.5}, len(s.Keys))
	step := 1 / float64(side-1)
	fresh := r.enter(centre, side, step)
	for halvings, moves := 0, 0; ; moves++ {
		before := r.leader()
		if err := r.run(ctx); err != nil {
			return answer{method: BySimulation}, err
		}
		leader := r.leader()
		if leader == nil && r.nearest == nil {
			return answer{method: BySimulation}, nil
		}
		for k, key := range s.Keys {
			centre[k] = s.ranges[k].coordinate(number(valueOf(&cmp.Or(leader, &candidate{point: r.nearest}).point.Params, key)))
		}
		// If all the newcomers are still in doubt, closer ones would be too.
		flat := moves > 0 && leader != nil && !slices.ContainsFunc(fresh, func(c *candidate) bool { return !slices.Contains(r.field, c) })
		if moves == 0 || leader == before {
			step, halvings = step/2, halvings+1
		}
		if moves == mostMoves || (flat && len(fresh) > 0 || halvings > mostHalvings) && (leader == nil || r.settled(leader)) {
			break
		}
		fresh = r.enter(centre, 3, step)
	}
	return r.answer(), nil
}

// leader returns the best candidate, unless none seems to meet the constraints.
func (r *race) leader() *candidate {
	if len(r.field) == 0 || r.field[0].point == nil || r.field[0].standing > likely {
		return nil
	}
	return r.field[0]
}

// settled reports whether a candidate's neighbours have been tried in the keys that count something.
func (r *race) settled(c *candidate) bool {
	for k, span := range r.ranges {
		for _, step := range [...]float64{-1, 1} {
			values := slices.Clone(c.values)
			if values[k] += step; span.whole && k == r.Goal.key && span.holds(values[k]) && !r.entered[fmt.Sprint(values)] {
				return false
			}
		}
	}
	return true
}

// enter adds the settings of a grid around a centre that have not been tried.
func (r *race) enter(centre []float64, side int, step float64) (fresh []*candidate) {
	for _, cell := range combin.Cartesian(slices.Repeat([]int{side}, len(centre))) {
		values := make([]float64, len(centre))
		for k, span := range r.ranges {
			away := float64(cell[k]) - float64(side-1)/2
			x := centre[k] + away*step
			if values[k] = span.at(x); side == 3 && span.whole && values[k] == span.at(centre[k]) {
				values[k] += away
			} else if !span.whole {
				values[k] = shortest(span, x, step/8)
			}
			values[k] = min(max(values[k], span.low), span.high)
		}
		if s, valid := r.with(values); !r.entered[fmt.Sprint(values)] {
			if r.entered[fmt.Sprint(values)] = true; valid {
				fresh = append(fresh, &candidate{values: values, scenario: s, standing: unlikely})
			}
		}
	}
	r.field = append(r.field, fresh...)
	return fresh
}

// shortest returns a value with few digits that lies near a coordinate.
func shortest(r span, x, near float64) float64 {
	for n := 1; ; n++ {
		if value := digits.Round(r.at(x), n); n == 12 || r.at(x-near) <= value && value <= r.at(x+near) {
			return value
		}
	}
}

// run races the field until one is left, or the slots for a round are spent.
func (r *race) run(ctx context.Context) error {
	for length := firstLength; length <= longest; length *= 4 {
		var due []*candidate
		budget := roundBudget * runner.Cost(&cmp.Or(r.leader(), &candidate{scenario: r.given}).scenario)
		for _, c := range r.field { // the likeliest first
			if c.length >= length || c.standing == allowed && (r.Goal.IsKey() || len(r.field) == 1) {
				continue
			}
			if cost := length * runner.Cost(&c.scenario); cost <= budget || c.length == 0 {
				due, budget = append(due, c), budget-cost
			}
		}
		if err := r.simulate(ctx, due, length); err != nil {
			return err
		}
		if err := r.judge(); err != nil {
			return err
		}
	}
	return nil
}

func (r *race) slots(length float64) int64 {
	return int64(min(max(length*float64(r.given.Slots), float64(min(r.given.Slots, 1000))), 1e12/float64(r.given.Replications)))
}

func (r *race) simulate(ctx context.Context, due []*candidate, length float64) error {
	points := make([]scenarios.Scenario, len(due))
	for i, c := range due {
		s := c.scenario
		s.Slots, s.Precision, s.Seed, s.Confidence = r.slots(length), 0, s.Seed^otherSeeds, max(s.Confidence, raceConfidence)
		points[i] = s
	}
	return r.runner.Pools(ctx, slices.Values(points), func(pool *sim.Pool) (err error) {
		c := due[0]
		if c.point, err = pool.Result(); err != nil {
			return err
		}
		due, c.pool, c.length, c.standing = due[1:], pool, length, r.standing(c.point)
		if slack := r.slack(c.point); c.point.Stability == result.Stable && slack < 0 && !math.IsInf(slack, 0) && (r.nearest == nil || slack > r.slack(r.nearest)) {
			r.nearest = c.point
		}
		return nil
	})
}

// judge puts the best first, and drops those that are barred or that an allowed one clearly beats.
func (r *race) judge() (err error) {
	cost := func(c *candidate) float64 {
		if v := r.Goal.Of(c.point); v != nil {
			return r.Goal.cost(v.Mean)
		}
		return math.Inf(1)
	}
	r.field = slices.DeleteFunc(r.field, func(c *candidate) bool { return c.standing == barred || c.length >= patience && r.valueless(c) })
	slices.SortStableFunc(r.field, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(a.standing, b.standing), cmp.Compare(cost(a), cost(b)))
	})
	leader := r.leader()
	if leader == nil || leader.standing != allowed {
		return nil
	}
	r.field = slices.DeleteFunc(r.field, func(c *candidate) bool {
		if r.Goal.IsKey() || c == leader || err != nil {
			return cost(c) > cost(leader)
		}
		var difference result.Metrics
		difference, _, err = c.pool.Less(leader.pool, r.Goal.group)
		d := difference[r.Goal.Metric.Name]
		return d != nil && r.Goal.cost(d.Low) > 0 && r.Goal.cost(d.High) > 0
	})
	return err
}

func (r *race) valueless(c *candidate) bool {
	return c.point.Stability != result.Stable || r.Goal.Of(c.point) == nil || math.IsInf(r.slack(c.point), -1)
}

func (r *race) answer() answer {
	leader := r.leader()
	if leader == nil {
		return answer{method: BySimulation, point: r.nearest}
	}
	confirming := leader.scenario
	confirming.Slots = r.slots(max(leader.length, 1))
	confirming.MaxSlots = max(confirming.MaxSlots, confirming.Slots)
	found := answer{method: BySimulation, values: leader.values, point: &result.Point{Params: confirming}}
	for _, c := range r.field[1:] {
		if !r.valueless(c) {
			found.ties = append(found.ties, c.values)
		}
	}
	return found
}
