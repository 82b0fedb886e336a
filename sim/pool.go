package sim

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"mmrelay/internal/core/caveats"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/stats"
)

// A Pool combines the replications of one scenario into its result.
// Its memory does not grow with their number.
//
// The replications are laid end to end and cut into 32 batches again, so more
// replications make longer and more nearly independent batches.
type Pool struct {
	net                 *model.Network
	replications, added int

	sums         [][]float64    // by batch
	whole        batch          // the histograms of everything
	parts        []batch        // up to 32 sets of whole replications
	first        []*Replication // for pairing
	tailVariance [len(percentiles)]float64
	warmup       int64
	climb        climb // in the warm-ups
	unsettled    int
	untimed      bool
	capacities   []pooledCapacity
}

// NewPool returns an empty pool for the scenario's replications.
func NewPool(s scenarios.Scenario) *Pool { return newPool(model.Derive(s), s.Replications) }

func newPool(net *model.Network, replications int) *Pool {
	p := &Pool{net: net, replications: replications, sums: make([][]float64, batchCount), parts: make([]batch, min(replications, batchCount))}
	for i := range p.sums {
		p.sums[i] = make([]float64, sumsWidth(net))
	}
	if net.HasArrivals {
		p.capacities = make([]pooledCapacity, len(net.Populations))
	}
	return p
}

// Add adds the next replication: number 0 first, then 1, and so on.
func (p *Pool) Add(r *Replication) error {
	if p.added >= p.replications || len(r.sums) != batchCount || len(r.sums[0]) != len(p.sums[0]) || len(r.capacities) != len(p.capacities) {
		return errors.New("the replication does not belong to this scenario")
	}
	total := make([]float64, len(r.sums[0]))
	for i, sums := range r.sums {
		floats.Add(total, sums)
		floats.Add(p.sums[(p.added*batchCount+i)/p.replications], sums)
	}
	p.whole.merge(r.whole)
	part := &p.parts[p.added%len(p.parts)]
	if part.sums == nil {
		part.sums = make([]float64, len(r.sums[0]))
	}
	part.merge(batch{total, r.whole.delay, r.whole.queue})
	if p.added < manyReplications {
		p.first = append(p.first, r)
	}
	floats.Add(p.tailVariance[:], r.tailVariance[:])
	p.warmup += r.warmup.slots
	p.climb = climb{p.climb.packets + r.warmup.climb.packets, p.climb.slots + r.warmup.climb.slots}
	if r.warmup.unsettled {
		p.unsettled++
	}
	p.untimed = p.untimed || r.untimed
	for g, c := range r.capacities {
		p.capacities[g].add(c)
	}
	p.added++
	return nil
}

// Result returns the pooled result, once every replication has been added.
func (p *Pool) Result() (*result.Point, error) {
	point, _, err := p.judge()
	return point, err
}

func (p *Pool) judge() (*result.Point, evidence, error) {
	s := p.net.Scenario
	if p.added != p.replications {
		return nil, evidence{}, fmt.Errorf("the pool has %d of %d replications", p.added, p.replications)
	}
	r := newEvidence(p.net, p.sums, p.whole.queue)
	for _, c := range p.capacities {
		r.capacities = append(r.capacities, c.capacity())
	}
	relay, ues := r.stability(p.climb), r.judgeBacklogs()
	point := &result.Point{
		Params:    *s,
		Stability: relay,
		Unstable:  ues.unstable,
		Run:       result.Run{Slots: int64(r.slots()), Warmup: p.warmup},
		Warnings:  append(caveats.Of(*s), ues.warnings...),
	}
	if ues.stability != result.Stable && relay != result.Unstable {
		point.Stability = ues.stability
	}
	steady := point.Stability == result.Stable && !r.growing() && !p.untimed
	if steady {
		r.luck = r.luckOfLength()
	}
	point.Metrics = p.metrics(r, 0, steady)
	if relay == result.Unstable {
		point.Unstable = append(point.Unstable, "relay")
		point.Metrics["queue_empty"] = &result.Value{} // it was empty only while the run began
	}
	for i, g := range s.Groups {
		point.Groups = append(point.Groups, result.Group{Name: g.Name, Metrics: p.metrics(r, i+1, steady)})
	}
	if steady {
		point.Histograms = result.Histograms{Delay: occupied(p.whole.delay), Queue: occupied(p.whole.queue)}
		for i, q := range percentiles {
			point.Metrics[q.name] = q.value(&p.whole, p.tail(i, len(r.sums)), s.Confidence, r.luck)
		}
	}
	point.Warnings = append(point.Warnings, p.warnings(r, point)...)
	return point, r, nil
}

func (p *Pool) metrics(r evidence, group int, steady bool) result.Metrics {
	source := metric.Simulation
	if group > 0 {
		source = metric.Group
	}
	values := make(result.Metrics, len(metric.All))
	for _, m := range metric.From(source) {
		if m.Later&source != 0 && !model.Shows(m, p.net.Scenario) {
			continue // its counters were not kept
		}
		values[m.Name] = nil
		formula := formulas[m.Name]
		if formula == nil || m.Steady && !steady {
			continue
		}
		if e := r.estimate(formula, group); !math.IsNaN(e.Mean) {
			values[m.Name] = r.interval(m, group, e)
		}
	}
	return values
}

// tail estimates the share beyond percentile i: from the spread between the
// replications if there are enough of them, and otherwise from within each.
func (p *Pool) tail(i, batches int) stats.Estimate {
	const enough = 4
	if q := percentiles[i]; p.added >= enough {
		return q.tail(&p.whole, p.parts)
	}
	count := float64(percentiles[i].of(&p.whole).Above(-1))
	return stats.Estimate{StdErr: math.Sqrt(p.tailVariance[i]) / count, Batches: batches}
}

func (p *Pool) warnings(r evidence, point *result.Point) (warnings []result.Warning) {
	if factor, cause := p.shortfall(r, point); factor > 1 {
		warnings = append(warnings, p.tooShort(r, factor, cause))
	}
	if p.untimed && point.Stability != result.Unstable {
		warnings = append(warnings, result.Warning{Code: "queue-too-long", Message: "the queue grew too long to time " +
			"its packets, so delay and queue length have no value; set buffer to 500000 or less"})
	}
	if name := r.imprecise(point); name != "" {
		warnings = append(warnings, result.Warning{Code: "precision-not-reached", Message: fmt.Sprintf(
			"%s is not within precision = %v after %d slots; raise max_slots, or ask for less", name, p.net.Precision, point.Run.Slots)})
	}
	return append(warnings, r.rareEvents()...)
}

// imprecise names a metric whose plain t interval is wider than precision allows, if
// there is one. It decides where a run stops, so it must never change for a released scenario.
func (r evidence) imprecise(point *result.Point) string {
	if r.net.Precision == 0 {
		return ""
	}
	for _, name := range [...]string{"throughput", "delay", "queue_mean"} {
		v := point.Metrics[name]
		if v != nil && v.Mean > 0 && !(stats.Estimate{StdErr: v.StdErr, Batches: len(r.sums)}.HalfWidth(r.net.Confidence) <= r.net.Precision*v.Mean) {
			return name
		}
	}
	// No late packet at all says little of how rare they are.
	if v := point.Metrics["deadline_missed"]; v != nil && !((v.High-v.Low)/2 <= r.net.Precision*v.Mean) {
		return "deadline_missed"
	}
	return ""
}
