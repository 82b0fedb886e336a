// Package node holds the three kinds of node: the UEs, the relay and the AP.
//
// Package sim drives them, a block of slots at a time. Their methods take the
// engine's internal types, so other programs use them through sim.
package node

import (
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/scenarios"
)

// UEs are all the UEs of a run. Each always has a packet to send.
type UEs struct {
	habits []*habit
	ues    []ue
	heads  []head
}

// A ue has always planned its next transmission.
type ue struct {
	due      int64          // the slot in which it sends next
	aligned  int64          // its slots of alignment before that one
	aligning int64          // those of them for that transmission
	luck     uint64         // of that transmission
	strategy model.Strategy // likewise
	number   uint32

	stream, digits rng.Stream
}

// A head is a UE's current packet.
type head struct {
	previous int64 // the slot in which the packet before it left
	aligned  int64 // the UE's slots of alignment until then
	group    int64
}

// NewUEs returns the UEs before slot 0.
func NewUEs(s scenarios.Scenario, streams rng.Family) *UEs {
	all := &UEs{}
	for group, p := range model.Populations(s) {
		h := newHabit(p)
		all.habits = append(all.habits, h)
		for range p.UEs {
			n := len(all.ues)
			u := ue{number: uint32(n), stream: streams.Stream(rng.Attempts, n), digits: streams.Stream(rng.AttemptDigits, n)}
			// It starts as if it had sent in slot −1, with a drawn strategy.
			u.due, u.strategy = -1, h.choose(u.stream.Uint64()).strategy
			u.luck = u.stream.Uint64()
			u.plan(h.settle(u.luck, &u.digits))
			all.ues, all.heads = append(all.ues, u), append(all.heads, head{previous: -1, group: int64(group)})
		}
	}
	return all
}

// plan follows a transmission with the next. The UE is free again, waits, makes
// its choice of strategy, and aligns if that is a new one.
func (u *ue) plan(wait int64, c choice) {
	if c.strategy == u.strategy {
		c.align = 0
	}
	u.strategy, u.aligning = c.strategy, c.align
	u.aligned += c.align
	u.due += 1 + wait + c.align
}

// Transmit puts the block's transmissions on the air. Its cost follows their
// number, since a UE jumps from one attempt to the next.
func (all *UEs) Transmit(b *air.Block) {
	b.Sent.Len, b.Senders = 0, b.Senders[:0]
	rest, end := all.ues, b.End()
	for _, h := range all.habits {
		before := b.Sent.Len
		for i := range rest[:h.ues] {
			u := &rest[i]
			for u.due < end && !u.transmit(b, h, end) {
				u.plan(h.settle(u.luck, &u.digits))
			}
		}
		b.Senders, rest = append(b.Senders, len(b.Sent.All()[before:])), rest[h.ues:]
	}
}

// transmit sends and plans until the slot end. It reports false if it
// stopped before, at an attempt that the habit's tables do not settle.
func (u *ue) transmit(b *air.Block, h *habit, end int64) bool {
	for u.due < end {
		t := b.Sent.At(b.Sent.Len)
		b.Sent.Len++
		t.Luck, t.Aligned, t.UE = u.luck, u.aligned, u.number
		t.Slot, t.Links = uint32(u.due-b.Start), air.NewLinks(u.strategy, 0, 0)

		word := u.stream.Uint64()
		u.luck = word
		wait, c := int64(h.waitFor[waitCell(word)]), h.choiceFor[choiceCell(word)]
		if wait|c.align < 0 {
			return false
		}
		u.plan(wait, c)
	}
	return true
}

// Release lets go of every packet that was taken, and brings its UE's next
// packet to the head.
func (all *UEs) Release(b *air.Block) {
	heads, nextDirect := all.heads, b.Arrivals
	for _, i := range b.Taken.All() {
		t := b.Sent.At(i)
		slot := b.Slots.At(t.Slot)
		place, byAP := slot.Place+t.Fate.Rank(), t.Fate.ByAP(slot.Case)
		place ^= (place ^ nextDirect) & -byAP // nextDirect if byAP
		nextDirect += byAP

		p, h, now := b.Packets.At(place), &heads[t.UE], b.Start+int64(t.Slot)
		p.Left, p.AtUE, p.Aligning, p.Group = now, now-h.previous, t.Aligned-h.aligned, h.group
		h.previous, h.aligned = now, t.Aligned
	}
	b.Packets.Len = nextDirect
}

// Next returns the slot of a UE's first transmission after the current block,
// the slots of alignment just before it, and the transmission itself.
func (all *UEs) Next(number int) (slot, aligning int64, t air.Transmission) {
	u := &all.ues[number]
	return u.due, u.aligning, air.Transmission{Aligned: u.aligned, Links: air.NewLinks(u.strategy, 0, 0)}
}
