package sim

import (
	"math"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/stats"
)

// A percentile is a metric that is read off a histogram.
type percentile struct {
	name  string
	share float64
	of    func(*batch) stats.Histogram
}

func delayHistogram(b *batch) stats.Histogram { return b.delay }

func queueHistogram(b *batch) stats.Histogram { return b.queue }

// Result folders store a variance for each of these, in this order.
var percentiles = [...]percentile{
	{"delay_p50", 0.5, delayHistogram},
	{"delay_p95", 0.95, delayHistogram},
	{"delay_p99", 0.99, delayHistogram},
	{"queue_p99", 0.99, queueHistogram},
}

// tail estimates the share of values beyond the percentile of whole, from its parts.
func (p percentile) tail(whole *batch, parts []batch) stats.Estimate {
	from, to, _ := p.of(whole).Quantile(p.share)
	// The percentile could move either way, so take the less certain side of its bin.
	var widest stats.Estimate
	for _, edge := range [...]int64{from - 1, to} {
		sums := make([][]float64, len(parts))
		for i := range parts {
			h := p.of(&parts[i])
			sums[i] = []float64{float64(h.Above(edge)), float64(h.Above(-1))}
		}
		e := stats.NewBatches(sums).Estimate(func(s []float64) float64 { return s[0] / s[1] })
		if e.StdErr >= widest.StdErr || math.IsNaN(e.StdErr) {
			widest = e
		}
	}
	return widest
}

// value gives the percentile with Woodruff's interval: the interval of the
// share in its tail, read back through the histogram.
func (p percentile) value(whole *batch, tail stats.Estimate, confidence float64, l luck) *result.Value {
	h := p.of(whole)
	from, to, ok := h.Quantile(p.share)
	if !ok {
		return nil
	}
	v := &result.Value{Mean: float64((from + to) / 2), Low: math.NaN(), High: math.NaN(), StdErr: math.NaN()}
	if half := tail.HalfWidth(confidence); half >= 0 {
		below, above := l.stretch(metric.Metric{Lower: true})
		low, _, _ := h.Quantile(p.share - below*half)
		_, high, _ := h.Quantile(p.share + above*half)
		v.Low, v.High = float64(low), float64(high)
	}
	return v
}

// occupied lists the bins of a histogram that are not empty.
func occupied(h stats.Histogram) *result.Histogram {
	var out result.Histogram
	for i, count := range h {
		if count > 0 {
			from, to := stats.Bin(i)
			out.From, out.To, out.Count = append(out.From, from), append(out.To, to), append(out.Count, count)
		}
	}
	if out.Count == nil {
		return nil
	}
	return &out
}
