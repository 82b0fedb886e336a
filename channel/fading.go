package channel

import (
	"mmrelay/internal/air"
	"mmrelay/internal/model"
	"mmrelay/internal/rng"
	"mmrelay/scenarios"
)

// Fading draws the received powers of one replication, for package sim.
type Fading struct {
	ues      []ueSamplers // by population
	relay    [air.Sights]sampler
	blockage *blockage // nil if every slot has its own LOS states
}

type ueSamplers [model.Strategies][air.Receivers][air.Sights]sampler

// NewFading prepares the links of a scenario.
func NewFading(s scenarios.Scenario, streams rng.Family) *Fading {
	budgets := Links(s)
	f := &Fading{ues: make([]ueSamplers, len(budgets))}
	for sight := range air.Sights {
		for i, b := range budgets {
			set := func(strategy model.Strategy, at air.Receiver, link Link, beam Beam) {
				f.ues[i][strategy][at][sight] = newSampler(link.law(beam, sight))
			}
			unheard := Beam{}
			set(model.ToAP, air.AP, b.UEToAP, b.UEToAP.Directional)
			set(model.ToAP, air.Relay, b.UEToRelay, unheard)
			set(model.ToRelay, air.AP, b.UEToAP, unheard)
			set(model.ToRelay, air.Relay, b.UEToRelay, b.UEToRelay.Directional)
			set(model.Broadcast, air.AP, b.UEToAP, b.UEToAP.Broadcast)
			set(model.Broadcast, air.Relay, b.UEToRelay, b.UEToRelay.Broadcast)
		}
		link := budgets[0].RelayToAP
		f.relay[sight] = newSampler(link.law(link.Directional, sight))
	}
	if s.CoherenceSlots > 1 {
		f.blockage = newBlockage(s, budgets, streams)
	}
	return f
}

// Draw gives every transmission its power at both receivers, and every slot the sums.
func (f *Fading) Draw(b *air.Block) {
	if f.blockage != nil {
		f.blockage.draw(b)
	}
	slots, rest := b.Slots, b.Transmissions
	for i, n := range b.Senders {
		f.ues[i].draw(rest[:n], slots)
		rest = rest[n:]
	}
	for k := range slots {
		slot := &slots[k]
		part, tail := f.relay[slot.RelaySight].locate(slot.RelayLuck)
		slot.RelayPower = part.power(slot.RelayLuck, tail)
	}
}

func (u *ueSamplers) draw(transmissions []air.Transmission, slots []air.Slot) {
	for i := range transmissions {
		t := &transmissions[i]
		links, slot := &u[t.Strategy], &slots[t.Slot]

		part, tail := links[air.AP][t.Sight[air.AP]].locate(t.Luck[air.AP])
		t.Power[air.AP] = part.power(t.Luck[air.AP], tail)
		slot.Power[air.AP] += t.Power[air.AP]

		part, tail = links[air.Relay][t.Sight[air.Relay]].locate(t.Luck[air.Relay])
		t.Power[air.Relay] = part.power(t.Luck[air.Relay], tail)
		slot.Power[air.Relay] += t.Power[air.Relay]
	}
}
