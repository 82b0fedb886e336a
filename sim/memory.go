package sim

import (
	"fmt"
	"math"
	"slices"

	"mmrelay/channel"
	"mmrelay/internal/core/model"
)

// memory returns the number of slots over which the network stays correlated, and why.
func (r evidence) memory() (slots float64, cause string) {
	slots, cause = r.settingsMemory()
	if t, load := r.backlogMemory(); t > slots {
		slots, cause = t, fmt.Sprintf("for UEs at load %.3f", load)
	}
	if t := r.ageMemory(); t > slots {
		slots, cause = t, fmt.Sprintf("for the age of UEs that are heard once in %.3g slots", t)
	}
	if queue := r.queueMemory(); queue > slots && r.ownRule {
		return queue, "for a queue that changes this slowly"
	} else if queue > slots {
		load := (r.all.sums[busyArrivals] + r.all.count(refused)) / r.all.sums[departures]
		if load < 0.5 || math.IsInf(load, 0) {
			return queue, "for so slow or so seldom used a relay"
		}
		return queue, fmt.Sprintf("at load %.3f", load)
	}
	return slots, cause
}

func (r evidence) settingsMemory() (slots float64, cause string) {
	if c := r.net.CoherenceSlots; c > 1 {
		slots, cause = c, fmt.Sprintf("for los_coherence_slots = %v", c)
	}
	if c := r.net.ErrorCoherenceSlots; c > max(slots, 1) && r.net.AlignErrorDeg > 0 {
		slots, cause = c, fmt.Sprintf("for error_coherence_slots = %v", c)
	}
	for _, p := range r.net.Populations {
		if t, longest := alignmentMemory(p, r.net.UERule); t > slots {
			slots, cause = t, fmt.Sprintf("for alignments of %.4g slots", longest)
		}
	}
	return slots, cause
}

// alignmentMemory is at least the longest alignment. It is much more if that is
// long and the time between alignments hardly varies: the UEs, which start
// together, then keep in step until their phases have diffused round the cycle.
func alignmentMemory(p model.Population, rule string) (slots, longest float64) {
	if rule != "paper" { // it may change strategy in any rhythm
		longest = slices.Max(p.AlignSlots[:])
		return longest, longest
	}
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
// slots, and no more than it takes to wander across a finite buffer.
func (r evidence) queueMemory() float64 {
	if r.ownRule {
		return 3 * r.mixingTime() // that is low in just the runs that missed the long excursions, hence the margin
	}
	drift, variance := r.walk()
	if !(variance > 0) || r.neverBacksUp() && r.net.Buffer == 0 {
		return 0
	}
	busyTime := 2 * variance / (drift * drift)
	if room := float64(r.net.Buffer); room > 0 {
		busyTime = min(busyTime, 0.4*(room+1)*(room+1)/variance)
	}
	return busyTime * r.slots() / r.all.sums[busySlots]
}

// walk returns the mean and the long-run variance of the queue's change in a busy slot, were no packet refused.
func (r evidence) walk() (drift, variance float64) {
	e := r.estimate(view.offeredDrift, 0)
	return e.Mean, e.StdErr * e.StdErr * r.all.sums[busySlots]
}

// longestAlignment returns the longest that the settings let a flow's UEs align.
func (r evidence) longestAlignment(group int) (longest float64) {
	for _, p := range r.populationsOf(group) {
		_, own := alignmentMemory(p, r.net.UERule)
		longest = max(longest, own)
	}
	return longest
}

// spells returns how many spells of its rarer lasting state, LOS or on target, the run
// should hold for the kind of link that has the fewest. It is infinite if no state lasts.
func (r evidence) spells() (fewest float64, of string) {
	fewest = math.Inf(1)
	if r.net.CoherenceSlots == 1 && r.net.ErrorCoherenceSlots == 1 {
		return fewest, ""
	}
	count := func(used bool, links int, l channel.Link) {
		state := func(prob, lasts float64, name string) {
			changes := prob * (1 - prob)
			if n := float64(links) * changes * r.slots() / lasts; used && lasts > 1 && changes > 1e-6 && n < fewest {
				fewest, of = n, name
			}
		}
		state(l.LOSProb, r.net.CoherenceSlots, "blockages")
		state(l.Directional.AlignedProb, r.net.ErrorCoherenceSlots, "alignment errors")
	}
	for i, b := range channel.Links(*r.net.Scenario) {
		group := min(i+1, len(r.net.Groups))
		count(r.expects(direct, group), r.net.Populations[i].UEs, b.UEToAP)
		count(r.expects(admitted, group), r.net.Populations[i].UEs, b.UEToRelay)
		count(r.expects(admitted, group), 1, b.RelayToAP)
	}
	return fewest, of
}
