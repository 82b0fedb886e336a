package channel

import (
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
)

// blockage keeps LOS states that last for los_coherence_slots on average.
type blockage struct {
	ues   []nodeLinks
	relay nodeLinks // only its link to the AP is used
}

type nodeLinks struct {
	stream   rng.Stream
	lifetime rng.Geometric
	links    [air.Receivers]lastingLink
}

type lastingLink struct {
	los     rng.Chance
	blocked uint32 // 0 or 1
	expires int64  // the slot of the next redraw
}

func newBlockage(net *model.Network, budgets []Budget, streams rng.Family) *blockage {
	lifetime := rng.NewGeometric(1 / net.CoherenceSlots)
	links := func(node int, toAP, toRelay Link) nodeLinks {
		return nodeLinks{streams.Stream(rng.Blockage, node), lifetime, [...]lastingLink{
			air.AP:    {los: rng.NewChance(toAP.LOSProb)},
			air.Relay: {los: rng.NewChance(toRelay.LOSProb)},
		}}
	}
	b := &blockage{relay: links(rng.Relay, budgets[0].RelayToAP, Link{})}
	for i, p := range net.Populations {
		for range p.UEs {
			b.ues = append(b.ues, links(len(b.ues), budgets[i].UEToAP, budgets[i].UEToRelay))
		}
	}
	return b
}

// blocked returns a link's state in a slot. Any number of redraws since the link
// was last used come to the same as one, and the wait for the next has no memory.
func (n *nodeLinks) blocked(at air.Receiver, slot int64) uint32 {
	link := &n.links[at]
	if slot >= link.expires {
		link.blocked = rng.Bit(!link.los.Hit(n.stream.Uint64()))
		link.expires = slot + 1 + n.lifetime.Draw(n.stream.Uint64())
	}
	return link.blocked
}
