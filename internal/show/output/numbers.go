package output

import (
	"fmt"
	"math"
	"strconv"

	"mmrelay/internal/core/digits"
	"mmrelay/result"
)

// none stands for a metric without a value.
const none = "-"

// supported returns a function that writes numbers to the digit that an
// interval supports: the first of its half-width, or the second if that is a 1.
func supported(v *result.Value) (write func(float64) string, half float64) {
	half = max(v.High-v.Mean, v.Mean-v.Low)
	whole := v.Mean == math.Trunc(v.Mean) && v.Low == math.Trunc(v.Low) && v.High == math.Trunc(v.High)
	switch {
	case math.IsNaN(half):
		return func(x float64) string { return significant(x, 2) }, half
	case whole, half <= 1e-12*v.Mean:
		return func(x float64) string { return significant(x, 6) }, half
	}
	place := int(math.Floor(math.Log10(half / 1.95)))
	if place >= -5 {
		unit := math.Pow10(place)
		return func(x float64) string { return strconv.FormatFloat(math.Round(x/unit)*unit, 'f', max(-place, 0), 64) }, half
	}
	return func(x float64) string {
		return significant(x, max(int(math.Floor(math.Log10(max(x, half))))-place+1, 1))
	}, half
}

// significant writes x with at most n digits, and no exponent for a large number of ordinary size.
func significant(x float64, n int) string {
	if rounded := digits.Round(x, n); math.Abs(rounded) >= 1 && math.Abs(rounded) < 1e9 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return digits.ForPeople(x, 'g', n)
}

// analysed writes an analytical value with the digits that its error supports, and that error.
func analysed(v *result.Value) (mean, ownError string) {
	switch {
	case v.Exact:
		return significant(v.Mean, 5), ""
	case v.Error == 0: // one of the paper's own
		return significant(v.Mean, 4), ""
	}
	// Those down to the error's first, or its second if that is a 1, and never more than an exact value gets.
	n := math.Floor(math.Log10(math.Abs(v.Mean))) - math.Floor(math.Log10(v.Error/1.95)) + 1
	rounded := digits.Round(v.Mean, int(min(max(n, 1), 5)))
	if places := min(max(n, 1), 5) - 1 - math.Floor(math.Log10(math.Abs(v.Mean))); places > 0 && math.Abs(rounded) >= 1e-4 {
		return strconv.FormatFloat(rounded, 'f', int(places), 64), significant(v.Error, 2)
	}
	return significant(rounded, 5), significant(v.Error, 2)
}

// Brief writes a value in one piece: "0.708 ± 0.003", or for the analysis
// "0.70837", with a ~ in front if it is not exact.
func Brief(v *result.Value) string {
	switch {
	case v == nil:
		return none
	case v.Analytical:
		mean, _ := analysed(v)
		if !v.Exact {
			return "~" + mean
		}
		return mean
	}
	write, half := supported(v)
	switch {
	case math.IsNaN(half):
		return write(v.Mean) + " ± ?"
	case half <= 1e-12*v.Mean:
		return write(v.Mean)
	}
	return write(v.Mean) + " ± " + write(half)
}

// WithInterval writes a simulated value and its interval.
func WithInterval(v *result.Value) (mean, interval string) {
	if v == nil {
		return none, ""
	}
	write, half := supported(v)
	if math.IsNaN(half) {
		return write(v.Mean), "unknown"
	}
	return write(v.Mean), write(v.Low) + " to " + write(v.High)
}

// Count writes "1 point" or "12,000 points".
func Count[N int | int64](n N, noun string) string {
	text := strconv.FormatInt(int64(n), 10)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return text + " " + noun
}

// Percent writes a confidence level.
func Percent(level float64) string { return fmt.Sprintf("%.10g%%", 100*level) }
