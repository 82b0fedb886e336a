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

// newBinomial works outward from the mode, so nothing overflows or underflows
// at any n. The chance of a success is yes/(yes + no).
func newBinomial(n int, yes, no float64) binomial {
	const negligible = 1e-12 // of the mode's probability
	switch {
	case yes <= 0:
		return binomial{0, []float64{1}}
	case no <= 0:
		return binomial{n, []float64{1}}
	}
	mode := min(int(float64(n+1)*yes/(yes+no)), n)
	// Two steps are always kept: at a tiny q_u, they are all that ever happens.
	probs, first := []float64{1}, mode
	for p := 1.0; first > 0 && (p > negligible || mode-first < 2); first-- {
		p *= float64(first) / float64(n-first+1) * no / yes
		probs = append(probs, p)
	}
	slices.Reverse(probs)
	for p, k := 1.0, mode; k < n && (p > negligible || k-mode < 2); k++ {
		p *= float64(n-k) / float64(k+1) * yes / no
		probs = append(probs, p)
	}
	floats.Scale(1/floats.Sum(probs), probs)
	return binomial{first, probs}
}
