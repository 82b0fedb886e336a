package sim

import (
	"context"
	"math"
	"slices"

	"mmrelay/internal/core/model"
	"mmrelay/result"
)

// UEs with arrivals can look calm for millions of slots and yet be unstable: once
// chance has given them all a backlog, they may send too little to ever clear it.
// So a replication also runs the network with those UEs saturated.

// A capacity is the rate at which packets leave a UE of one population while it is saturated.
type capacity struct{ rate, stdErr float64 }

// verdict says whether that is enough for the arrivals.
func (c capacity) verdict(p model.Population, errors float64) result.Stability {
	switch gap := c.rate - p.ArrivalRate; {
	case p.Saturated(), p.ArrivalRate == 0, gap > errors*c.stdErr, c.rate == 1 && c.stdErr == 0:
		return result.Stable
	case gap < -errors*c.stdErr:
		return result.Unstable
	}
	return result.Undecided
}

// leastEffort is how many slots and transmissions even the shortest run may spend on its capacities.
const leastEffort = 1e6

// findCapacities saturates every population. One that then sends more than arrives
// would clear its backlog and leave room for the others, so it gets its arrivals
// back and the rest are tried again. It returns nil without arrivals.
func findCapacities(ctx context.Context, net *model.Network, replication int, opts Options, slots int64) ([]capacity, error) {
	if !net.HasArrivals {
		return nil, nil
	}
	effort := max(float64(slots)*(1+net.Offered()), leastEffort)
	found, cleared := make([]capacity, len(net.Populations)), make([]bool, len(net.Populations))
	for {
		e, err := newEngine(saturate(net, cleared), replication, Options{Rules: opts.Rules})
		if err != nil {
			return nil, err
		}
		if err := e.probe(ctx, net.Populations, cleared, found, effort); err != nil {
			return nil, err
		}
		progress, open := false, false
		for g, p := range net.Populations {
			if stable := found[g].verdict(p, sure) == result.Stable; !stable {
				open = true
			} else if !cleared[g] && !p.Saturated() {
				cleared[g], progress = true, true
			}
		}
		if !progress || !open {
			return found, nil
		}
	}
}

// inDoubt reports whether a longer search might settle more.
func inDoubt(net *model.Network, capacities []capacity) bool {
	for g, c := range capacities {
		if c.verdict(net.Populations[g], sure) == result.Undecided {
			return true
		}
	}
	return false
}

// saturate returns the network with all populations saturated but the cleared ones.
func saturate(net *model.Network, cleared []bool) *model.Network {
	s := *net.Scenario
	s.Traffic, s.Groups, s.Age, s.DeadlineSlots = "saturated", slices.Clone(s.Groups), false, 0
	for g := range s.Groups {
		if !cleared[g] {
			s.Groups[g].Traffic = "saturated"
		}
	}
	return model.Derive(s)
}

// probe doubles its run until the capacities of the populations that are not cleared
// are beyond doubt, or its effort is spent. All but the last half is its warm-up.
func (e *engine) probe(ctx context.Context, populations []model.Population, cleared []bool, found []capacity, effort float64) error {
	for slots, spent := int64(batchCount), 0.0; ; slots *= 2 {
		batches, err := e.measure(ctx, nil, slots, batchCount)
		if err != nil {
			return err
		}
		r := newEvidence(e.net, sumsOf(batches), nil)
		memory, _ := r.settingsMemory()
		// A user's rule may take any time to settle.
		done := !r.ownRule && slots > 2*batchCount
		for g, p := range populations {
			if cleared[g] || p.Saturated() {
				continue
			}
			before, c := found[g], r.capacity(min(g+1, len(e.net.Groups)), p, memory)
			done = done && c.verdict(p, 2*sure) != result.Undecided && 2*math.Abs(c.rate-before.rate) <= math.Abs(c.rate-p.ArrivalRate)
			found[g] = c
		}
		if spent += r.slots() + r.all.count(sent); done || 2*spent > effort {
			return nil
		}
	}
}

func (r evidence) capacity(group int, p model.Population, memory float64) capacity {
	v := r.all.of(group)
	e := r.estimate(func(v view) float64 { return v.perSlot(v.left()) / v.ues() }, group)
	switch {
	case !r.expects(sent, group):
		return capacity{}
	case r.slots() < batchCount*memory: // the batches would agree too well
		e.StdErr = 1
	case v.left() < fewEvents:
		e.StdErr = math.Sqrt(max(e.Mean, p.ArrivalRate) / (v.ues() * r.slots()))
	}
	return capacity{e.Mean, e.StdErr}
}

// pooledCapacity combines those of several replications, each by its precision.
type pooledCapacity struct{ weighted, weights float64 }

func (p *pooledCapacity) add(c capacity) {
	weight := 1 / max(c.stdErr*c.stdErr, 1e-60)
	p.weighted, p.weights = p.weighted+weight*c.rate, p.weights+weight
}

func (p pooledCapacity) capacity() capacity {
	if p.weights > 1e59 {
		return capacity{p.weighted / p.weights, 0}
	}
	return capacity{p.weighted / p.weights, 1 / math.Sqrt(p.weights)}
}
