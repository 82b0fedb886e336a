package sim

import (
	"fmt"
	"math"
	"slices"

	"mmrelay/internal/model"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/stats"
)

// evidence is a run's batches, and what they say about the run itself.
type evidence struct {
	scenario    *scenarios.Scenario
	populations []model.Population
	sums        [][]float64 // of the batches that are not empty
	batches     *stats.Batches
	all         view
	drift       stats.Estimate
}

func newEvidence(s *scenarios.Scenario, sums [][]float64) evidence {
	r := evidence{scenario: s, populations: model.Populations(*s)}
	r.sums = slices.DeleteFunc(slices.Clone(sums), func(b []float64) bool { return b[slotCount] == 0 })
	r.batches = stats.NewBatches(r.sums)
	r.all = view{sums: r.batches.Total(), scenario: s}
	r.drift = r.estimate(view.drift, 0)
	return r
}

func (r evidence) estimate(formula func(view) float64, group int) stats.Estimate {
	return r.batches.Estimate(r.applied(formula, group))
}

func (r evidence) applied(formula func(view) float64, group int) func([]float64) float64 {
	s := r.scenario
	return func(sums []float64) float64 { return formula(view{sums, s, group}) }
}

func (r evidence) slots() float64 { return r.all.sums[slotCount] }

// How many standard errors settle a verdict. At 31 degrees of freedom, Student's
// t passes the first once in a thousand, and the second once in a hundred.
const (
	sure   = 3.4
	likely = 2.45
)

// A climb is what the queue gained in its busy slots.
type climb struct{ packets, slots float64 }

func (r evidence) climb() climb {
	return climb{r.all.sums[busyArrivals] - r.all.sums[departures], r.all.sums[busySlots]}
}

// growing reports whether the queue surely gains packets while it is busy.
func (r evidence) growing() bool { return r.gains(climb{}, sure) }

// gains reports whether this run's climb and an earlier one together exceed that many standard errors.
func (r evidence) gains(earlier climb, errors float64) bool {
	own := r.climb()
	packets, slots := own.packets+earlier.packets, own.slots+earlier.slots
	// Batches shorter than a blockage would mistake one burst for a trend.
	fixed, _ := r.settingsMemory()
	return packets > errors*r.drift.StdErr*math.Sqrt(own.slots*slots) && packets > errors*errors && r.slots() >= 2*batchCount*fixed
}

// stability gives the verdict. The warm-up says as much about the drift as any
// other slots do, and near load 1 it is long.
func (r evidence) stability(warmup climb) result.Stability {
	mostlyEmpty := !slices.ContainsFunc(r.sums, func(b []float64) bool { return 2*b[busySlots] > b[slotCount] })
	switch {
	case r.scenario.Buffer > 0:
		return result.Stable
	case r.gains(warmup, likely), r.scenario.RelaySendProb == 0 && r.all.sums[busySlots]+r.all.count(admitted) > 0:
		return result.Unstable
	case r.drift.Mean < -sure*r.drift.StdErr, mostlyEmpty, r.neverBacksUp():
		return result.Stable
	}
	return result.Undecided
}

// neverBacksUp reports whether packets flowed and none waited behind another.
// Such a queue is no random walk, even at a load of 1, as one tireless UE can give.
func (r evidence) neverBacksUp() bool {
	return r.all.sums[queueSum] == r.all.sums[busySlots] && r.all.sums[departures] >= batchPerMemory*batchCount
}

// memory returns the number of slots over which the network stays correlated, and why.
func (r evidence) memory() (slots float64, cause string) {
	slots, cause = r.settingsMemory()
	if queue := r.queueMemory(); queue > slots {
		load := (r.all.sums[busyArrivals] + r.all.count(refused)) / r.all.sums[departures]
		if load < 0.5 || math.IsInf(load, 0) {
			return queue, "for so slow or so seldom used a relay"
		}
		return queue, fmt.Sprintf("at load %.3f", load)
	}
	return slots, cause
}

func (r evidence) settingsMemory() (slots float64, cause string) {
	if c := r.scenario.CoherenceSlots; c > 1 {
		slots, cause = c, fmt.Sprintf("for los_coherence_slots = %v", c)
	}
	for _, p := range r.populations {
		if t, longest := alignmentMemory(p); t > slots {
			slots, cause = t, fmt.Sprintf("for alignments of %.4g slots", longest)
		}
	}
	return slots, cause
}

// alignmentMemory is at least the longest alignment. It is much more if that is
// long and the time between alignments hardly varies: the UEs, which start
// together, then keep in step until their phases have diffused round the cycle.
func alignmentMemory(p model.Population) (slots, longest float64) {
	for strategy, prob := range p.StrategyProb {
		if prob > 0 && prob < 1 && p.AttemptProb > 0 {
			longest = max(longest, p.AlignSlots[strategy])
		}
	}
	if longest == 0 {
		return 0, 0
	}
	long, between := 0.0, 1/p.AttemptProb // for each attempt: long alignments, and all other slots
	for strategy, prob := range p.StrategyProb {
		if share, d := prob*(1-prob), p.AlignSlots[strategy]; d == longest {
			long += share
		} else {
			between += share * d
		}
	}
	gap := between / long // taken as geometric
	return max(longest, longest*longest*(longest+gap)/(4*math.Pi*math.Pi*gap*(gap-1))), longest
}

// queueMemory is the integrated autocorrelation time of a reflected random
// walk with the queue's drift d and variance σ² in a busy slot: 2σ²/d² busy
// slots, and no more than it takes to wander across a finite buffer. Both d and
// σ² are well measured even in a run that is far too short for the queue itself.
func (r evidence) queueMemory() float64 {
	busy, walk := r.all.sums[busySlots], r.estimate(view.offeredDrift, 0)
	variance := walk.StdErr * walk.StdErr * busy
	if !(variance > 0) || r.neverBacksUp() && r.scenario.Buffer == 0 {
		return 0
	}
	busyTime := 2 * variance / (walk.Mean * walk.Mean)
	if room := float64(r.scenario.Buffer); room > 0 {
		busyTime = min(busyTime, 0.4*(room+1)*(room+1)/variance)
	}
	return busyTime * r.slots() / busy
}

// activeUEs counts the UEs of the groups that got a packet through.
func (r evidence) activeUEs() float64 {
	if len(r.scenario.Groups) == 0 {
		return r.all.ues()
	}
	n := 0.0
	for g := range r.scenario.Groups {
		if v := r.all.of(g + 1); v.count(direct)+v.count(admitted) > 0 {
			n += v.ues()
		}
	}
	return n
}

// expects reports whether the settings let a flow's counter (sent, direct or admitted) rise above 0.
func (r evidence) expects(counter, group int) bool {
	populations := r.populations
	if group > 0 {
		populations = populations[group-1 : group]
	}
	return slices.ContainsFunc(populations, func(p model.Population) bool {
		switch {
		case p.AttemptProb == 0:
			return false
		case counter == direct:
			return p.StrategyProb[model.ToRelay] < 1
		case counter == admitted:
			return p.StrategyProb[model.ToAP] < 1 && r.scenario.Relay != "none"
		}
		return true
	})
}
