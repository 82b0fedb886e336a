package node

import (
	"mmrelay/channel"
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/scenarios"
)

// tableReceivers toss an independent coin for each transmission at each
// receiver, with the success probability for the slot's numbers of senders.
type tableReceivers struct {
	ap, relay  *channel.Table
	coins      []rng.Stream // by UE
	relayCoins rng.Stream
	slots      []tableSlot
}

type tableSlot struct {
	senders   [model.Strategies]int
	ap, relay *channel.Odds
}

func newTableReceivers(s scenarios.Scenario, streams rng.Family) *tableReceivers {
	r := &tableReceivers{coins: make([]rng.Stream, s.UEs), relayCoins: streams.Stream(rng.Fading, rng.Relay)}
	r.ap, r.relay = channel.Tables(s)
	for ue := range r.coins {
		r.coins[ue] = streams.Stream(rng.Fading, ue)
	}
	return r
}

func (r *tableReceivers) Decode(b *air.Block) {
	r.slots = append(r.slots[:0], make([]tableSlot, b.Slots.Len)...)
	sent := b.Sent.All()
	for i := range sent {
		r.slots[sent[i].Slot].senders[sent[i].Links.Strategy()]++
	}
	for k := range r.slots {
		slot := &r.slots[k]
		slot.ap = r.ap.At(slot.senders[model.ToAP], slot.senders[model.Broadcast])
		slot.relay = r.relay.At(slot.senders[model.ToRelay], slot.senders[model.Broadcast])
		b.Slots.At(uint32(k)).RelayLost = rng.Bit(rng.Uniform(r.relayCoins.Uint64()) >= slot.ap.Relay)
	}

	var unheard [2]float64
	b.Heard.Len = 0
	for i := range sent {
		t := &sent[i]
		slot, coins, strategy := &r.slots[t.Slot], &r.coins[t.UE], t.Links.Strategy()
		ap := [...]*[2]float64{model.ToAP: &slot.ap.Directional, model.ToRelay: &unheard, model.Broadcast: &slot.ap.Broadcast}[strategy]
		relay := [...]*[2]float64{model.ToAP: &unheard, model.ToRelay: &slot.relay.Directional, model.Broadcast: &slot.relay.Broadcast}[strategy]
		apCoin, relayCoin := rng.Uniform(coins.Uint64()), rng.Uniform(coins.Uint64())
		t.Fate = air.NewFate(
			rng.Bit(apCoin < ap[air.Silent]), rng.Bit(apCoin < ap[air.Sending]),
			rng.Bit(relayCoin < relay[air.Silent]), rng.Bit(relayCoin < relay[air.Sending]))
		b.Slots.At(t.Slot).Offer(t.Fate)
		*b.Heard.At(b.Heard.Len) = uint32(i)
		b.Heard.Len += rng.Bit(t.Fate != 0)
	}
}
