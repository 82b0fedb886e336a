package channel

import (
	"math"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/scenarios"
)

// Fading draws the received powers of one replication, for package sim.
type Fading struct {
	links       []ueSamplers // by population
	relayLink   [2]sampler   // by whether it is blocked
	digits      []rng.Stream // by UE
	relayLuck   rng.HalfWords
	relayDigits rng.Stream
	blockage    *blockage // nil if every slot has its own LOS states
}

// ueSamplers are indexed by a transmission's Links.
type ueSamplers struct {
	cells    [air.LinkStates][air.Receivers]*parabolas // the samplers' own, packed close
	samplers [air.LinkStates][air.Receivers]sampler
}

// tabulatedGroups bounds the memory of the samplers' tables. Further groups do without.
const tabulatedGroups = 32

// NewFading prepares the links of a scenario.
func NewFading(s scenarios.Scenario, streams rng.Family) *Fading {
	budgets := Links(s)
	f := &Fading{
		links:       make([]ueSamplers, len(budgets)),
		relayLuck:   rng.HalfWords{Stream: streams.Stream(rng.Fading, rng.Relay)},
		relayDigits: streams.Stream(rng.FadingDigits, rng.Relay),
	}
	for _, p := range model.Populations(s) {
		for range p.UEs {
			f.digits = append(f.digits, streams.Stream(rng.FadingDigits, len(f.digits)))
		}
	}
	states, losProb := uint32(1), func(l Link, _ uint32) float64 { return l.LOSProb }
	if s.CoherenceSlots > 1 {
		f.blockage = newBlockage(s, budgets, streams)
		states, losProb = 1<<air.Receivers, func(_ Link, blocked uint32) float64 { return float64(1 - blocked&1) }
	}
	for blocked := range states {
		for i, b := range budgets {
			f.links[i].set(blocked, b, losProb(b.UEToAP, blocked>>air.AP), losProb(b.UEToRelay, blocked>>air.Relay), i < tabulatedGroups)
		}
		link := budgets[0].RelayToAP
		f.relayLink[blocked&1] = tabulated(link.law(link.Directional, losProb(link, blocked)))
	}
	return f
}

func (u *ueSamplers) set(blocked uint32, b Budget, apLOS, relayLOS float64, tabulate bool) {
	build := newSampler
	if tabulate {
		build = tabulated
	}
	ap, relay, unheard := b.UEToAP, b.UEToRelay, tabulated(powerLaw{})
	for strategy, links := range [...][air.Receivers]sampler{
		model.ToAP:      {build(ap.law(ap.Directional, apLOS)), unheard},
		model.ToRelay:   {unheard, build(relay.law(relay.Directional, relayLOS))},
		model.Broadcast: {build(ap.law(ap.Broadcast, apLOS)), build(relay.law(relay.Broadcast, relayLOS))},
	} {
		state := air.NewLinks(model.Strategy(strategy), blocked>>air.AP&1, blocked>>air.Relay&1)
		u.samplers[state], u.cells[state] = links, [...]*parabolas{links[air.AP].cells, links[air.Relay].cells}
	}
}

// Draw gives every transmission its power at both receivers, and every slot
// the sums and the relay's power at the AP.
func (f *Fading) Draw(b *air.Block) {
	if f.blockage != nil {
		f.blockage.draw(b)
	}
	end := uint32(0)
	for group, n := range b.Senders {
		u, first := &f.links[group], end
		end += uint32(n)
		for i := u.lookup(b, first, end); i < end; i = u.lookup(b, i+1, end) {
			t := b.Sent.At(i)
			for at := range air.Receivers {
				t.Power[at] = u.samplers[t.Links][at].draw(t.Luck>>(at*air.LuckBits), &f.digits[t.UE])
				b.Slots.At(t.Slot).Power[at] += t.Power[at]
			}
		}
	}

	luck := f.relayLuck.Next(int(b.Slots.Len))
	for k := f.lookupRelay(b, luck, 0); k < b.Slots.Len; k = f.lookupRelay(b, luck, k+1) {
		slot := b.Slots.At(k)
		slot.RelayPower = f.relayLink[slot.RelayBlocked].draw(uint64(luck[k]), &f.relayDigits)
	}
}

// lookup draws powers from the tables, for the transmissions from i to end.
// It stops at the first that they do not settle, and returns its index.
func (u *ueSamplers) lookup(b *air.Block, i, end uint32) uint32 {
	for ; i < end; i++ {
		t := b.Sent.At(i)
		cells := &u.cells[t.Links%air.LinkStates]
		atAP, atRelay := cells[air.AP].lookup(t.Luck), cells[air.Relay].lookup(t.Luck>>air.LuckBits)
		if math.IsNaN(atAP + atRelay) {
			break
		}
		total := &b.Slots.At(t.Slot).Power
		t.Power[air.AP], t.Power[air.Relay] = atAP, atRelay
		total[air.AP] += atAP
		total[air.Relay] += atRelay
	}
	return i
}

// lookupRelay is lookup for the relay, from slot k on.
func (f *Fading) lookupRelay(b *air.Block, luck []uint32, k uint32) uint32 {
	cells := [...]*parabolas{f.relayLink[0].cells, f.relayLink[1].cells}
	for _, bits := range luck[k:] {
		slot := b.Slots.At(k)
		power := cells[slot.RelayBlocked%2].lookup(uint64(bits))
		if math.IsNaN(power) {
			break
		}
		slot.RelayPower = power
		k++
	}
	return k
}
