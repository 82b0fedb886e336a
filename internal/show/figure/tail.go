package figure

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"mmrelay/result"
)

// A tail is the share of a histogram at or above each of its values.
type tail struct {
	values []float64
	shares []*result.Value
	cut    bool // the histogram goes on, with too little in it to tell
}

// fewestSpells is how many independent spells a share must rest on.
const fewestSpells = 5

// tailOf returns the tail of a run's delay or queue as far as the evidence goes, with rough intervals.
//
// Long delays come together, in the spells when a queue is long. In a queue's
// diffusion limit, as many observations make one spell in the far tail as are
// worth one independent observation of the mean. So each interval is Clopper
// and Pearson's for a count of spells (Korn and Graubard, 1998).
func tailOf(p *result.Point, h *result.Histogram) (t tail) {
	together := spell(p, p.Histograms.Queue, "queue_mean")
	if h == p.Histograms.Delay {
		if rate := p.Metrics["relay_service_rate"]; rate != nil {
			together *= rate.Mean
		}
		together = max(together, spell(p, h, "delay"))
	} else {
		together *= 1.5 // a short queue is far from that limit
	}
	var total float64
	for _, count := range h.Count {
		total += float64(count)
	}
	above, spells, outside := total, total/max(together, 1), (1-p.Params.Confidence)/2
	for i, count := range h.Count {
		v := &result.Value{Mean: above / total, Low: 1, High: 1}
		switch k := v.Mean * spells; {
		case i == 0:
		case k < fewestSpells:
			t.cut = true
			return t
		default:
			v.Low = distuv.Beta{Alpha: k, Beta: spells - k + 1}.Quantile(outside)
			v.High = distuv.Beta{Alpha: k + 1, Beta: spells - k}.Quantile(1 - outside)
		}
		t.values, t.shares, above = append(t.values, float64(h.From[i])), append(t.shares, v), above-float64(count)
	}
	return t
}

// spell returns how many of a histogram's observations are worth one independent one, by the interval of their mean.
func spell(p *result.Point, h *result.Histogram, mean string) float64 {
	v := p.Metrics[mean]
	if h == nil || v == nil || len(h.Count) < 2 {
		return 1
	}
	var values, counts []float64
	var total float64
	for i, count := range h.Count {
		values, counts, total = append(values, float64(h.From[i]+h.To[i])/2), append(counts, float64(count)), total+float64(count)
	}
	stdErr := (v.High - v.Mean) / distuv.UnitNormal.Quantile((1+p.Params.Confidence)/2)
	if math.IsNaN(stdErr) {
		return total
	}
	return total * stdErr * stdErr / stat.PopVariance(values, counts)
}
