package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"mmrelay/internal/core/digits"
)

// An Axis is a scale with its name.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	Whole    bool     // ticks only at whole numbers
	Names    []string // if set, of the positions 0, 1, …
}

// Fit sets the range to hold the values, with a margin. It leaves out those
// that the scale cannot show.
func (a *Axis) Fit(values ...float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if x := a.forward(v); !math.IsNaN(x) && !math.IsInf(x, 0) {
			low, high = min(low, x), max(high, x)
		}
	}
	if low > high {
		low, high = 0, 1
	}
	margin := 0.04 * (high - low)
	if margin <= 1e-12*math.Abs(high) {
		margin = 0.5
		if !a.Log && a.Names == nil && !a.Whole && high != 0 {
			margin = 0.1 * math.Abs(high)
		}
	}
	a.Min, a.Max = a.back(low-margin), a.back(high+margin)
}

// Share returns how far along the axis a value lies.
func (a *Axis) Share(v float64) float64 {
	return (a.forward(v) - a.forward(a.Min)) / (a.forward(a.Max) - a.forward(a.Min))
}

// At is the inverse of Share.
func (a *Axis) At(share float64) float64 {
	return a.back(a.forward(a.Min) + share*(a.forward(a.Max)-a.forward(a.Min)))
}

// Edges returns the borders of cells around ascending values, halfway between them.
func (a *Axis) Edges(values []float64) []float64 {
	n := len(values)
	if n == 1 {
		return []float64{a.back(a.forward(values[0]) - 0.5), a.back(a.forward(values[0]) + 0.5)}
	}
	between := func(i, j int, share float64) float64 {
		return a.back(a.forward(values[i]) + share*(a.forward(values[j])-a.forward(values[i])))
	}
	edges := []float64{between(0, 1, -0.5)}
	for i := range n - 1 {
		edges = append(edges, between(i, i+1, 0.5))
	}
	return append(edges, between(n-1, n-2, -0.5))
}

func (a *Axis) forward(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

func (a *Axis) back(x float64) float64 {
	if a.Log {
		return math.Pow(10, x)
	}
	return x
}

func (a *Axis) apply(to *plot.Axis) {
	// gonum gets the shares: on its own log scale, a long label squeezes the plot.
	to.Min, to.Max, to.Padding = 0, 1, 0
	to.Label.Text, to.Label.Padding = shorten(a.Label, Width-40), 3
	to.Label.TextStyle = Style(to.Label.TextStyle.XAlign, to.Label.TextStyle.YAlign)
	to.Tick.Label = Style(to.Tick.Label.XAlign, to.Tick.Label.YAlign)
	ticks := a.ticks()
	for i := range ticks {
		ticks[i].Value = min(max(a.Share(ticks[i].Value), 0), 1)
	}
	to.Tick.Length, to.Tick.Marker = 3, plot.ConstantTicks(ticks)
}

func (a *Axis) ticks() (ticks []plot.Tick) {
	switch {
	case a.Names != nil:
		every := (len(a.Names) + 7) / 8
		for i := 0; i < len(a.Names); i += every {
			room := (Width - 50) * vg.Length(every) / vg.Length(len(a.Names))
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(a.Names[i], room)})
		}
		return ticks
	case a.Log && a.Max/a.Min > 5:
		return a.logTicks()
	}
	// Up to seven steps of 1, 2 or 5 times a power of ten, and fewer if their labels are long.
	for most := 7.5; ; most-- {
		rough := (a.Max - a.Min) / most
		unit := math.Pow10(int(math.Floor(math.Log10(rough))))
		step := unit * [...]float64{1, 1, 2, 5, 5, 5, 10, 10, 10, 10, 10}[min(int(math.Ceil(rough/unit)), 10)]
		if a.Whole {
			step = max(step, 1)
		}
		ticks = ticks[:0]
		for i := math.Ceil(a.Min/step - 1e-9); i <= a.Max/step+1e-9; i++ {
			ticks = append(ticks, plot.Tick{Value: min(max(i*step, a.Min), a.Max), Label: decimals(i*step, step)})
		}
		if len(ticks) < 4 || Style(text.XLeft, text.YBottom).Width(ticks[len(ticks)-1].Label)*vg.Length(len(ticks)) < Width-90 {
			return ticks
		}
	}
}

func (a *Axis) logTicks() (ticks []plot.Tick) {
	decades := math.Log10(a.Max / a.Min)
	every := int(math.Ceil(decades / 8))
	for power := int(math.Floor(math.Log10(a.Min))); math.Pow10(power) <= a.Max; power++ {
		for digit := 1.0; digit < 10 && (digit == 1 || decades < 8); digit++ {
			tick := plot.Tick{Value: digit * math.Pow10(power)}
			switch {
			case tick.Value < a.Min || tick.Value > a.Max:
				continue
			case digit == 1 && power%every == 0 && (a.Min < 5e-4 || a.Max > 2e4):
				tick.Label = "10" + Super(minus(strconv.Itoa(power)))
			case digit == 1 && power%every == 0, decades < 2.8 && (digit == 2 || digit == 5):
				tick.Label = Number(tick.Value)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

// decimals writes a multiple of step with the decimals of step.
func decimals(x, step float64) string {
	if x == 0 {
		return "0"
	}
	if math.Abs(x) < 1e-4 || math.Abs(x) >= 1e6 {
		return Number(x)
	}
	return minus(strconv.FormatFloat(x, 'f', max(0, -int(math.Floor(math.Log10(step)+1e-9))), 64))
}

// Number writes x as in print, with a power of ten if it is far from 1.
func Number(x float64) string {
	x = digits.Round(x, 6)
	if size := math.Abs(x); size == 0 || size >= 1e-4 && size < 1e6 {
		return minus(strconv.FormatFloat(x+0, 'f', -1, 64))
	}
	lead, exponent, _ := strings.Cut(strconv.FormatFloat(digits.Round(x, 3), 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	if lead == "1" {
		return "10" + Super(minus(strconv.Itoa(power)))
	}
	return minus(lead) + "×10" + Super(minus(strconv.Itoa(power)))
}

func minus(s string) string { return strings.Replace(s, "-", "−", 1) }
