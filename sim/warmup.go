package sim

import (
	"context"
	"math"

	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/stats"
)

const (
	firstWarmup   = 1 << 10
	longWarmup    = 1 << 14 // even the shortest run may warm up for this long
	warmupPerTime = 10      // a warm-up lasts this many times the network's memory
)

// A warmup is what is kept of the slots before the measured ones.
type warmup struct {
	slots     int64
	climb     climb
	unsettled bool // it gave up before the start was forgotten
}

// warmUp runs those slots. Left to itself, it doubles them until the start is forgotten.
func (e *engine) warmUp(ctx context.Context, capacities []capacity) (warmup, error) {
	s := e.net
	auto, slots := s.Warmup == scenarios.AutoWarmup, s.Warmup
	if auto {
		slots = firstWarmup
	}
	if slots == 0 {
		return warmup{}, nil
	}
	batches, err := e.measure(ctx, nil, slots, batchCount)
	for err == nil {
		run := newEvidence(s, sumsOf(batches), histogramsOf(batches).queue)
		run.capacities = capacities
		limit := max(s.Slots, longWarmup)
		if s.Precision > 0 && run.all.count(timed) > 0 && (!run.ownRule || !run.growing()) {
			limit = max(limit, s.MaxSlots/4)
		}
		if done := !auto || e.slot.Tally.Untimed || run.hasSettled(); done || 2*e.elapsed() > limit {
			return warmup{e.elapsed(), run.climb(), !done}, nil
		}
		batches, err = e.extend(ctx, batches, e.elapsed())
	}
	return warmup{}, err
}

// hasSettled reports whether a run from the empty network has left its start behind.
func (r evidence) hasSettled() bool {
	if r.growing() && r.net.Buffer == 0 && !r.ownRule || !r.expects(sent, 0) || r.judgeBacklogs().stability == result.Unstable {
		return true // there is no steady state to wait for, or nothing happens; a user's rule may yet end the growth
	}
	memory, _ := r.memory()
	stay := r.all.stay()
	for g := range r.net.Groups {
		if own := r.all.of(g + 1).stay(); !math.IsInf(own, 1) {
			stay = max(stay, own)
		}
	}
	if !(r.slots() >= warmupPerTime*max(memory, stay)) || r.growing() {
		return false
	}
	queue, waiting := make([]float64, len(r.sums)), make([]float64, len(r.sums))
	for i, sums := range r.sums {
		v := view{sums: sums, net: r.net}
		queue[i], waiting[i] = v.queueMean(), v.perSlot(v.slotsAtUE())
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

// histogramsOf returns the histograms of all the batches together.
func histogramsOf(batches []batch) (whole batch) {
	for _, b := range batches {
		whole.merge(batch{delay: b.delay, queue: b.queue})
	}
	return whole
}
