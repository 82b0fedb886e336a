package node

import (
	"mmrelay/internal/core/air"
	"mmrelay/internal/core/rng"
)

// endless is the backlog of a saturated UE: more than any run can build up.
const endless = 1 << 40

// A backlog is the queue of a UE whose packets arrive by chance. It holds no
// packets, however long it grows: it draws the arrivals once to count them, and
// again from a copy of the stream as each comes to the head.
type backlog struct {
	gaps       *rng.Waits
	flow       *air.Flow
	head, tail arrival // of the first packet, there yet or not; of the first that is not counted
	length     int64   // at the start of the slot upTo
	upTo       int64   // the slots before this one are counted
}

type arrival struct {
	born   int64 // the slot at whose end it comes
	stream rng.Stream
}

func newBacklog(gaps *rng.Waits, flow *air.Flow, stream rng.Stream) *backlog {
	b := &backlog{gaps: gaps, flow: flow, head: arrival{-1, stream}}
	b.advance(&b.head)
	b.tail = b.head
	return b
}

func (b *backlog) advance(a *arrival) { a.born += 1 + b.gaps.Draw(a.stream.Uint64()) }

// at counts the slots before that one, and returns the length at its start.
func (b *backlog) at(slot int64) int64 {
	waited := float64(b.length) * float64(slot-b.upTo)
	for ; b.tail.born < slot; b.advance(&b.tail) {
		b.length++
		b.flow.Arrivals++
		waited += float64(slot - 1 - b.tail.born)
	}
	b.flow.Backlog, b.upTo = b.flow.Backlog+waited, slot
	return b.length
}

// leave removes the first packet at the end of that slot.
func (b *backlog) leave(slot int64) {
	if b.length = b.at(slot+1) - 1; b.length == 0 {
		b.head = b.tail
	} else {
		b.advance(&b.head)
	}
}
