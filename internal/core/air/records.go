package air

import (
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
)

// A Receiver is one of the two nodes that decode.
type Receiver uint8

// The receivers, and their number.
const (
	AP Receiver = iota
	Relay
	Receivers
)

// The relay's two states in a slot.
const (
	Silent  = 0
	Sending = 1
)

// A Slot is the shared state of one slot.
type Slot struct {
	Power [Receivers]float64 // from all UEs, in units of the noise

	// The relay's transmission, should it have a packet. The flags are 0 or 1.
	RelayPower   float64
	RelayBlocked uint32 // its link is in a lasting NLOS state
	RelayRests   uint32 // it would not send
	RelayLost    uint32 // the AP would not decode it

	Case   Case
	Offers [2]uint32 // by State: the packets that only the relay decodes
	Place  uint32    // in Block.Packets, of the first packet that the relay admits
	Lots   uint32    // if the offers are several or find no room: where the relay's lots for them end
	_      [8]byte   // fills a cache line
}

// LuckBits is how many random bits a transmission brings for the power on each link.
const LuckBits = 22

// A Transmission is one UE's packet on the air.
type Transmission struct {
	Power   [Receivers]float64 // in units of the noise
	Luck    uint64             // random; its lowest bits are LuckBits for each link
	Aligned int64              // the UE's slots of alignment since the run began
	UE      uint32
	Slot    uint32 // index in Block.Slots
	Links   Links
	Fate    Fate // only set if it is in Block.Heard
}

// Links is a transmission's strategy, and which of its links are in a lasting NLOS state.
type Links uint32

// LinkStates is more than any Links.
const LinkStates = 16

// NewLinks takes 1 for a blocked link, and otherwise 0.
func NewLinks(s model.Strategy, apBlocked, relayBlocked uint32) Links {
	return Links(uint32(s) + 4*apBlocked + 8*relayBlocked)
}

// Strategy returns the strategy.
func (l Links) Strategy() model.Strategy { return model.Strategy(l % 4) }

// A Fate says who decodes a transmission in which of the relay's states, and
// its rank among the packets that the relay admits in the slot. The zero Fate is nobody.
type Fate uint32

const fateBits = 4

// NewFate takes 1 for each case in which the transmission is decoded, and otherwise 0.
func NewFate(apSilent, apSending, relaySilent, relaySending uint32) Fate {
	return Fate(apSilent + 2*(apSending+2*(relaySilent+2*relaySending)))
}

// Ranked returns the fate with a rank, in place of 0.
func (f Fate) Ranked(rank uint32) Fate { return f | Fate(rank<<fateBits) }

// Rank returns the rank.
func (f Fate) Rank() uint32 { return uint32(f) >> fateBits }

// A Case is the relay's state in a slot, as the bits of a Fate that apply to it.
type Case uint32

// NewCase takes Silent or Sending.
func NewCase(state uint32) Case { return Case(0b0101 + state<<2 + state) }

// ByAP returns 1 if the AP takes the packet in that case, and otherwise 0.
func (f Fate) ByAP(c Case) uint32 { return rng.Bit(f&Fate(c)&3 != 0) }

// ByEither is ByAP for the AP or the relay, which takes only what the AP does not.
func (f Fate) ByEither(c Case) uint32 { return rng.Bit(f&Fate(c) != 0) }

// Offer counts a transmission with that fate among the slot's offers.
func (s *Slot) Offer(f Fate) {
	onlyRelay := uint32(f >> 2 &^ f)
	s.Offers[Silent] += onlyRelay & 1
	s.Offers[Sending] += onlyRelay >> 1
}

// State returns Silent or Sending.
func (s *Slot) State() uint32 { return rng.Bit(s.Case == NewCase(Sending)) }

// A Packet is the history of a packet that has left its UE, in slots.
type Packet struct {
	Left     int64 // the slot in which it left
	AtUE     int64 // at the head of its UE, that slot included
	Aligning int64 // those of them spent aligning
	Group    int64
}
