package node

import "mmrelay/internal/core/air"

// An age is how old the AP's news of one UE is.
type age struct {
	born int64 // of the youngest packet delivered
	upTo int64 // the slots before this one are counted
}

// count adds up the age in the slots before that one.
func (a *age) count(slot int64, flow *air.Flow) {
	flow.Age += float64(slot-a.upTo) * (float64(a.upTo+slot-1)/2 - float64(a.born))
	a.upTo = slot
}

// refresh takes the packets in the order of their slots. Within a slot the direct
// ones come first, since a UE's relayed packet is then the older.
func (ap *AP) refresh(flows []air.Flow, direct, forwarded []air.Packet, arrived []int64) {
	hear := func(p *air.Packet, now int64) {
		if a, born := &ap.ages[p.UE], p.Born(); born > a.born {
			flow := &flows[ap.groupOf[p.UE]]
			a.count(now+1, flow)
			flow.Peaks++
			flow.PeakAge += float64(now - a.born)
			a.born = born
		}
	}
	for i := range forwarded {
		for ; len(direct) > 0 && direct[0].Left <= arrived[i]; direct = direct[1:] {
			hear(&direct[0], direct[0].Left)
		}
		hear(&forwarded[i], arrived[i])
	}
	for i := range direct {
		hear(&direct[i], direct[i].Left)
	}
}

// Count brings the tally's sums of ages up to the current slot.
func (ap *AP) Count(slot *air.Slot) {
	for ue := range ap.ages {
		ap.ages[ue].count(slot.Number, &slot.Tally.Flows[ap.groupOf[ue]])
	}
}
