// Package node holds the three kinds of node: the UEs, the relay and the AP.
//
// Package sim drives them, a block of slots at a time. Their methods take the
// engine's internal types, so other programs use them through sim.
package node

import (
	"math"

	"mmrelay/internal/air"
	"mmrelay/internal/model"
	"mmrelay/internal/rng"
	"mmrelay/scenarios"
)

// UEs are all the UEs of a run. Each always has a packet to send.
type UEs struct {
	habits []habit
	ues    []ue
	heads  []head
}

// A habit is what the UEs of one population have in common.
type habit struct {
	ues        int
	wait       *rng.Geometric // idle slots before an attempt
	below      [2]rng.Chance  // cumulative strategy probabilities
	align      [model.Strategies]int64
	roundUp    [model.Strategies]rng.Chance // the fraction of a slot in D_s
	fractional bool
}

// A ue has always planned its next transmission.
type ue struct {
	attempts, luck rng.Stream
	due            int64          // the slot in which it sends next
	aligned        int64          // its slots of alignment before that one
	aligning       int64          // those of them for that transmission
	strategy       model.Strategy // of that transmission
}

// A head is when a UE's current packet came to its head.
type head struct {
	since   int64
	aligned int64
}

// NewUEs returns the UEs before slot 0.
func NewUEs(s scenarios.Scenario, streams rng.Family) *UEs {
	all := &UEs{}
	for _, p := range model.Populations(s) {
		h := newHabit(p)
		all.habits = append(all.habits, h)
		for range p.UEs {
			number := len(all.ues)
			u := ue{attempts: streams.Stream(rng.Attempts, number), luck: streams.Stream(rng.Fading, number), due: -1}
			u.strategy = h.pick(u.attempts.Uint64())
			u.plan(&h)
			all.ues = append(all.ues, u)
		}
	}
	all.heads = make([]head, len(all.ues))
	return all
}

func newHabit(p model.Population) habit {
	h := habit{
		ues:   p.UEs,
		wait:  rng.NewGeometric(p.AttemptProb),
		below: [...]rng.Chance{rng.NewChance(p.StrategyProb[model.ToAP]), rng.NewChance(p.DirectionalProb)},
	}
	for strategy, slots := range p.AlignSlots {
		whole, fraction := math.Modf(slots)
		h.align[strategy], h.roundUp[strategy] = int64(whole), rng.NewChance(fraction)
		h.fractional = h.fractional || fraction > 0
	}
	return h
}

func (h *habit) pick(word uint64) model.Strategy {
	return model.Broadcast - model.Strategy(rng.Bit(h.below[0].Hit(word))+rng.Bit(h.below[1].Hit(word)))
}

// plan moves on from one transmission to the next: the UE is free from the
// following slot, waits, draws a strategy, and aligns if that is a new one.
func (u *ue) plan(h *habit) {
	strategy := h.pick(u.attempts.Uint64())
	align := h.align[strategy]
	if h.fractional {
		align += int64(rng.Bit(h.roundUp[strategy].Hit(u.attempts.Uint64())))
	}
	align *= int64(rng.Bit(strategy != u.strategy))
	u.strategy, u.aligning = strategy, align
	u.aligned += align
	u.due += 1 + align + h.wait.Draw(u.attempts.Uint64())
}

// Transmit puts the block's transmissions on the air. Its cost follows their
// number, since a UE jumps from one attempt to the next.
func (all *UEs) Transmit(b *air.Block) {
	b.Transmissions, b.Senders = b.Transmissions[:0], b.Senders[:0]
	end, number := b.Start+int64(len(b.Slots)), 0
	for group := range all.habits {
		h, before := &all.habits[group], len(b.Transmissions)
		for range h.ues {
			for u := &all.ues[number]; u.due < end; u.plan(h) {
				b.Transmissions = append(b.Transmissions, air.Transmission{})
				t := &b.Transmissions[len(b.Transmissions)-1]
				t.UE, t.Group, t.Slot = int32(number), uint16(group), uint16(u.due-b.Start)
				t.Strategy, t.Aligned, t.Aligning = u.strategy, u.aligned, u.aligning
				t.Luck[air.AP], t.Luck[air.Relay] = u.luck.Uint64(), u.luck.Uint64()
			}
			number++
		}
		b.Senders = append(b.Senders, len(b.Transmissions)-before)
	}
}

// Release lets go of every acknowledged packet, and brings its UE's next
// packet to the head.
func (all *UEs) Release(b *air.Block) {
	for _, ack := range b.Acks {
		t := &b.Transmissions[ack.Transmission]
		h, slot := &all.heads[t.UE], b.Start+int64(t.Slot)
		p := &b.Packets[ack.Packet]
		p.Left, p.AtUE, p.Aligning, p.Group = slot, slot+1-h.since, t.Aligned-h.aligned, t.Group
		h.since, h.aligned = slot+1, t.Aligned
	}
}

// Next returns the slot of a UE's first transmission after the current block,
// and that transmission's Aligning and Strategy.
func (all *UEs) Next(number int) (slot, aligning int64, strategy model.Strategy) {
	u := &all.ues[number]
	return u.due, u.aligning, u.strategy
}
