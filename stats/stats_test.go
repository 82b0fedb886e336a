package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mmrelay/internal/dev/testkit"
)

func ratio(s []float64) float64 { return s[0] / s[1] }

func TestMeanHasTheTextbookInterval(t *testing.T) {
	e := NewBatches([][]float64{{2, 1}, {4, 1}, {4, 1}, {6, 1}, {9, 1}}).Estimate(ratio)
	// s² = 7, and t(0.975, 4) = 2.776445.
	if want := 2.776445 * math.Sqrt(7.0/5); e.Mean != 5 || math.Abs(e.HalfWidth(0.95)-want) > 1e-5 {
		t.Errorf("%v ± %v, want 5 ± %v", e.Mean, e.HalfWidth(0.95), want)
	}
	if one := NewBatches([][]float64{{2, 1}}).Estimate(ratio); !math.IsNaN(one.HalfWidth(0.95)) {
		t.Errorf("one batch gives %+v", one)
	}
}

func TestRatioOfCorrelatedSumsIsCovered(t *testing.T) {
	const trials = 2000
	r, covered := rand.New(rand.NewPCG(1, 1)), 0
	for range trials {
		sums, x := make([][]float64, 32), 0.0
		for i := range sums {
			sums[i] = make([]float64, 2)
			for range 200 {
				x = 0.8*x + r.NormFloat64()
				weight := r.ExpFloat64()
				sums[i][0], sums[i][1] = sums[i][0]+weight*(3+x), sums[i][1]+weight
			}
		}
		if e := NewBatches(sums).Estimate(ratio); math.Abs(e.Mean-3) <= e.HalfWidth(0.9) {
			covered++
		}
	}
	if math.Abs(float64(covered)-0.9*trials) > 4*math.Sqrt(0.09*trials) {
		t.Errorf("90%% intervals cover %d times in %d", covered, trials)
	}
}

func TestCorrelationSeesATrend(t *testing.T) {
	var trend, zigzag [][]float64
	for i := range 32 {
		trend, zigzag = append(trend, []float64{float64(i), 1}), append(zigzag, []float64{float64(i % 2), 1})
	}
	if up, down := NewBatches(trend).Correlation(ratio), NewBatches(zigzag).Correlation(ratio); up < 0.9 || down > -0.9 {
		t.Errorf("a trend has %v, and a zigzag %v", up, down)
	}
}

func TestTransient(t *testing.T) {
	settles, grows := make([]float64, 64), make([]float64, 64)
	for i := range settles {
		settles[i], grows[i] = float64(min(i, 10))+0.1*float64(i%3), float64(i)
	}
	if a, b, c := Transient(settles), Transient(grows), Transient(make([]float64, 64)); a != 10 || b <= 32 || c != 0 {
		t.Errorf("cuts at %d, %d and %d", a, b, c)
	}
}

func TestHistogram(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		numbers := rapid.SliceOfN(rapid.OneOf(rapid.Int64Range(0, 3000), rapid.Int64Range(0, 1<<55)), 1, 50).Draw(t, "numbers")
		cut, p := rapid.IntRange(0, len(numbers)).Draw(t, "cut"), rapid.Float64Range(0.01, 1).Draw(t, "p")
		var h, other Histogram
		sum := h.Add(numbers[:cut]...) + other.Add(numbers[cut:]...)
		h.Merge(other)
		for _, n := range numbers {
			sum -= n
		}
		want := slices.Sorted(slices.Values(numbers))[int(math.Ceil(p*float64(len(numbers))))-1]
		from, to, ok := h.Quantile(p)
		if !ok || sum != 0 || want < from || want > to || want < 1024 && from != to || to-from > from/500 || h.Above(-1) != int64(len(numbers)) {
			t.Fatalf("quantile %v is in %d to %d, want %d; the sum is off by %d", p, from, to, want, sum)
		}
	})
}
