package node

import (
	"mmrelay/channel"
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/scenarios"
)

// Receivers are the AP and the receiving side of the relay. Each has a beam
// for every sender, so it can decode several packets in a slot.
type Receivers interface {
	// Decode finds what each decodes, with the relay silent and with it sending.
	Decode(b *air.Block)
}

// NewReceivers returns the receivers with the scenario's decoder.
func NewReceivers(s scenarios.Scenario, streams rng.Family) Receivers {
	if s.Decoder == "table" {
		return newTableReceivers(s, streams)
	}
	ap, relay := model.Rules(s)
	coupling := ap.Leakage * ap.Threshold
	r := &sinrReceivers{fading: channel.NewFading(s, streams), share: coupling / (1 + coupling)}
	for state := range r.apFloor {
		r.apFloor[state] = ap.Threshold * ap.Floor[state] / (1 + coupling)
		r.relayFloor[state] = relay.Threshold * relay.Floor[state] / (1 + coupling)
	}
	return r
}

// sinrReceivers draw powers and apply S ≥ γ (floor + α I). With the total
// power T = S + I, that is S − T αγ/(1 + αγ) ≥ γ floor/(1 + αγ).
type sinrReceivers struct {
	fading              *channel.Fading
	share               float64    // of T, on the left
	apFloor, relayFloor [2]float64 // the right side, by the relay's state; β is in the relay's
}

func (r *sinrReceivers) Decode(b *air.Block) {
	r.fading.Draw(b)
	r.sift(b)
	r.decode(b)
	r.decodeRelay(b.Slots.All())
}

// sift finds the transmissions that are decoded at least while the relay is
// silent. Under heavy load that is few of them.
func (r *sinrReceivers) sift(b *air.Block) {
	share, apFloor, relayFloor, n := r.share, r.apFloor[air.Silent], r.relayFloor[air.Silent], uint32(0)
	sent := b.Sent.All()
	for i := range sent {
		t := &sent[i]
		total := &b.Slots.At(t.Slot).Power
		*b.Heard.At(n) = uint32(i)
		n += rng.Bit(t.Power[air.AP]-share*total[air.AP] >= apFloor) | rng.Bit(t.Power[air.Relay]-share*total[air.Relay] >= relayFloor)
	}
	b.Heard.Len = n
}

func (r *sinrReceivers) decode(b *air.Block) {
	share, apSilent, apSending := r.share, r.apFloor[air.Silent], r.apFloor[air.Sending]
	relaySilent, relaySending := r.relayFloor[air.Silent], r.relayFloor[air.Sending]
	for _, i := range b.Heard.All() {
		t := b.Sent.At(i)
		slot := b.Slots.At(t.Slot)
		atAP, atRelay := t.Power[air.AP]-share*slot.Power[air.AP], t.Power[air.Relay]-share*slot.Power[air.Relay]
		fate := air.NewFate(
			rng.Bit(atAP >= apSilent), rng.Bit(atAP-share*slot.RelayPower >= apSending),
			rng.Bit(atRelay >= relaySilent), rng.Bit(atRelay >= relaySending))
		t.Fate = fate
		slot.Offer(fate)
	}
}

func (r *sinrReceivers) decodeRelay(slots []air.Slot) {
	share, floor := r.share, r.apFloor[air.Sending]
	for k := range slots {
		slot := &slots[k]
		slot.RelayLost = rng.Bit(slot.RelayPower-share*(slot.Power[air.AP]+slot.RelayPower) < floor)
	}
}
