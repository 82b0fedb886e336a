package rng

import "math"

// Never is a wait longer than any run.
const Never = 1 << 60

// A Geometric is the law of the number of failures before a success.
type Geometric struct{ p, perLog float64 }

// NewGeometric returns the law for the success probability p.
func NewGeometric(p float64) Geometric { return Geometric{p, 1 / math.Log1p(-p)} }

// Draw turns a random word into a draw, by inversion. It is at most Never.
func (g Geometric) Draw(word uint64) int64 {
	n := math.Log((float64(int64(word>>1))+0.5)/(1<<63)) * g.perLog
	if n < Never {
		return int64(n)
	}
	return Never
}

// Tabulate cuts the words into len(table) equal cells, at most 2¹⁶. It gives each cell the
// draw that all its words share, or −1 if they differ.
func (g Geometric) Tabulate(table []int16) {
	for cell := range table {
		table[cell] = -1
	}
	// The draw is n for words between (1−p)^(n+1) and (1−p)^n of their range.
	for n, top := int16(0), float64(len(table)); top*g.p >= 1; n++ {
		bottom := top * (1 - g.p)
		for cell := int(math.Ceil(bottom)); cell < int(top); cell++ {
			table[cell] = n
		}
		top = bottom
	}
}

// Waits is a Geometric with a table, for many draws.
type Waits struct {
	law   Geometric
	table [1 << 12]int16
}

// NewWaits returns the law for the success probability p.
func NewWaits(p float64) *Waits {
	w := &Waits{law: NewGeometric(p)}
	w.law.Tabulate(w.table[:])
	return w
}

// Draw is [Geometric.Draw].
func (w *Waits) Draw(word uint64) int64 {
	if n := w.table[word>>52]; n >= 0 {
		return int64(n)
	}
	return w.law.Draw(word)
}
