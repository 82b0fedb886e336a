package analysis

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A binomial holds the probabilities of first, first+1, … successes. The rest are negligible.
type binomial struct {
	first int
	probs []float64
}

// set works outward from the mode, so nothing overflows or underflows at any n. The
// chance of a success is yes/(yes + no), and negligible is a share of the mode's.
func (b *binomial) set(n int, yes, no, negligible float64) *binomial {
	b.probs = append(b.probs[:0], 1)
	switch {
	case yes <= 0:
		b.first = 0
		return b
	case no <= 0:
		b.first = n
		return b
	}
	mode := min(int(float64(n+1)*yes/(yes+no)), n)
	// Two steps are always kept: at a tiny q_u, they are all that ever happens.
	b.first = mode
	for p := 1.0; b.first > 0 && (p > negligible || mode-b.first < 2); b.first-- {
		p *= float64(b.first) / float64(n-b.first+1) * no / yes
		b.probs = append(b.probs, p)
	}
	slices.Reverse(b.probs)
	for p, k := 1.0, mode; k < n && (p > negligible || k-mode < 2); k++ {
		p *= float64(n-k) / float64(k+1) * yes / no
		b.probs = append(b.probs, p)
	}
	floats.Scale(1/floats.Sum(b.probs), b.probs)
	return b
}

// addAt adds weight × probs to a law from index first on, and lengthens it as needed.
func addAt(law []float64, first int, weight float64, probs []float64) []float64 {
	if more := first + len(probs) - len(law); more > 0 {
		law = append(law, make([]float64, more)...)
	}
	floats.AddScaled(law[first:first+len(probs)], weight, probs)
	return law
}
