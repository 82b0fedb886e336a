package node

import "mmrelay/internal/core/air"

// An AP is the access point: where every packet ends, and is timed. Its zero
// value is the AP before slot 0.
type AP struct {
	lastRelayed int64 // the slot in which it last decoded the relay
	delays      []int64
}

// Deliver times the packets that the AP has decoded since the last call: those
// from the UEs, and those that the relay forwarded, each in its slot of arrived.
func (ap *AP) Deliver(slot *air.Slot, forwarded []air.Packet, arrived []int64) {
	flows, direct := slot.Tally.Flows, slot.Receipts.To(air.Delivered).Take()
	if n := len(direct) + len(forwarded); n > len(ap.delays) {
		ap.delays = make([]int64, 2*n)
	}
	delays := ap.delays[:len(direct)]
	for i := range direct {
		p := &direct[i]
		flow := &flows[p.Links.Group()]
		flow.Direct++
		timeAtUE(flow, p)
		delays[i] = p.AtUE
	}
	slot.Tally.Delay.Add(delays...)

	delays, last := ap.delays[:len(forwarded)], ap.lastRelayed
	for i, now := range arrived[:len(forwarded)] {
		// It was first in the queue from the slot after it came, or after the one before it left.
		p := &forwarded[i]
		flow, atRelay, queued := &flows[p.Links.Group()], now-p.Left, max(last-p.Left, 0)
		timeAtUE(flow, p)
		flow.Queued += queued
		flow.InService += atRelay - queued
		delays[i], last = p.AtUE+atRelay, now
	}
	ap.lastRelayed = last
	slot.Tally.Delay.Add(delays...)
	slot.Tally.Untimed = slot.Tally.Untimed || len(forwarded) < len(arrived)
}

func timeAtUE(flow *air.Flow, p *air.Packet) {
	flow.Timed++
	flow.AtUE += p.AtUE
	flow.Aligning += p.Aligning
}
