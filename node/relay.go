package node

import (
	"math"

	"mmrelay/internal/air"
	"mmrelay/internal/rng"
	"mmrelay/queue"
	"mmrelay/scenarios"
)

// timedPackets is the longest queue whose packets the relay keeps timing. A
// longer one has no steady state within any run, and would only use up memory.
const timedPackets = 1 << 19

// A Relay keeps the packets that only it decoded, and forwards them in order.
type Relay struct {
	decoder  decoder
	queue    *queue.FIFO[air.Packet]
	capacity int64
	sends    rng.Chance // q_r

	attempts, luck, admission rng.Stream

	lastDeparture int64
	heard         []int32 // the transmissions that anyone decodes in either state
	lots          []int32 // for contested slots: a place in Block.Packets for each offer, or refused
}

const refused = -1

// NewRelay returns the relay before slot 0, with an empty queue.
func NewRelay(s scenarios.Scenario, streams rng.Family) *Relay {
	r := &Relay{
		decoder:       newDecoder(s, air.Relay),
		queue:         queue.New[air.Packet](timedPackets),
		capacity:      s.Buffer,
		sends:         rng.NewChance(s.RelaySendProb),
		attempts:      streams.Stream(rng.Attempts, rng.Relay),
		luck:          streams.Stream(rng.Fading, rng.Relay),
		admission:     streams.Stream(rng.Admission, rng.Relay),
		lastDeparture: -1,
	}
	if s.Buffer == 0 {
		r.capacity = math.MaxInt64
	}
	return r
}

// Attempt decides for each slot whether the relay sends, should it have a packet.
func (r *Relay) Attempt(b *air.Block) {
	always := r.sends == rng.NewChance(1)
	for k := range b.Slots {
		slot := &b.Slots[k]
		slot.RelayLuck, slot.RelayWants = r.luck.Uint64(), 1
		if !always {
			slot.RelayWants = rng.Bit(r.sends.Hit(r.attempts.Uint64()))
		}
	}
}

// Decode finds what the relay decodes in each slot, while silent and while sending.
func (r *Relay) Decode(b *air.Block) { r.decoder.decode(b) }

// Serve runs the queue through the slots, which settles in which of them the
// relay sends, and acknowledges the packets that were received.
func (r *Relay) Serve(b *air.Block) {
	r.countOffers(b)
	r.runQueue(b)
	r.acknowledge(b)
}

func (r *Relay) countOffers(b *air.Block) {
	transmissions, slots := b.Transmissions, b.Slots
	heard, n := air.Resize(r.heard, len(transmissions)), 0
	for i := range transmissions {
		heard[n] = int32(i)
		n += int(rng.Bit(transmissions[i].Decoded != [air.Receivers]uint8{}))
	}
	r.heard = heard[:n]
	for _, i := range r.heard {
		t := &transmissions[i]
		_, ifSilent := t.Reaches(air.Silent)
		_, ifSending := t.Reaches(air.Sending)
		offers := &slots[t.Slot].Offers
		offers[air.Silent] += int32(ifSilent)
		offers[air.Sending] += int32(ifSending)
	}
}

// runQueue is the only step in which a slot depends on the one before.
func (r *Relay) runQueue(b *air.Block) {
	slots, capacity := b.Slots, r.capacity
	departures, departed := air.Resize(b.Departures, len(slots)), 0
	length, arrived := r.queue.Len(), 0
	r.lots = r.lots[:0]
	for k := range slots {
		slot := &slots[k]
		slot.Queue = length
		state := slot.RelayWants & rng.Bit(length > 0)
		leaves := state & slot.RelayDecoded
		slot.State = state

		departures[departed] = uint16(k)
		departed += int(leaves)
		length -= int64(leaves)

		// Arrivals come last, so that no packet leaves the relay in the slot it came.
		admitted := int64(slot.Offers[state&1])
		slot.Place = int32(arrived)
		if admitted > 1 || admitted > capacity-length {
			admitted = r.drawLots(slot, admitted, capacity-length)
		}
		slot.Admitted = int32(admitted)
		arrived += int(admitted)
		length += admitted
	}
	b.Departures, b.Arrivals = departures[:departed], arrived
}

// drawLots orders a slot's offers at random and refuses those that find no
// room, so that no UE is favoured. It returns how many it admits, and makes
// the slot's Place the complement of where their lots begin.
func (r *Relay) drawLots(slot *air.Slot, offers, room int64) int64 {
	first := len(r.lots)
	for i := range offers {
		place := slot.Place + int32(i)
		if i >= room {
			place = refused
		}
		r.lots = append(r.lots, place)
	}
	r.admission.Shuffle(r.lots[first:])
	slot.Place = ^int32(first)
	return min(offers, room)
}

func (r *Relay) acknowledge(b *air.Block) {
	transmissions, slots := b.Transmissions, b.Slots
	acks, acked, nextDirect := air.Resize(b.Acks, len(r.heard)), 0, int32(b.Arrivals)
	b.Refusals = b.Refusals[:0]
	for _, i := range r.heard {
		t := &transmissions[i]
		slot := &slots[t.Slot]
		byAP, byRelay := t.Reaches(slot.State)
		place := slot.Place
		if place < 0 && byRelay == 1 {
			place = r.lots[^place]
			slot.Place-- // on to the next lot
			if place == refused {
				b.Refusals = append(b.Refusals, i)
				continue
			}
		}
		if byAP == 1 {
			place = nextDirect
		}
		nextDirect += int32(byAP)
		acks[acked] = air.Ack{Transmission: i, Packet: place}
		acked += int(byAP | byRelay)
	}
	b.Acks, b.Packets = acks[:acked], air.Resize(b.Packets, acked)
}

// Forward moves the block's arrivals into the queue and its departures out,
// and times the packets that leave.
func (r *Relay) Forward(b *air.Block) {
	r.queue.Push(b.Packets[:b.Arrivals])
	b.Relayed = r.queue.Pop(len(b.Departures))
	b.Stays = air.Resize(b.Stays, len(b.Relayed))
	last := r.lastDeparture
	for i := range b.Relayed {
		came, leaves := b.Relayed[i].Left, b.Start+int64(b.Departures[i])
		beforeHead := max(came, last)
		b.Stays[i] = air.Stay{Queued: beforeHead - came, Served: leaves - beforeHead}
		last = leaves
	}
	r.lastDeparture = last
}
