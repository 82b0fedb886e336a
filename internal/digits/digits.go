// Package digits writes numbers for results.
package digits

import (
	"math"
	"strconv"
)

// Append writes x for a program to read, or null if it is not finite. Twelve
// digits are far more than any result supports, and leave out the last bits, in
// which processors differ.
func Append(out []byte, x float64) []byte {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return append(out, "null"...)
	}
	if x == 0 {
		return append(out, '0') // never -0
	}
	return strconv.AppendFloat(out, x, 'g', 12, 64)
}

// Round keeps n significant digits of x.
func Round(x float64, n int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', n, 64), 64)
	return rounded
}
