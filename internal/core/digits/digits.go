// Package digits writes numbers for results.
package digits

import (
	"math"
	"strconv"
	"strings"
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

var shortExponents = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// ForPeople is [strconv.FormatFloat] with exponents as people write them: 4e6, not 4e+06.
func ForPeople(x float64, format byte, precision int) string {
	return shortExponents.Replace(strconv.FormatFloat(x, format, precision, 64))
}
