package rng

import "math"

// Never is a wait longer than any run.
const Never = 1 << 60

const geometricBits = 12

// A Geometric draws the number of failures before a success.
//
// It inverts the distribution function. The leading bits of a word mostly
// settle the answer, and a table holds those; the rest take the logarithm.
type Geometric struct {
	perLog  float64                    // 1 / ln(1 − p)
	settled [1 << geometricBits]uint16 // the answer plus 1, or 0
}

// NewGeometric prepares draws for the success probability p.
func NewGeometric(p float64) *Geometric {
	g := &Geometric{perLog: 1 / math.Log1p(-p)}
	// The answer is n for words between (1−p)^(n+1) and (1−p)^n of their range.
	for n, top := 0, float64(len(g.settled)); top*p >= 1; n++ {
		bottom := top * (1 - p)
		for cell := int(math.Ceil(bottom)); cell < int(top); cell++ {
			g.settled[cell] = uint16(n + 1)
		}
		top = bottom
	}
	return g
}

// Draw turns a random word into a draw, at most Never.
func (g *Geometric) Draw(word uint64) int64 {
	if n := g.settled[word>>(64-geometricBits)]; n > 0 {
		return int64(n - 1)
	}
	return g.invert(word)
}

func (g *Geometric) invert(word uint64) int64 {
	n := math.Log((float64(word>>11)+0.5)/(1<<53)) * g.perLog
	if n < Never {
		return int64(n)
	}
	return Never
}
