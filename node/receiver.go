package node

import (
	"mmrelay/channel"
	"mmrelay/internal/air"
	"mmrelay/internal/model"
	"mmrelay/internal/rng"
	"mmrelay/scenarios"
)

// A decoder marks, on each transmission of a block, in which of the relay's
// states its receiver decodes it. The AP's also judges the relay's transmission.
type decoder interface {
	decode(b *air.Block)
}

func newDecoder(s scenarios.Scenario, at air.Receiver) decoder {
	if s.Decoder == "table" {
		ap, relay := channel.Tables(s)
		return &tableDecoder{at: at, table: [...]*channel.Table{air.AP: ap, air.Relay: relay}[at]}
	}
	ap, relay := channel.Rules(s)
	return newSINRDecoder(at, [...]channel.Rule{air.AP: ap, air.Relay: relay}[at])
}

// An AP is the access point. It has a beam for every sender, so it can decode
// several packets in a slot.
type AP struct{ decoder decoder }

// NewAP returns the scenario's AP.
func NewAP(s scenarios.Scenario) *AP { return &AP{newDecoder(s, air.AP)} }

// Decode finds what the AP decodes in each slot, with the relay silent and sending.
func (ap *AP) Decode(b *air.Block) { ap.decoder.decode(b) }

// A sinrDecoder applies S ≥ γ (floor + α I). With the total power T = S + I,
// that is S ≥ (γ floor + αγ T) / (1 + αγ), which needs no subtraction.
type sinrDecoder struct {
	at        air.Receiver
	overFloor [2]float64 // by the relay's state
	perTotal  float64
}

func newSINRDecoder(at air.Receiver, rule channel.Rule) *sinrDecoder {
	coupling := rule.Leakage * rule.Threshold
	d := &sinrDecoder{at: at, perTotal: coupling / (1 + coupling)}
	for state, floor := range rule.Floor {
		d.overFloor[state] = rule.Threshold * floor / (1 + coupling)
	}
	return d
}

func (d *sinrDecoder) decode(b *air.Block) {
	transmissions, slots, at := b.Transmissions, b.Slots, d.at&1
	silent, sending, perTotal := d.overFloor[air.Silent], d.overFloor[air.Sending], d.perTotal
	perRelay := 0.0 // the relay's own power reaches it as self-interference, in the floor
	if at == air.AP {
		perRelay = perTotal
		for k := range slots {
			slot := &slots[k]
			slot.RelayDecoded = rng.Bit(slot.RelayPower >= sending+perTotal*(slot.Power[air.AP]+slot.RelayPower))
		}
	}
	for i := range transmissions {
		t := &transmissions[i]
		slot := &slots[t.Slot]
		spare := t.Power[at] - perTotal*slot.Power[at]
		t.Decoded[at] = rng.Bit(spare >= silent)<<air.Silent | rng.Bit(spare >= sending+perRelay*slot.RelayPower)<<air.Sending
	}
}

// A tableDecoder tosses an independent coin for each transmission, with the
// success probability for the slot's numbers of senders.
type tableDecoder struct {
	at      air.Receiver
	table   *channel.Table
	senders [][model.Strategies]int32
	odds    []*channel.Odds
}

func (d *tableDecoder) decode(b *air.Block) {
	d.senders, d.odds = air.Resize(d.senders, len(b.Slots)), air.Resize(d.odds, len(b.Slots))
	clear(d.senders)
	for i := range b.Transmissions {
		t := &b.Transmissions[i]
		d.senders[t.Slot][t.Strategy]++
	}
	aimedHere := [...]model.Strategy{air.AP: model.ToAP, air.Relay: model.ToRelay}[d.at]
	for k, senders := range d.senders {
		d.odds[k] = d.table.At(int(senders[aimedHere]), int(senders[model.Broadcast]))
		if slot := &b.Slots[k]; d.at == air.AP {
			slot.RelayDecoded = rng.Bit(rng.Uniform(slot.RelayLuck) < d.odds[k].Relay)
		}
	}
	var chances [model.Strategies][2]float64
	for i := range b.Transmissions {
		t := &b.Transmissions[i]
		chances[aimedHere], chances[model.Broadcast] = d.odds[t.Slot].Directional, d.odds[t.Slot].Broadcast
		coin, chance := rng.Uniform(t.Luck[d.at]), &chances[t.Strategy]
		t.Decoded[d.at] = rng.Bit(coin < chance[air.Silent])<<air.Silent | rng.Bit(coin < chance[air.Sending])<<air.Sending
	}
}
