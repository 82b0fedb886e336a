package sim

import (
	"math"
	"slices"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/stats"
)

// interval returns an estimate with its confidence interval: Student's, widened
// for the events that a run may have missed, and for its luck.
func (r evidence) interval(m metric.Metric, group int, e stats.Estimate) *result.Value {
	unseen := -math.Log((1 - r.net.Confidence) / 2) // a count of 0 leaves room for a mean of this many
	half := math.Hypot(e.HalfWidth(r.net.Confidence), unseen*r.oneEvent(m.Name, group))
	below, above := r.luck.stretch(m)
	v := &result.Value{Mean: e.Mean, Low: max(e.Mean-below*half, 0), High: e.Mean + above*half, StdErr: e.StdErr}
	if m.Share && v.High > 1 {
		v.High = 1
	}
	return v
}

// luck allows for the runs that pass the test of length by chance. A queue's memory
// is estimated from the run, and comes out short in just those runs in which the
// queue kept clear of its long excursions. Their means and their errors are then
// both too small. So the nearer a run is to being too short, the further its
// intervals reach toward the excursions that it may have missed.
type luck struct {
	nearness float64 // from 0, for a run of ample length, to 1 for one that only just passes, or fails
	upward   bool    // the excursions lengthen the queue; in an overloaded buffer they shorten it
}

// These two are fitted, so that the runs without a warning cover: see docs/statistics.md.
const (
	ample     = 0.15 // of the greatest memory that passes
	mostReach = 1.4  // further half-widths, at that memory
)

func (r evidence) luckOfLength() luck {
	share := r.queueMemory() * batchPerMemory * batchCount / r.slots()
	if !(share > ample) {
		return luck{}
	}
	return luck{(min(share, 1) - ample) / (1 - ample), r.net.Buffer == 0 || r.ownRule || r.all.offeredDrift() < 0}
}

// stretch returns the factors for the two halves of a metric's interval.
func (l luck) stretch(m metric.Metric) (below, above float64) {
	near, far := 1+mostReach/4*l.nearness, 1+mostReach*l.nearness
	switch {
	case !m.Lower && m.Name != "queue_empty": // a rate, on which the queue's luck tells less
		return near, near
	case m.Lower == l.upward:
		return near, far
	}
	return far, near
}

// oneEvent returns how far one more event would move a metric that rests on very
// few, and whose batches then agree too well. Where the settings rule such events
// out, or there were many, it is 0.
func (r evidence) oneEvent(name string, group int) float64 {
	v := r.all.of(group)
	rare := func(counter int) float64 { return ifFew(v.count(counter), r.expects(counter, group)) }
	forwards, busy := !neverSends(r.net), v.sums[busySlots]
	service := max(busy/max(v.sums[departures], 1), 1) // slots for a packet at the relay
	switch name {
	case "q_tx":
		idles := slices.ContainsFunc(r.populationsOf(group), func(p model.Population) bool { return p.SendProb() < 1 })
		return v.perSlot(max(rare(sent), ifFew(r.slots()*v.ues()-v.count(sent), idles)) / v.ues())
	case "throughput_direct":
		return v.perSlot(rare(direct))
	case "relay_arrival_rate":
		return v.perSlot(rare(admitted))
	case "throughput":
		return v.perSlot(ifFew(v.count(direct)+v.relayed(), r.expects(direct, group) || r.expects(admitted, group) && forwards))
	case "delay_alignment":
		longest := r.longestAlignment(group)
		return v.perPacket(longest * ifFew(v.count(aligning)/longest, longest > 0))
	case "relay_refused":
		burst := r.burst()
		return burst * ifFew(v.count(refused)/burst, r.net.Buffer > 0 && r.expects(admitted, group)) / max(v.count(refused)+v.count(admitted), 1)
	}
	if !forwards || !r.expects(admitted, group) {
		return 0
	}
	switch name {
	case "throughput_relayed":
		return v.perSlot(1)
	case "queue_mean":
		return v.perSlot(service * rare(admitted))
	case "queue_empty":
		spell := r.burst() * max(r.slots()/max(v.count(admitted), 1), 1)
		return v.perSlot(max(service*rare(admitted), spell*ifFew((r.slots()-busy)/spell, 2*busy > r.slots())))
	case "relay_service_rate":
		return 1 / busy
	case "relay_load":
		return 1 / v.sums[departures]
	case "delay_relay_service":
		return v.perPacket(service * rare(admitted))
	case "delay_relay_queue":
		if r.net.Buffer != 1 {
			return v.perPacket(service)
		}
	}
	return 0
}

// ifFew returns 1 if events are possible and there were few, and otherwise 0.
func ifFew(events float64, possible bool) float64 {
	if possible && events < fewEvents {
		return 1
	}
	return 0
}

// burst returns how many packets a full buffer refuses before the queue has moved
// away again, or how often an empty one empties: σ²/2|d| for a random walk, within the buffer.
func (r evidence) burst() float64 {
	drift, variance := r.walk()
	if n := variance / (2 * math.Abs(drift)); n > 0 && !r.ownRule {
		return 1 + min(n, max(float64(r.net.Buffer), fewEvents))
	}
	return 1
}
