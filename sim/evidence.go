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

// sure is how many standard errors settle a verdict: Student's t at 31
// degrees of freedom passes it once in a thousand.
const sure = 3.4

// growing reports whether the queue surely gains packets while it is busy.
func (r evidence) growing() bool {
	fixed, _ := r.settingsMemory()
	gain := r.all.sums[busyArrivals] - r.all.sums[departures]
	// Batches shorter than a blockage or an alignment would mistake one burst for a trend.
	return r.drift.Mean > sure*r.drift.StdErr && gain > sure*sure && r.slots() >= 2*batchCount*fixed
}

func (r evidence) stability() result.Stability {
	mostlyEmpty := !slices.ContainsFunc(r.sums, func(b []float64) bool { return 2*b[busySlots] > b[slotCount] })
	switch {
	case r.scenario.Buffer > 0:
		return result.Stable
	case r.growing(), r.scenario.RelaySendProb == 0 && r.all.sums[busySlots]+r.all.count(admitted) > 0:
		return result.Unstable
	case r.drift.Mean < -sure*r.drift.StdErr, mostlyEmpty:
		return result.Stable
	}
	return result.Undecided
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
		for strategy, prob := range p.StrategyProb {
			if d := p.AlignSlots[strategy]; d > slots && prob > 0 && prob < 1 && p.AttemptProb > 0 {
				slots, cause = d, fmt.Sprintf("for alignments of %.4g slots", d)
			}
		}
	}
	return slots, cause
}

// queueMemory is the integrated autocorrelation time of a reflected random
// walk with the queue's drift d and variance σ² in a busy slot: 2σ²/d² busy
// slots, and no more than it takes to wander across a finite buffer. Both d and
// σ² are well measured even in a run that is far too short for the queue itself.
func (r evidence) queueMemory() float64 {
	busy, walk := r.all.sums[busySlots], r.estimate(view.offeredDrift, 0)
	variance := walk.StdErr * walk.StdErr * busy
	if !(variance > 0) {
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
