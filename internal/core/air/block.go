// Package air holds what the nodes pass to each other during a block of slots.
//
// The engine takes each step of the model for a whole block before the next
// step. It can, because a UE's attempts and every received power are
// independent of the relay's queue. Only whether the relay sends depends on
// it, so the receivers decode every slot both ways, and the queue then picks.
//
// The steps' loops are the program's hot path. Their outcomes are random, so
// they compute with 0 and 1 where a branch would be guessed wrong. A Block's
// lists have a fixed capacity and uint32 indices, which spares those loops
// their bounds checks and frees registers.
package air

import "sync"

// What a block can hold. One slot always fits, since a UE sends at most once in it.
const (
	MaxSlots         = 1 << 14
	MaxTransmissions = 1 << 17
)

// A Block is a stretch of slots and all that happens in it.
type Block struct {
	Start   int64    // the number of the first slot
	Senders []int    // for each population, the number of its transmissions
	Refused []uint32 // the transmissions that found the relay full
	Relayed []Packet // the packets of Departures; nil once the relay has forgotten them

	Arrivals uint32 // how many of Packets went to the relay
	ToEmpty  uint32 // how many of those came in a slot with Q = 0

	Slots      BySlot[Slot]
	Queue      BySlot[int64]  // Q at the start of each slot
	Departures BySlot[uint32] // the slots in which the AP decoded the relay

	Sent    BySender[Transmission] // UE by UE, and for each UE in order of time
	Heard   BySender[uint32]       // those that somebody decodes, at least while the relay is silent
	Taken   BySender[uint32]       // those that the AP or the relay takes
	Packets BySender[Packet]       // the same as packets: first the relay's, in its order, then the AP's
}

// A BySlot is a list with at most one item for each slot.
type BySlot[T any] struct {
	Len   uint32
	items [MaxSlots]T
}

// At returns item i, which may lie beyond Len.
func (l *BySlot[T]) At(i uint32) *T { return &l.items[i%MaxSlots] }

// All returns the items up to Len.
func (l *BySlot[T]) All() []T { return l.items[:l.Len] }

// A BySender is a list with at most one item for each transmission.
type BySender[T any] struct {
	Len   uint32
	items [MaxTransmissions]T
}

// At returns item i, which may lie beyond Len.
func (l *BySender[T]) At(i uint32) *T { return &l.items[i%MaxTransmissions] }

// All returns the items up to Len. It panics if more were written than fit.
func (l *BySender[T]) All() []T { return l.items[:l.Len] }

// A Block is 12 MB, of which a run mostly touches a small part. Reuse keeps
// the rest from ever being cleared, and so from taking up real memory.
var spare struct {
	sync.Mutex
	blocks []*Block
}

// NewBlock returns a block of no slots, before slot 0.
func NewBlock() *Block {
	spare.Lock()
	defer spare.Unlock()
	last := len(spare.blocks) - 1
	if last < 0 {
		return new(Block)
	}
	b := spare.blocks[last]
	spare.blocks = spare.blocks[:last]
	return b
}

// Free hands the block back for reuse.
func (b *Block) Free() {
	b.Start, b.Slots.Len, b.Relayed = 0, 0, nil
	spare.Lock()
	defer spare.Unlock()
	spare.blocks = append(spare.blocks, b)
}

// End returns the number of the slot after the block.
func (b *Block) End() int64 { return b.Start + int64(b.Slots.Len) }

// Advance moves the block on to the next n slots.
func (b *Block) Advance(n uint32) {
	b.Start, b.Slots.Len, b.Queue.Len = b.End(), n, n
	clear(b.Slots.All())
}
