package sim

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"mmrelay/internal/core/air"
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
	flows         []flow // by population
	delays        []int64
	lastDeparture int64 // the slot of the relay's
	untimed       bool  // the relay has delivered packets that it no longer knew
}

func (c *collector) collect(b *air.Block, into *batch) {
	emptyBefore := emptySlots(into.queue)
	into.sums[slotCount] += float64(b.Slots.Len)
	into.sums[queueSum] += float64(into.queue.Add(b.Queue.All()...))
	into.sums[busySlots] += float64(int64(b.Slots.Len) - (emptySlots(into.queue) - emptyBefore))
	into.sums[departures] += float64(b.Departures.Len)
	into.sums[busyArrivals] += float64(b.Arrivals - b.ToEmpty)

	clear(c.flows)
	c.countOffered(b)
	into.delay.Add(c.countDirect(b.Packets.All()[b.Arrivals:])...)
	into.delay.Add(c.countRelayed(b)...)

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

func emptySlots(queue stats.Histogram) int64 {
	if len(queue) == 0 {
		return 0
	}
	return queue[0]
}

func (c *collector) countOffered(b *air.Block) {
	end, refusals := 0, b.Refused
	for g, n := range b.Senders {
		end += n
		before, _ := slices.BinarySearch(refusals, uint32(end))
		c.flows[g][sent], c.flows[g][refused], refusals = int64(n), int64(before), refusals[before:]
	}
	if len(c.flows) == 1 {
		c.flows[0][admitted] = int64(b.Arrivals)
		return
	}
	for _, p := range b.Packets.All()[:b.Arrivals] {
		c.flows[p.Group][admitted]++
	}
}

// countDirect and countRelayed return the delays of the packets that they count.
func (c *collector) countDirect(packets []air.Packet) []int64 {
	flows, delays := c.flows, c.roomFor(len(packets))[:len(packets)]
	for i := range packets {
		p := &packets[i]
		f := &flows[p.Group]
		f[direct]++
		f.deliver(p)
		delays[i] = p.AtUE
	}
	return delays
}

func (c *collector) countRelayed(b *air.Block) []int64 {
	c.untimed = c.untimed || len(b.Relayed) < int(b.Departures.Len)
	flows, packets, last := c.flows, b.Relayed, c.lastDeparture
	delays := c.roomFor(len(packets))[:len(packets)]
	for i := range packets {
		p, leaves := &packets[i], b.Start+int64(*b.Departures.At(uint32(i)))
		// It is at the head from the slot after it came, or after the one before it left.
		inRelay, behind := leaves-p.Left, max(last-p.Left, 0)
		last = leaves
		delays[i] = p.AtUE + inRelay
		f := &flows[p.Group]
		f.deliver(p)
		f[queued] += behind
		f[inService] += inRelay - behind
	}
	c.lastDeparture = last
	return delays
}

func (c *collector) roomFor(delays int) []int64 {
	c.delays = slices.Grow(c.delays, delays)
	return c.delays
}

func (f *flow) deliver(p *air.Packet) {
	f[timed]++
	f[atUE] += p.AtUE
	f[aligning] += p.Aligning
}
