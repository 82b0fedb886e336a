package node

import (
	"math"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/rng"
	"mmrelay/queue"
	"mmrelay/scenarios"
)

// timedPackets is the longest queue whose packets the relay keeps timing. A
// longer one has no steady state within any run, and would only use up memory.
const timedPackets = 1 << 19

// A Relay keeps the packets that only it decoded, and forwards them in order.
type Relay struct {
	queue    *queue.FIFO[air.Packet]
	capacity int64
	sends    rng.Chance // q_r

	attempts, admission rng.Stream

	lots []uint32 // for each offer of a contested slot: its rank, or refused
}

const refused = math.MaxUint32

// NewRelay returns the relay before slot 0, with an empty queue.
func NewRelay(s scenarios.Scenario, streams rng.Family) *Relay {
	r := &Relay{
		queue:     queue.New[air.Packet](timedPackets),
		capacity:  s.Buffer,
		sends:     rng.NewChance(s.RelaySendProb),
		attempts:  streams.Stream(rng.Attempts, rng.Relay),
		admission: streams.Stream(rng.Admission, rng.Relay),
	}
	if s.Buffer == 0 {
		r.capacity = math.MaxInt64
	}
	return r
}

// Attempt decides for each slot whether the relay sends, should it have a packet.
func (r *Relay) Attempt(b *air.Block) {
	if r.sends == rng.NewChance(1) {
		return
	}
	for k := range b.Slots.Len {
		b.Slots.At(k).RelayRests = rng.Bit(!r.sends.Hit(r.attempts.Uint64()))
	}
}

// Serve runs the queue through the slots, which settles in which of them the
// relay sends, and so which packets are taken.
func (r *Relay) Serve(b *air.Block) {
	b.Departures.Len, b.Arrivals, b.ToEmpty, b.Refused, r.lots = 0, 0, 0, b.Refused[:0], r.lots[:0]
	k, length := runQueue(b, 0, r.queue.Len(), r.capacity)
	for k < b.Slots.Len {
		admitted := r.drawLots(b.Slots.At(k), r.capacity-length)
		b.Arrivals += admitted
		b.ToEmpty += admitted * rng.Bit(*b.Queue.At(k) == 0)
		k, length = runQueue(b, k+1, length+int64(admitted), r.capacity)
	}
	if len(r.lots) > 0 {
		r.handOutLots(b)
	}
	findTaken(b)
}

// runQueue is the only step in which a slot depends on the one before. From
// slot k on, it stops at the first contested slot, whose arrivals it leaves to
// the caller. It returns that slot and the queue's length.
func runQueue(b *air.Block, k uint32, length, capacity int64) (uint32, int64) {
	for ; k < b.Slots.Len; k++ {
		slot := b.Slots.At(k)
		busy := rng.Bit(length > 0)
		state := busy &^ slot.RelayRests
		*b.Queue.At(k), slot.Case, slot.Place = length, air.NewCase(state), b.Arrivals

		leaves := state &^ slot.RelayLost
		*b.Departures.At(b.Departures.Len) = k
		b.Departures.Len += leaves
		length -= int64(leaves)

		// Arrivals come last, so that no packet leaves the relay in the slot it came.
		offers := slot.Offers[state%2]
		if offers > 1 || length+int64(offers) > capacity {
			break
		}
		length += int64(offers)
		b.Arrivals += offers
		b.ToEmpty += offers &^ busy
	}
	return k, length
}

// drawLots ranks a slot's offers at random and refuses those that find no
// room, so that no UE is favoured. It returns how many it admits.
func (r *Relay) drawLots(slot *air.Slot, room int64) uint32 {
	first, offers := len(r.lots), slot.Offers[slot.State()]
	admitted := uint32(min(int64(offers), room))
	for rank := range offers {
		if rank >= admitted {
			rank = refused
		}
		r.lots = append(r.lots, rank)
	}
	r.admission.Shuffle(r.lots[first:])
	slot.Lots = uint32(len(r.lots))
	return admitted
}

func (r *Relay) handOutLots(b *air.Block) {
	for _, i := range b.Heard.All() {
		t := b.Sent.At(i)
		slot := b.Slots.At(t.Slot)
		if slot.Lots == 0 || t.Fate.ByEither(slot.Case) == t.Fate.ByAP(slot.Case) {
			continue
		}
		slot.Lots--
		if rank := r.lots[slot.Lots]; rank == refused {
			t.Fate, b.Refused = 0, append(b.Refused, i)
		} else {
			t.Fate = t.Fate.Ranked(rank)
		}
	}
}

func findTaken(b *air.Block) {
	n := uint32(0)
	for _, i := range b.Heard.All() {
		t := b.Sent.At(i)
		*b.Taken.At(n) = i
		n += t.Fate.ByEither(b.Slots.At(t.Slot).Case)
	}
	b.Taken.Len = n
}

// Forward moves the block's arrivals into the queue and its departures out.
func (r *Relay) Forward(b *air.Block) {
	r.queue.Push(b.Packets.All()[:b.Arrivals])
	b.Relayed = r.queue.Pop(int(b.Departures.Len))
}
