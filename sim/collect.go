package sim

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// sumsWidth returns the length of a batch's sums.
func sumsWidth(groups int) int { return networkCounters + flowCounters*(1+groups) }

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
	queue, lengths := t.Queues()
	b := batch{make([]float64, sumsWidth(len(e.net.Groups))), slices.Clone(t.Delay), queue}
	for counter, n := range [networkCounters]int64{
		slotCount: slots, queueSum: lengths, busySlots: b.queue.Above(0), departures: t.Departures, busyArrivals: t.BusyArrivals,
	} {
		b.sums[counter] = float64(n)
	}
	all := b.sums[networkCounters:]
	groups := all[flowCounters:]
	for g, f := range t.Flows {
		for counter, n := range [flowCounters]int64{
			sent: f.Sent, direct: f.Direct, admitted: f.Admitted, refused: f.Refused,
			timed: f.Timed, atUE: f.AtUE, aligning: f.Aligning, queued: f.Queued, inService: f.InService,
		} {
			all[counter] += float64(n)
			if len(groups) > 0 {
				groups[g*flowCounters+counter] = float64(n)
			}
		}
	}
	return b
}
