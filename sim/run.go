// Package sim simulates the network, slot by slot, and estimates its metrics.
//
// [Run] is all that most programs need. [Replicate] and [Pool] are its two
// halves, for those that spread replications over machines or store them.
package sim

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"mmrelay/internal/core/model"
	"mmrelay/internal/core/parallel"
	"mmrelay/node"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// EngineVersion names the numbers that a seed gives. Results of different
// versions agree statistically, but not digit for digit.
const EngineVersion = 1

// Options say how a simulation is carried out.
type Options struct {
	// Rules are the program's own, which the scenario's ue_rule and relay_rule may name.
	// No other option changes a result.
	Rules node.Rules

	// Workers is how many replications Run does at once. 0 means one for each core.
	Workers int

	// Progress, if set, is told of the slots simulated since its last call,
	// warm-up included. Run calls it from several goroutines.
	Progress func(slots int64)
}

// Run simulates every replication of the scenario and pools them.
func Run(ctx context.Context, s scenarios.Scenario, opts Options) (*result.Point, error) {
	net, err := opts.derive(s)
	if err != nil {
		return nil, err
	}
	pool := newPool(net, s.Replications)
	err = parallel.Map(ctx, opts.Workers, parallel.Count(s.Replications),
		func(ctx context.Context, i int) (*Replication, error) { return replicate(ctx, net, i, opts) },
		pool.Add)
	if err != nil {
		return nil, err
	}
	return pool.Result()
}

// derive checks a scenario, and that the options have the rules that it follows.
func (opts Options) derive(s scenarios.Scenario) (*model.Network, error) {
	declared := opts.Rules.Declared()
	if s.Rules == nil {
		s.Rules = declared
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	for _, rule := range s.Followed() {
		if !slices.ContainsFunc(declared, func(r scenarios.Rule) bool { return reflect.DeepEqual(r, rule) }) {
			return nil, fmt.Errorf("this program lacks the rule %q that the scenario follows", rule.Name)
		}
	}
	return model.Derive(s), nil
}

// Replicate simulates one replication, numbered from 0. What it returns does
// not depend on the scenario's name, label or number of replications.
func Replicate(ctx context.Context, s scenarios.Scenario, number int, opts Options) (*Replication, error) {
	s.Replications = 1
	net, err := opts.derive(s)
	if err != nil {
		return nil, err
	}
	return replicate(ctx, net, number, opts)
}

func replicate(ctx context.Context, net *model.Network, number int, opts Options) (*Replication, error) {
	e, capacities, before, err := start(ctx, net, number, opts)
	if err != nil {
		return nil, err
	}
	batches, err := e.measure(ctx, nil, net.Slots, batchCount)
	for err == nil {
		r := summarise(batches)
		r.warmup, r.untimed, r.further, r.capacities = before, e.slot.Tally.Untimed, countsFurther(net), capacities
		measured := e.elapsed() - before.slots
		if net.Precision == 0 || measured >= net.MaxSlots || isPrecise(net, r) {
			return r, nil
		}
		if batches, err = e.extend(ctx, batches, min(measured, net.MaxSlots-measured)); err == nil && inDoubt(net, capacities) {
			capacities, err = findCapacities(ctx, net, number, opts, 2*measured)
		}
	}
	return nil, err
}

// start returns a replication's engine at its first measured slot.
func start(ctx context.Context, net *model.Network, number int, opts Options) (e *engine, capacities []capacity, before warmup, err error) {
	if capacities, err = findCapacities(ctx, net, number, opts, net.Slots); err == nil {
		e, err = newEngine(net, number, opts)
	}
	if err == nil {
		before, err = e.warmUp(ctx, capacities)
	}
	return e, capacities, before, err
}

func summarise(batches []batch) *Replication {
	r := &Replication{sums: sumsOf(batches), whole: histogramsOf(batches)}
	used := slices.DeleteFunc(slices.Clone(batches), func(b batch) bool { return b.sums[slotCount] == 0 })
	for i, p := range percentiles {
		if count := float64(p.of(&r.whole).Above(-1)); count > 0 {
			spread := p.tail(&r.whole, used).StdErr * count
			r.tailVariance[i] = spread * spread
		}
	}
	return r
}

// isPrecise reports whether a replication by itself meets the scenario's
// precision, with intervals that can be trusted.
func isPrecise(net *model.Network, r *Replication) bool {
	pool := newPool(net, 1)
	if err := pool.Add(r); err != nil {
		panic(err)
	}
	pool.unsettled = 0 // more measured slots cannot mend the warm-up
	point, err := pool.Result()
	if err != nil {
		panic(err)
	}
	return !point.Warnings.Has("precision-not-reached") && !point.Warnings.Has("run-too-short")
}
