package stats

import (
	"math"
	"slices"
)

// Transient returns how many leading values of a series belong to its
// start-up, by White's marginal standard error rule (MSER): the cut that
// minimises the standard error of the mean of what is left. A cut in the second
// half means that the series has not settled.
func Transient(series []float64) int {
	const fewest = 6 // values left; the variance of fewer is too often small by chance
	best, least := 0, math.Inf(1)
	var mean, squares float64
	for cut, x := range slices.Backward(series) {
		n, step := float64(len(series)-cut), x-mean
		mean += step / n
		squares += step * (x - mean)
		if score := squares / (n * n); n >= fewest && score <= least {
			best, least = cut, score
		}
	}
	return best
}
