// Package air holds what the nodes pass to each other during a block of slots.
//
// The engine takes each step of the model for a whole block before the next
// step. It can, because a UE's attempts and every received power are
// independent of the relay's queue. Only whether the relay sends depends on
// it, so the receivers decode every slot both ways, and the queue then picks.
package air

import (
	"slices"

	"mmrelay/internal/model"
)

// MaxSlots is the most slots that a block can hold.
const MaxSlots = 1 << 14

// A Receiver is one of the two nodes that decode.
type Receiver uint8

// The receivers, and their number.
const (
	AP Receiver = iota
	Relay
	Receivers
)

// The relay's two states in a slot, as indices and bit positions.
const (
	Silent  = 0
	Sending = 1
)

// A Sight is a link's LOS state.
type Sight uint8

// The LOS states, and their number.
const (
	Fresh Sight = iota // to be drawn with the power, independently of other slots
	LOS
	NLOS
	Sights
)

// A Block is a stretch of slots and all that happens in it.
type Block struct {
	Start         int64 // the number of the first slot
	Slots         []Slot
	Transmissions []Transmission // UE by UE, and for each UE in order of time
	Senders       []int          // for each population, the number of its transmissions

	Acks     []Ack    // in the order of Transmissions
	Refusals []int32  // the transmissions that found the relay full
	Packets  []Packet // those that left their UEs: first the relay's, in its order, then the AP's
	Arrivals int      // how many of Packets went to the relay

	Departures []uint16 // the slots in which the AP decoded the relay
	Relayed    []Packet // the packets of those slots; nil once the relay has forgotten them
	Stays      []Stay   // one for each of Relayed
}

// An Ack ties a transmission that was received to the packet it becomes.
type Ack struct {
	Transmission int32
	Packet       int32
}

// A Slot is the shared state of one slot.
type Slot struct {
	Power [Receivers]float64 // from all UEs, in units of the noise

	// The relay's transmission, should it have a packet.
	RelayLuck    uint64
	RelayPower   float64
	RelaySight   Sight
	RelayWants   uint8 // 1 if it would send
	RelayDecoded uint8 // 1 if the AP would decode it

	State    uint8    // Silent or Sending
	Offers   [2]int32 // by State: the packets that only the relay decodes
	Admitted int32    // those that found room
	Place    int32    // in Block.Packets, of an only offer that finds room; otherwise the relay's own note
	Queue    int64    // Q at the start of the slot
}

// A Transmission is one UE's packet on the air.
type Transmission struct {
	Luck     [Receivers]uint64  // one random word for each link
	Power    [Receivers]float64 // in units of the noise
	Aligned  int64              // the UE's slots of alignment since the run began
	Aligning int64              // those of them for this attempt
	UE       int32
	Slot     uint16 // index in Block.Slots
	Group    uint16
	Strategy model.Strategy
	Sight    [Receivers]Sight
	Decoded  [Receivers]uint8 // bits Silent and Sending: in which states it is decoded
}

// Reaches reports, as 0 or 1, who takes the packet when the relay is in the
// given state. The relay leaves alone what the AP decodes.
func (t *Transmission) Reaches(state uint8) (ap, relay uint8) {
	state &= 1
	return t.Decoded[AP] >> state & 1, (t.Decoded[Relay] &^ t.Decoded[AP]) >> state & 1
}

// A Packet is the history of a packet that has left its UE.
type Packet struct {
	Left     int64 // the slot in which it left
	AtUE     int64 // slots at the head of its UE, the last one included
	Aligning int64 // those of them spent aligning
	Group    uint16
}

// A Stay is a packet's time in the relay, in slots.
type Stay struct {
	Queued int64 // behind other packets
	Served int64 // at the head
}

// Advance empties the block and moves it on to the next n slots.
func (b *Block) Advance(n int) {
	b.Start += int64(len(b.Slots))
	b.Slots = Resize(b.Slots, n)
	clear(b.Slots)
}

// Resize returns a slice of length n, with any contents, in the memory of s if that suffices.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
