package validate

import (
	"math"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/stats"
)

// A trial is the test of a formula at one point.
type trial struct {
	*Judge
	simulated *result.Point
	known     result.Metrics   // the best values at hand, which say what one packet weighs
	claimed   result.Stability // by the formula; may be ""
}

// errorsAllowed is how many times its stated error a value may be off. An estimate is no bound.
const errorsAllowed = 2

func (t trial) report() *Report {
	verdict := t.judgeStability()
	return &Report{Point: t.simulated, AnalysisStability: t.claimed, StabilityVerdict: verdict, Verdict: verdict}
}

func (t trial) judgeStability() Verdict {
	run := t.simulated
	switch t.claimed {
	case "":
		return NoValue
	case run.Stability:
		return Agrees
	}
	// The run's own verdict errs more often than a whole call may, so test its load again.
	load := run.Metrics["relay_load"]
	if run.Params.Buffer > 0 || run.Stability != result.Undecided && !run.Warnings.Has("run-too-short") &&
		!run.Warnings.Has("few-events") && load != nil && math.Abs(load.Mean-1) > t.critical*load.StdErr {
		return Disagrees
	}
	return Undecided
}

// check judges the value of a metric of a group, or with 0 of all UEs.
func (t trial) check(m metric.Metric, group int, value *result.Value) Check {
	run, flow := t.simulated.Metrics, t.known
	if group > 0 {
		run = t.simulated.Groups[group-1].Metrics
		flow = run
	}
	c := Check{Metric: m.Name, Simulation: run[m.Name], Analysis: value, Verdict: Undecided}
	if value == nil || c.Simulation == nil && mean(t.known, "relay_arrival_rate") == 0 && !m.Steady {
		c.Verdict = NoValue
	}
	if value == nil || c.Simulation == nil {
		return c
	}
	seen := c.Simulation.Mean
	if gap := math.Round(1e6*(value.Mean/seen-1))/1e4 + 0; !math.IsNaN(gap) && !math.IsInf(gap, 0) {
		c.GapPercent = &gap
	}

	// A run that is itself in doubt cannot convict. One that refutes the formula's stability still can.
	short := t.simulated.Warnings.Has("run-too-short") || t.judgeStability() == Undecided
	gap, chance, own := math.Abs(value.Mean-seen), t.chance(m, flow, c.Simulation, value.Mean), errorsAllowed*value.Error
	switch limit := telling(m, flow, value.Mean); {
	case short && m.Steady:
	case gap > chance+own && !short:
		c.Verdict = Disagrees
	case gap == 0, gap <= chance+own && chance+own <= limit:
		c.Verdict = Agrees
	case own > limit/2:
		c.Verdict = Approximate
	}
	if !short {
		c.DetectablePercent = t.detectable(m, flow, c.Simulation, own)
	}
	return c
}

// detectable returns the error, in percent, that would pass the allowance even in a run
// that fell two standard errors its way. It is nil if there is no such error.
func (t trial) detectable(m metric.Metric, flow result.Metrics, seen *result.Value, own float64) *float64 {
	luck := 2 * seen.StdErr
	if isPercentile(m) {
		luck = max(seen.High-seen.Mean, seen.Mean-seen.Low, 1)
	}
	for gap := luck + 1e-9*seen.Mean; gap > 0 && gap < 100*seen.Mean; gap *= 1.02 {
		if gap > luck+own+max(t.chance(m, flow, seen, seen.Mean+gap), t.chance(m, flow, seen, seen.Mean-gap)) {
			return new(digits.Round(100*gap/seen.Mean, 2))
		}
	}
	return nil
}

func isPercentile(m metric.Metric) bool {
	return strings.HasPrefix(m.Name, "delay_p") && !m.ByPaper() || m.Name == "queue_p99"
}

// telling returns the largest allowed gap at which passing still shows something:
// a quarter of the value or, for a small part of a whole, a hundredth of that.
func telling(m metric.Metric, flow result.Metrics, value float64) float64 {
	whole := 1.0
	switch {
	case isPercentile(m):
		whole = 100 // so a step of one
	case m.Name == "q_tx":
		whole = 0
	case m.Unit == "slots":
		whole = mean(flow, "delay")
	case m.Unit == "packets/slot":
		whole = mean(flow, "throughput")
	}
	return max(value/4, whole/100)
}

// chance returns the largest gap to a value that chance and the quadrature explain.
func (t trial) chance(m metric.Metric, flow result.Metrics, seen *result.Value, value float64) float64 {
	// The interval may reach further one way, for luck and for events that the run may have missed.
	reach := seen.High - seen.Mean
	if value < seen.Mean {
		reach = seen.Mean - seen.Low
	}
	if isPercentile(m) { // a whole number, which may lie just short of the next
		return max(math.Ceil((reach+1)*t.critical/t.inInterval()-1), 1)
	}
	// A run that sees too little of a queue or a count also sees too little of
	// its spread, so scale the standard error up to the formula's level.
	stdErr := seen.StdErr
	if seen.Mean > 0 {
		stdErr *= max(1, value/seen.Mean)
	}
	quadrature := 1e-6 * math.Abs(value)
	if m.Steady {
		quadrature /= 1 - min(mean(t.known, "relay_load"), 0.9999)
	}
	return t.critical*max(stdErr, reach/t.inInterval()) + t.events*t.onePacket(m, flow) + quadrature
}

// inInterval returns the standard errors in half an interval.
func (t trial) inInterval() float64 {
	return stats.Estimate{StdErr: 1, Batches: int(batchMeans.Nu) + 1}.HalfWidth(t.simulated.Params.Confidence)
}

// onePacket returns what one packet more or less would change.
func (t trial) onePacket(m metric.Metric, flow result.Metrics) float64 {
	step := 1 / float64(t.simulated.Run.Slots)
	service, busy := mean(t.known, "relay_service_rate"), 1-mean(t.known, "queue_empty")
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
		step /= mean(flow, "throughput")
	}
	return step
}

func mean(metrics result.Metrics, name string) float64 {
	if v := metrics[name]; v != nil {
		return v.Mean
	}
	return 0
}
