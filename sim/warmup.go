package sim

import (
	"context"

	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/stats"
)

const (
	firstWarmup   = 1 << 10
	longWarmup    = 1 << 14 // even the shortest run may warm up for this long
	warmupPerTime = 10      // a warm-up lasts this many times the network's memory
)

// warmUp runs the slots before the measured ones. Left to itself, it doubles
// them until the start is forgotten, and reports false if it had to give up.
func (e *engine) warmUp(ctx context.Context) (settled bool, err error) {
	s := &e.scenario
	if s.Warmup != scenarios.AutoWarmup {
		_, err := e.measure(ctx, nil, s.Warmup, 1) // the collector must see the last departure
		return true, err
	}
	batches, err := e.measure(ctx, nil, firstWarmup, batchCount)
	for err == nil {
		run := newEvidence(s, sumsOf(batches))
		if e.collector.untimed || run.hasSettled() {
			return true, nil
		}
		limit := max(s.Slots, longWarmup)
		if s.Precision > 0 && run.all.count(timed) > 0 {
			limit = max(limit, s.MaxSlots/4)
		}
		if 2*e.elapsed() > limit {
			return false, nil
		}
		batches, err = e.extend(ctx, batches, e.elapsed())
	}
	return false, err
}

// hasSettled reports whether a run from the empty network has left its start behind.
func (r evidence) hasSettled() bool {
	if r.stability() == result.Unstable || !r.expects(sent, 0) {
		return true // there is no steady state to wait for, or nothing happens
	}
	memory, _ := r.memory()
	// By Little's law, this is how long a packet stays at its UE.
	stay := r.activeUEs() * r.slots() / (r.all.count(direct) + r.all.count(admitted))
	if !(r.slots() >= warmupPerTime*max(memory, stay)) || r.growing() {
		return false
	}
	queue, waiting := make([]float64, len(r.sums)), make([]float64, len(r.sums))
	for i, sums := range r.sums {
		v := view{sums: sums, scenario: r.scenario}
		queue[i], waiting[i] = v.queueMean(), v.perSlot(v.count(atUE))
	}
	return max(stats.Transient(queue), stats.Transient(waiting)) <= len(r.sums)/2
}

func sumsOf(batches []batch) [][]float64 {
	sums := make([][]float64, len(batches))
	for i, b := range batches {
		sums[i] = b.sums
	}
	return sums
}
