// Package validate judges a simulation against the analysis of the same scenario.
package validate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
)

// A Verdict is the outcome of one comparison, or the worst of several.
type Verdict string

// The verdicts.
const (
	Agrees      Verdict = "agrees"
	Disagrees   Verdict = "disagrees"
	Undecided   Verdict = "undecided"   // the run is too short to tell
	Approximate Verdict = "approximate" // the analysis is, so a gap is no fault
	NoValue     Verdict = "no-value"    // there is nothing to compare
)

var worstLast = []Verdict{NoValue, Agrees, Approximate, Undecided, Disagrees}

// A Check compares one metric.
type Check struct {
	Metric     string        `json:"metric"`
	Simulation *result.Value `json:"simulation"`
	Analysis   *result.Value `json:"analysis"`
	GapPercent *float64      `json:"gap_percent"` // of the analysis above the simulation
	Verdict    Verdict       `json:"verdict"`
}

// A Report is a simulated point with its comparisons.
type Report struct {
	*result.Point
	AnalysisStability result.Stability `json:"analysis_stability"`
	StabilityVerdict  Verdict          `json:"stability_verdict"`
	Checks            []Check          `json:"checks"`
	Verdict           Verdict          `json:"verdict"`
	Explanation       string           `json:"explanation,omitempty"` // of a disagreement
}

// falseAlarms is the chance of any false disagreement in one call, shared
// equally among its comparisons (Bonferroni). It is half of the promised 1%,
// which leaves room for batch means that are not quite normal.
const falseAlarms = 0.005

// A Judge compares the points of one call.
type Judge struct {
	paper    bool
	metrics  []metric.Metric
	critical float64 // standard errors
	events   float64 // the slack, in packets, for counts too small to be normal
}

// NewJudge prepares for that many points. With paper, it holds the paper's
// delay and mean queue to the test in place of the exact ones.
func NewJudge(points int, paper bool) *Judge {
	j := &Judge{paper: paper, metrics: metric.From(metric.Simulation | metric.Analysis)}
	each := falseAlarms / float64(points*len(j.metrics))
	j.critical = -distuv.StudentsT{Sigma: 1, Nu: 31}.Quantile(each / 2)
	j.events = -math.Log(each / 2)
	return j
}

// Compare judges one point.
func (j *Judge) Compare(simulated, analysed *result.Point) *Report {
	r := &Report{Point: simulated, AnalysisStability: analysed.Stability}
	for _, m := range j.metrics {
		c := Check{Metric: m.Name, Simulation: simulated.Metrics[m.Name], Analysis: analysed.Metrics[m.Name]}
		if j.paper && m.Steady {
			theirs, has := analysed.Metrics[m.Name+"_paper"]
			if !has {
				continue
			}
			if c.Analysis != nil && theirs != nil {
				c.Analysis = &result.Value{Mean: theirs.Mean, Analytical: true, Exact: c.Analysis.Exact}
			}
		}
		if c.Simulation != nil && c.Analysis != nil && c.Simulation.Mean != 0 {
			c.GapPercent = new(math.Round(1e6*(c.Analysis.Mean/c.Simulation.Mean-1))/1e4 + 0)
		}
		c.Verdict = j.judge(m, c, simulated, analysed)
		r.Checks = append(r.Checks, c)
	}
	r.StabilityVerdict = j.judgeStability(simulated, analysed)
	r.Verdict = r.StabilityVerdict
	for _, c := range r.Checks {
		if slices.Index(worstLast, c.Verdict) > slices.Index(worstLast, r.Verdict) {
			r.Verdict = c.Verdict
		}
	}
	if r.Verdict == Disagrees {
		r.Explanation = j.explain(r, analysed)
	}
	return r
}

func (j *Judge) judge(m metric.Metric, c Check, simulated, analysed *result.Point) Verdict {
	short := simulated.Warnings.Has("run-too-short") || simulated.Stability != analysed.Stability
	switch {
	case c.Analysis == nil, c.Simulation == nil && mean(analysed, "relay_arrival_rate") == 0 && !m.Steady:
		return NoValue
	case !c.Analysis.Exact:
		return Approximate
	case c.Simulation == nil, short && m.Steady:
		return Undecided
	}
	gap, allowed := math.Abs(c.Analysis.Mean-c.Simulation.Mean), j.allowed(m, c, simulated, analysed)
	switch {
	case gap > allowed && !short:
		return Disagrees
	case gap == 0, gap <= allowed && allowed <= telling(m, c, analysed):
		return Agrees
	}
	return Undecided
}

// telling returns the largest allowed gap at which passing still shows something:
// a quarter of the value or, for a small part of a whole, a hundredth of that.
func telling(m metric.Metric, c Check, analysed *result.Point) float64 {
	whole := 1.0
	switch m.Unit {
	case "slots":
		whole = mean(analysed, "delay")
	case "packets/slot":
		whole = mean(analysed, "throughput")
	}
	if m.Name == "q_tx" {
		whole = 0
	}
	return max(c.Analysis.Mean/4, whole/100)
}

// allowed returns the largest gap that chance and the quadrature explain.
func (j *Judge) allowed(m metric.Metric, c Check, simulated, analysed *result.Point) float64 {
	// A run that sees too little of a queue or a count also sees too little of
	// its spread, so scale the standard error up to the analysis's level.
	stdErr := c.Simulation.StdErr
	if c.Simulation.Mean > 0 {
		stdErr *= max(1, c.Analysis.Mean/c.Simulation.Mean)
	}

	// What one packet more or less would change.
	step := 1 / float64(simulated.Run.Slots)
	service, busy := mean(analysed, "relay_service_rate"), 1-mean(analysed, "queue_empty")
	switch m.Name {
	case "queue_mean", "queue_empty", "delay_relay_queue", "delay_relay_service":
		if service > 0 {
			step /= service
		}
	case "relay_service_rate":
		step /= busy
	case "relay_load":
		step /= busy * service
	}
	if m.Unit == "slots" {
		step /= mean(analysed, "throughput")
	}

	quadrature := 1e-6 * c.Analysis.Mean
	if m.Steady {
		quadrature /= 1 - min(mean(analysed, "relay_load"), 0.9999)
	}
	return j.critical*stdErr + j.events*step + quadrature
}

func (j *Judge) judgeStability(simulated, analysed *result.Point) Verdict {
	if simulated.Stability == analysed.Stability {
		return Agrees
	}
	// The run's own verdict errs more often than a whole call may, so test its load again.
	load := simulated.Metrics["relay_load"]
	if simulated.Stability != result.Undecided && !simulated.Warnings.Has("run-too-short") &&
		!simulated.Warnings.Has("few-events") && load != nil && math.Abs(load.Mean-1) > j.critical*load.StdErr {
		return Disagrees
	}
	return Undecided
}

func (j *Judge) explain(r *Report, analysed *result.Point) string {
	for _, c := range r.Checks {
		if c.Verdict == Disagrees && (!j.paper || c.Metric != "delay" && c.Metric != "queue_mean") {
			return "The analysis is exact here, so a gap this large is a fault in one of the two, or bad luck " +
				"in at most 1 call of 100. Run again with another seed; if the gap stays, please report it."
		}
	}
	if !j.paper || r.StabilityVerdict == Disagrees {
		return "The two differ on whether the queue is stable. Run again with another seed; if that stays, please report it."
	}
	throughput := mean(analysed, "throughput")
	text := fmt.Sprintf("The paper counts the relay's service time twice, since its mean queue already includes the "+
		"packet in service: that adds %.3g slots to its delay.", mean(analysed, "delay_relay_service"))
	if extra := mean(analysed, "queue_mean_paper") - mean(analysed, "queue_mean"); extra != 0 {
		text += fmt.Sprintf(" It also takes a receiver's decodes in one slot as independent, though they share "+
			"their interference: that changes its mean queue by %+.3g packets and its delay by %+.3g slots.", extra, extra/throughput)
	}
	return text
}

func mean(p *result.Point, name string) float64 {
	if v := p.Metrics[name]; v != nil {
		return v.Mean
	}
	return 0
}
