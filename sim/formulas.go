package sim

import (
	"math"

	"mmrelay/internal/core/model"
)

// A view reads the sums of a run, or of all its batches but one, for one flow.
type view struct {
	sums  []float64
	net   *model.Network
	group int // from 1; 0 is all UEs
}

func (v view) count(counter int) float64 { return v.sums[place(v.net, v.group, counter)] }

// left returns the packets that left their UEs.
func (v view) left() float64 { return v.count(direct) + v.count(admitted) }

// slotsAtUE returns the slots that the timed packets spent at their UEs.
func (v view) slotsAtUE() float64 {
	if v.net.HasArrivals {
		return v.count(atUE) + v.count(behind)
	}
	return v.count(atUE)
}

// atUEs returns the mean number of packets at the UEs.
func (v view) atUEs() float64 {
	if v.net.HasArrivals {
		return v.perSlot(v.count(backlog))
	}
	return v.ues()
}

func (v view) of(group int) view { return view{v.sums, v.net, group} }

func (v view) perSlot(x float64) float64 { return x / v.sums[slotCount] }

func (v view) perPacket(x float64) float64 { return x / v.count(timed) }

func (v view) ues() float64 {
	if v.group > 0 {
		return float64(v.net.Groups[v.group-1].UEs)
	}
	return float64(v.net.AllUEs)
}

// relayed returns the flow's departures from the relay. A FIFO serves the flows
// in the proportions in which they arrive, and that holds as well when it is
// overloaded and has forgotten whose packets it keeps.
func (v view) relayed() float64 {
	switch arrivals := v.of(0).count(admitted); {
	case v.group == 0:
		return v.sums[departures]
	case arrivals == 0:
		return v.sums[departures] * v.ues() / v.of(0).ues()
	default:
		return v.sums[departures] * v.count(admitted) / arrivals
	}
}

func (v view) throughput() float64 { return v.perSlot(v.count(direct) + v.relayed()) }

func (v view) delay() float64 {
	return v.perPacket(v.slotsAtUE() + v.count(queued) + v.count(inService))
}

// stay returns how long a packet stays at its UE, by Little's law.
func (v view) stay() float64 { return v.atUEs() / v.perSlot(v.left()) }

func (v view) queueMean() float64 { return v.perSlot(v.sums[queueSum]) }

// drift returns the mean change of the queue in a slot in which it is not empty.
func (v view) drift() float64 {
	return (v.sums[busyArrivals] - v.sums[departures]) / v.sums[busySlots]
}

// offeredDrift is what drift would be if no packet were refused.
func (v view) offeredDrift() float64 { return v.drift() + v.count(refused)/v.sums[busySlots] }

func (v view) refusedShare() float64 {
	if v.count(refused) == 0 {
		return 0
	}
	return v.count(refused) / (v.count(refused) + v.count(admitted))
}

// fairness is Jain's index, (Σx)² / (N Σx²), with each UE at its group's mean throughput.
func (v view) fairness() float64 {
	if v.throughput() == 0 {
		return math.NaN()
	}
	if len(v.net.Groups) == 0 {
		return 1
	}
	squares := 0.0
	for g := range v.net.Groups {
		t := v.of(g + 1).throughput()
		squares += t * t / v.of(g+1).ues()
	}
	return v.throughput() * v.throughput() / (v.ues() * squares)
}

// meanAge has no value if some UEs are never heard, since their age only grows.
func (v view) meanAge() float64 {
	for g := range v.net.Groups {
		if (v.group == 0 || v.group == g+1) && v.of(g+1).count(peaks) == 0 {
			return math.NaN()
		}
	}
	if v.count(peaks) == 0 {
		return math.NaN()
	}
	return v.perSlot(v.count(ageSum)) / v.ues()
}

// formulas gives each metric of package metric, the percentiles aside.
var formulas = map[string]func(view) float64{
	"throughput":          view.throughput,
	"throughput_direct":   func(v view) float64 { return v.perSlot(v.count(direct)) },
	"throughput_relayed":  func(v view) float64 { return v.perSlot(v.relayed()) },
	"q_tx":                func(v view) float64 { return v.perSlot(v.count(sent) / v.ues()) },
	"delay":               view.delay,
	"delay_ue":            func(v view) float64 { return v.perPacket(v.count(atUE) - v.count(aligning)) },
	"delay_alignment":     func(v view) float64 { return v.perPacket(v.count(aligning)) },
	"delay_relay_queue":   func(v view) float64 { return v.perPacket(v.count(queued)) },
	"delay_relay_service": func(v view) float64 { return v.perPacket(v.count(inService)) },
	"queue_mean":          view.queueMean,
	"queue_empty":         func(v view) float64 { return v.perSlot(v.sums[slotCount] - v.sums[busySlots]) },
	"relay_arrival_rate":  func(v view) float64 { return v.perSlot(v.count(admitted)) },
	"relay_service_rate":  func(v view) float64 { return v.sums[departures] / v.sums[busySlots] },
	"relay_load":          func(v view) float64 { return v.sums[busyArrivals] / v.sums[departures] },
	"relay_refused":       view.refusedShare,
	"delay_ue_queue":      func(v view) float64 { return v.perPacket(v.count(behind)) },
	"ue_queue_mean":       func(v view) float64 { return v.atUEs() / v.ues() },
	"deadline_missed":     func(v view) float64 { return v.perPacket(v.count(late)) },
	"age_mean":            view.meanAge,
	"age_peak":            func(v view) float64 { return v.count(peakSum) / v.count(peaks) },
	"fairness":            view.fairness,
}
