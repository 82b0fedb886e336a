package sim

import (
	"math"
	"slices"

	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/stats"
)

// evidence is a run's batches, and what they say about the run itself.
type evidence struct {
	net        *model.Network
	sums       [][]float64 // of the batches that are not empty
	batches    *stats.Batches
	all        view
	drift      stats.Estimate
	queue      stats.Histogram // only needed if ownRule
	ownRule    bool
	capacities []capacity // by population, if any has arrivals
	luck       luck
}

func newEvidence(net *model.Network, sums [][]float64, queue stats.Histogram) evidence {
	r := evidence{net: net, queue: queue, ownRule: net.Followed() != nil}
	r.sums = slices.DeleteFunc(slices.Clone(sums), func(b []float64) bool { return b[slotCount] == 0 })
	r.batches = stats.NewBatches(r.sums)
	r.all = view{sums: r.batches.Total(), net: net}
	r.drift = r.estimate(view.drift, 0)
	return r
}

func (r evidence) estimate(formula func(view) float64, group int) stats.Estimate {
	return r.batches.Estimate(r.applied(formula, group))
}

func (r evidence) applied(formula func(view) float64, group int) func([]float64) float64 {
	return func(sums []float64) float64 { return formula(view{sums, r.net, group}) }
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

// stability gives the verdict on the relay's queue. The warm-up says as much about the drift as any
// other slots do, and near load 1 it is long.
func (r evidence) stability(warmup climb) result.Stability {
	mostlyEmpty := !slices.ContainsFunc(r.sums, func(b []float64) bool { return 2*b[busySlots] > b[slotCount] })
	switch {
	case r.net.Buffer > 0:
		return result.Stable
	case r.ownRule:
		return r.stabilityUnderAnyRule()
	case r.gains(warmup, likely), neverSends(r.net) && r.all.sums[busySlots]+r.all.count(admitted) > 0:
		return result.Unstable
	case r.drift.Mean < -sure*r.drift.StdErr, mostlyEmpty, r.neverBacksUp():
		return result.Stable
	}
	return result.Undecided
}

// neverSends reports whether the settings keep the relay silent.
func neverSends(net *model.Network) bool { return net.RelaySendProb == 0 && net.RelayRule == "paper" }

// neverBacksUp reports whether packets flowed and none waited behind another.
// Such a queue is no random walk, even at a load of 1, as one tireless UE can give.
func (r evidence) neverBacksUp() bool {
	return r.all.sums[queueSum] == r.all.sums[busySlots] && r.all.sums[departures] >= batchPerMemory*batchCount
}

// atActiveUEs returns the mean number of packets at the UEs of the groups that got one through.
func (r evidence) atActiveUEs() float64 {
	if len(r.net.Groups) == 0 {
		return r.all.atUEs()
	}
	n := 0.0
	for g := range r.net.Groups {
		if v := r.all.of(g + 1); v.left() > 0 {
			n += v.atUEs()
		}
	}
	return n
}

// expects reports whether the settings let a flow's counter (sent, direct or admitted) rise above 0.
func (r evidence) expects(counter, group int) bool {
	return slices.ContainsFunc(r.populationsOf(group), func(p model.Population) bool {
		switch {
		case r.ownRule && r.all.of(group).count(counter) > 0: // whatever the settings say
			return true
		case p.AttemptProb == 0, !p.Saturated() && p.ArrivalRate == 0:
			return false
		case counter == direct:
			return p.StrategyProb[model.ToRelay] < 1
		case counter == admitted:
			return p.StrategyProb[model.ToAP] < 1 && r.net.Relay != "none"
		}
		return true
	})
}

func (r evidence) populationsOf(group int) []model.Population {
	if group > 0 {
		return r.net.Populations[group-1 : group]
	}
	return r.net.Populations
}
