// Package sim simulates the network, slot by slot, and estimates its metrics.
//
// [Run] is all that most programs need. [Replicate] and [Pool] are its two
// halves, for those that spread replications over machines or store them.
package sim

import (
	"context"
	"slices"

	"mmrelay/internal/core/parallel"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// EngineVersion names the numbers that a seed gives. Results of different
// versions agree statistically, but not digit for digit.
const EngineVersion = 1

// Options say how a simulation is carried out. None changes its result.
type Options struct {
	// Workers is how many replications Run does at once. 0 means one for each core.
	Workers int

	// Progress, if set, is told of the slots simulated since its last call,
	// warm-up included. Run calls it from several goroutines.
	Progress func(slots int64)
}

// Run simulates every replication of the scenario and pools them.
func Run(ctx context.Context, s scenarios.Scenario, opts Options) (*result.Point, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	pool := NewPool(s)
	err := parallel.Map(ctx, opts.Workers, parallel.Count(s.Replications),
		func(ctx context.Context, i int) (*Replication, error) { return Replicate(ctx, s, i, opts) },
		pool.Add)
	if err != nil {
		return nil, err
	}
	return pool.Result()
}

// Replicate simulates one replication, numbered from 0. What it returns does
// not depend on the scenario's name, label or number of replications.
func Replicate(ctx context.Context, s scenarios.Scenario, number int, opts Options) (*Replication, error) {
	s.Replications = 1
	if err := s.Validate(); err != nil {
		return nil, err
	}
	e := newEngine(s, number, opts.Progress)
	defer e.block.Free()
	before, err := e.warmUp(ctx)
	if err != nil {
		return nil, err
	}
	batches, err := e.measure(ctx, nil, s.Slots, batchCount)
	for err == nil {
		r := summarise(batches)
		r.warmup, r.untimed = before, e.collector.untimed
		measured := e.elapsed() - before.slots
		if s.Precision == 0 || measured >= s.MaxSlots || isPrecise(s, r) {
			return r, nil
		}
		batches, err = e.extend(ctx, batches, min(measured, s.MaxSlots-measured))
	}
	return nil, err
}

func summarise(batches []batch) *Replication {
	r := &Replication{sums: sumsOf(batches)}
	for _, b := range batches {
		r.whole.merge(batch{delay: b.delay, queue: b.queue})
	}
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
func isPrecise(s scenarios.Scenario, r *Replication) bool {
	pool := NewPool(s)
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
