package sim

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mmrelay/internal/core/model"
	"mmrelay/stats"
)

// A batch's sums start with the network's counters. The counters of the flow
// of all UEs follow, and then those of each [[group]]. Result folders store
// them in this order.
const (
	slotCount    = iota
	queueSum     // Q, summed over the slots
	busySlots    // slots with Q > 0
	departures   // from the relay
	busyArrivals // at the relay, in the busy slots
	networkCounters
)

// The counters of a flow.
const (
	sent      = iota // transmissions
	direct           // packets that the AP took from a UE
	admitted         // packets that joined the relay's queue
	refused          // packets that found it full
	timed            // delivered packets, behind the four sums below
	atUE             // slots at the UE, alignment included
	aligning         // slots of alignment
	queued           // slots behind other packets at the relay
	inService        // slots at the head of its queue
	flowCounters
)

// The further counters of a flow, for arrivals, deadlines and ages. Where those are on, they follow all the others.
const (
	arrivals        = flowCounters + iota // at the UEs
	backlog                               // packets at the UEs, summed over the slots; 1 for each saturated UE
	behind                                // slots behind other packets there, of the timed ones
	late                                  // timed packets past the deadline
	ageSum                                // over UEs and slots
	peaks                                 // deliveries that lowered an age
	peakSum                               // the ages just before
	furtherCounters = iota
)

func countsFurther(net *model.Network) bool {
	return net.HasArrivals || net.DeadlineSlots > 0 || net.Age
}

// sumsWidth returns the length of a batch's sums.
func sumsWidth(net *model.Network) int {
	if countsFurther(net) {
		return place(net, 1+len(net.Groups), arrivals)
	}
	return place(net, 1+len(net.Groups), sent)
}

// place returns where the sums hold a counter of a group, from 1, or with 0 of all UEs.
func place(net *model.Network, group, counter int) int {
	if counter < flowCounters {
		return networkCounters + group*flowCounters + counter
	}
	return networkCounters + (1+len(net.Groups))*flowCounters + group*furtherCounters + counter - flowCounters
}

// batchCount is how many batches a run is cut into.
const batchCount = 32

// A batch is all that was counted in a stretch of slots.
type batch struct {
	sums         []float64
	delay, queue stats.Histogram
}

func (b *batch) merge(other batch) {
	floats.Add(b.sums, other.sums)
	b.delay.Merge(other.delay)
	b.queue.Merge(other.queue)
}

// measure runs that many slots and appends them to batches in n equal parts.
func (e *engine) measure(ctx context.Context, batches []batch, slots int64, n int) ([]batch, error) {
	for i := range int64(n) {
		length := slots*(i+1)/int64(n) - slots*i/int64(n)
		if err := e.run(ctx, length); err != nil {
			return nil, err
		}
		batches = append(batches, e.collect(length))
	}
	return batches, nil
}

// extend lengthens a run by up to its own length and keeps the number of
// batches, by merging as many neighbours as the new slots need batches.
func (e *engine) extend(ctx context.Context, batches []batch, more int64) ([]batch, error) {
	slots := 0.0
	for _, b := range batches {
		slots += b.sums[slotCount]
	}
	pairs := max(1, int(float64(more)/slots*batchCount/2))
	for i := range pairs {
		batches[2*i].merge(batches[2*i+1])
		batches[i] = batches[2*i]
	}
	return e.measure(ctx, append(batches[:pairs], batches[2*pairs:]...), more, pairs)
}

// collect returns the batch that the nodes have counted in that many slots, and starts another.
func (e *engine) collect(slots int64) batch {
	t := &e.slot.Tally
	defer t.Clear()
	if e.ap.Count(e.slot); e.net.HasArrivals {
		e.ues.Count(e.slot, nil)
	}
	queue, lengths := t.Queues()
	b := batch{make([]float64, sumsWidth(e.net)), slices.Clone(t.Delay), queue}
	for counter, n := range [networkCounters]int64{
		slotCount: slots, queueSum: lengths, busySlots: b.queue.Above(0), departures: t.Departures, busyArrivals: t.BusyArrivals,
	} {
		b.sums[counter] = float64(n)
	}
	for g, f := range t.Flows {
		if p := e.net.Populations[g]; p.Saturated() {
			f.Backlog = float64(p.UEs) * float64(slots)
		}
		counts := []float64{
			sent: float64(f.Sent), direct: float64(f.Direct), admitted: float64(f.Admitted), refused: float64(f.Refused),
			timed: float64(f.Timed), atUE: float64(f.AtUE), aligning: float64(f.Aligning), queued: float64(f.Queued), inService: float64(f.InService),
			arrivals: float64(f.Arrivals), backlog: f.Backlog, behind: float64(f.Behind), late: float64(f.Late),
			ageSum: f.Age, peaks: float64(f.Peaks), peakSum: f.PeakAge,
		}
		if !countsFurther(e.net) {
			counts = counts[:flowCounters]
		}
		for counter, n := range counts {
			if b.sums[place(e.net, 0, counter)] += n; len(e.net.Groups) > 0 {
				b.sums[place(e.net, g+1, counter)] = n
			}
		}
	}
	return b
}
