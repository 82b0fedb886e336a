package sim

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"mmrelay/internal/air"
	"mmrelay/internal/rng"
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

type flow [flowCounters]int64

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
		b := batch{sums: make([]float64, sumsWidth(len(e.scenario.Groups)))}
		if len(batches) > 0 { // start as wide as the last, which saves growing bin by bin
			last := &batches[len(batches)-1]
			b.delay, b.queue = make(stats.Histogram, len(last.delay)), make(stats.Histogram, len(last.queue))
		}
		length := slots*(i+1)/int64(n) - slots*i/int64(n)
		err := e.run(ctx, length, func(block *air.Block) error {
			e.collector.collect(block, &b)
			return nil
		})
		if err != nil {
			return nil, err
		}
		batches = append(batches, b)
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

// A collector counts what happened in a block.
type collector struct {
	flows   []flow // by population
	untimed bool   // the relay has delivered packets that it no longer knew
}

func (c *collector) collect(b *air.Block, into *batch) {
	clear(c.flows)
	c.countSlots(b, into)
	c.countPackets(b, &into.delay)
	all := into.sums[networkCounters:]
	groups := all[flowCounters:]
	for g, f := range c.flows {
		for counter, n := range f {
			all[counter] += float64(n)
			if len(groups) > 0 {
				groups[g*flowCounters+counter] += float64(n)
			}
		}
	}
}

func (c *collector) countSlots(b *air.Block, into *batch) {
	var sum, busy, idleArrivals int64
	for k := range b.Slots {
		slot := &b.Slots[k]
		into.queue.Add(slot.Queue)
		sum += slot.Queue
		isBusy := int64(rng.Bit(slot.Queue > 0))
		busy += isBusy
		idleArrivals += int64(slot.Admitted) * (1 - isBusy)
	}
	into.sums[slotCount] += float64(len(b.Slots))
	into.sums[queueSum] += float64(sum)
	into.sums[busySlots] += float64(busy)
	into.sums[departures] += float64(len(b.Departures))
	into.sums[busyArrivals] += float64(int64(b.Arrivals) - idleArrivals)
}

func (c *collector) countPackets(b *air.Block, delays *stats.Histogram) {
	flows := c.flows
	for g, n := range b.Senders {
		flows[g][sent] = int64(n)
	}
	for _, i := range b.Refusals {
		flows[b.Transmissions[i].Group][refused]++
	}
	for i := range b.Packets[:b.Arrivals] {
		flows[b.Packets[i].Group][admitted]++
	}
	for i := b.Arrivals; i < len(b.Packets); i++ {
		p := &b.Packets[i]
		f := &flows[p.Group]
		f[direct]++
		f.deliver(p)
		delays.Add(p.AtUE)
	}
	for i, stay := range b.Stays {
		p := &b.Relayed[i]
		f := &flows[p.Group]
		f.deliver(p)
		f[queued] += stay.Queued
		f[inService] += stay.Served
		delays.Add(p.AtUE + stay.Queued + stay.Served)
	}
	c.untimed = c.untimed || len(b.Relayed) < len(b.Departures)
}

func (f *flow) deliver(p *air.Packet) {
	f[timed]++
	f[atUE] += p.AtUE
	f[aligning] += p.Aligning
}
