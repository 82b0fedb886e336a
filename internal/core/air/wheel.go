package air

import "math/bits"

// A Wheel holds each UE's next transmission under a slot, so that the cost of a
// slot follows the UEs that act in it, and not all that there are.
//
// It has a list for each of the next so many slots, and then starts again. One
// whose slot lies beyond its reach comes up early.
type Wheel []*Transmission

// NewWheel returns an empty wheel for that many UEs.
func NewWheel(ues int) Wheel { return make(Wheel, 1<<bits.Len(uint(min(max(8*ues, 511), 1<<18)))) }

// Reach returns the number of slots in one turn.
func (w Wheel) Reach() int64 { return int64(len(w)) }

// Add puts a transmission that is in no list into a slot's.
func (w Wheel) Add(t *Transmission, slot int64) {
	first := &w[int(slot)&(len(w)-1)]
	t.Next, *first = *first, t
}

// Holds reports whether a slot's list has a transmission.
func (w Wheel) Holds(slot int64) bool { return w[int(slot)&(len(w)-1)] != nil }

// Take empties a slot's list, and returns its first transmission.
func (w Wheel) Take(slot int64) (t *Transmission) {
	first := &w[int(slot)&(len(w)-1)]
	t, *first = *first, nil
	return t
}
