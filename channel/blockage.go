package channel

import (
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/scenarios"
)

// blockage keeps LOS states that last for los_coherence_slots on average.
type blockage struct {
	lifetime rng.Geometric
	ues      []ueLinks
	relay    ueLinks // only its link to the AP is used
}

type ueLinks struct {
	stream rng.Stream
	links  [air.Receivers]lastingLink
}

type lastingLink struct {
	los     rng.Chance
	blocked uint32 // 0 or 1
	expires int64  // the slot of the next redraw
}

func newBlockage(s scenarios.Scenario, budgets []Budget, streams rng.Family) *blockage {
	links := func(node int, toAP, toRelay Link) ueLinks {
		return ueLinks{streams.Stream(rng.Blockage, node), [...]lastingLink{
			air.AP:    {los: rng.NewChance(toAP.LOSProb)},
			air.Relay: {los: rng.NewChance(toRelay.LOSProb)},
		}}
	}
	b := &blockage{
		lifetime: rng.NewGeometric(1 / s.CoherenceSlots),
		relay:    links(rng.Relay, budgets[0].RelayToAP, Link{}),
	}
	for i, p := range model.Populations(s) {
		for range p.UEs {
			b.ues = append(b.ues, links(len(b.ues), budgets[i].UEToAP, budgets[i].UEToRelay))
		}
	}
	return b
}

func (b *blockage) draw(block *air.Block) {
	for i := range block.Sent.Len {
		t := block.Sent.At(i)
		links, slot := &b.ues[t.UE], block.Start+int64(t.Slot)
		t.Links = air.NewLinks(t.Links.Strategy(), b.blocked(links, air.AP, slot), b.blocked(links, air.Relay, slot))
	}
	for k := range block.Slots.Len {
		block.Slots.At(k).RelayBlocked = b.blocked(&b.relay, air.AP, block.Start+int64(k))
	}
}

// blocked returns a link's state in a slot. Any number of redraws since the link
// was last used come to the same as one, and the wait for the next has no memory.
func (b *blockage) blocked(node *ueLinks, at air.Receiver, slot int64) uint32 {
	link := &node.links[at]
	if slot >= link.expires {
		link.blocked = rng.Bit(!link.los.Hit(node.stream.Uint64()))
		link.expires = slot + 1 + b.lifetime.Draw(node.stream.Uint64())
	}
	return link.blocked
}
