//go:build evidence

package validate

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"mmrelay/analysis"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/parallel"
	"mmrelay/internal/dev/testkit"
	"mmrelay/internal/study/sheet"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// unseen is where the scenarios begin that played no part in choosing the analysis's terms and doubts.
const unseen = 10_000

// aligning returns stable scenarios with loads up to 0.98. In every fourth, the relay is
// held back until it is nearly overloaded. With buffers, any load will do.
func aligning(t *testing.T, from, count int, buffers bool) (list []scenarios.Scenario) {
	for n := from; len(list) < count; n++ {
		s := testkit.Aligning(n)
		p := testkit.Must(analysis.Analyze(s))(t)
		if least := mean(p.Metrics, "q_r_min"); n%4 == 0 && least > 0.01 {
			s.RelaySendProb = min(least*(1.02+0.01*float64(n%23)), 1)
			p = testkit.Must(analysis.Analyze(s))(t)
		}
		if buffers {
			if s.Buffer = int64(1 + n%5*(n%7)); analysis.Check(s) != nil {
				s.Decoder = "table"
			}
		} else if p.Stability != result.Stable || mean(p.Metrics, "relay_load") > 0.98 {
			continue
		}
		// About the same work for each, and more where the queue is slow to forget.
		s.Slots, s.Confidence = int64(1.2e7/(1+0.3*float64(s.UEs)*mean(p.Metrics, "q_tx"))), 0.99
		if mean(p.Metrics, "relay_load") > 0.85 && !buffers {
			s.Slots *= 3
		}
		list = append(list, s)
	}
	return list
}

func eachPair(t *testing.T, list []scenarios.Scenario, visit func(simulated, analysed *result.Point)) {
	err := parallel.Map(t.Context(), 0, slices.Values(list), func(ctx context.Context, s scenarios.Scenario) (pair [2]*result.Point, err error) {
		if pair[0], err = sim.Run(ctx, s, sim.Options{Workers: 1}); err == nil {
			pair[1], err = analysis.Analyze(s)
		}
		return pair, err
	}, func(pair [2]*result.Point) error {
		visit(pair[0], pair[1])
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func spread(x []float64) string {
	slices.Sort(x)
	return fmt.Sprintf("median %.2g, 90%% %.2g, worst %.2g", x[len(x)/2], x[len(x)*9/10], x[len(x)-1])
}

func holdToLongRuns(t *testing.T, list []scenarios.Scenario) {
	targets := map[string]float64{"throughput": 0.5, "delay": 1, "queue_mean": 2}
	figures, outside := map[string][]float64{}, map[string]int{}
	missed, rough, alarms, heavy := 0, 0, 0, 0
	eachPair(t, list, func(simulated, analysed *result.Point) {
		r, within := NewJudge(1, false).Compare(simulated, analysed), true
		for _, c := range r.Checks {
			seen, ours := c.Simulation, c.Analysis
			if c.Verdict == Disagrees {
				t.Logf("alarm: %s is %+v, and %+v simulated, at %v", c.Metric, ours, seen, simulated.Params.Changes())
			}
			if seen == nil || ours == nil || ours.Exact {
				continue
			}
			beyond := max(ours.Mean-seen.High, seen.Low-ours.Mean, 0)
			if beyond > ours.Error {
				outside[c.Metric]++
			}
			if target, has := targets[c.Metric]; has && seen.Mean > 0 {
				for what, gap := range map[string]float64{
					"gap": math.Abs(ours.Mean - seen.Mean), "gap beyond the interval": beyond, "stated error": ours.Error, "half-width": seen.High - seen.Mean,
					"gap of the paper": math.Abs(mean(analysed.Metrics, c.Metric+"_paper") - seen.Mean),
				} {
					if what != "gap of the paper" || simulated.Params.Buffer == 0 {
						figures[c.Metric+", "+what] = append(figures[c.Metric+", "+what], 100*gap/seen.Mean)
					}
				}
				if 100*beyond/seen.Mean > target {
					within = false
					t.Logf("%s is %.4g with an error of %v, and %.4g to %.4g simulated; %v at %v", c.Metric, ours.Mean, ours.Error, seen.Low, seen.High, analysed.Warnings, simulated.Params.Changes())
				}
			}
		}
		for count, holds := range map[*int]bool{
			&missed: !within || simulated.Metrics["queue_mean"] == nil, &rough: analysed.Warnings.Has("analysis-rough"),
			&alarms: r.Verdict == Disagrees, &heavy: mean(analysed.Metrics, "relay_load") > 0.9,
		} {
			if holds {
				*count++
			}
		}
	})
	for _, name := range slices.Sorted(maps.Keys(figures)) {
		t.Logf("%s, in percent: %s", name, spread(figures[name]))
	}
	t.Logf("of %d, %d have a load above 0.9, %d miss a target, %d warn and %d raise an alarm; outside the stated error: %v", len(list), heavy, missed, rough, alarms, outside)
	if 100*missed > 3*len(list) || 100*alarms > max(len(list), 100) {
		t.Error("too many miss a target, or raise an alarm")
	}
	for name, n := range outside {
		if 100*n > 5*len(list) {
			t.Errorf("the error of %s is not borne out", name)
		}
	}
}

func TestEvidenceAlignment(t *testing.T) { holdToLongRuns(t, aligning(t, unseen, 200, false)) }

func TestEvidenceAlignmentWithABuffer(t *testing.T) {
	holdToLongRuns(t, aligning(t, 2*unseen, 60, true))
}

// Each scenario is a call of its own. So is each of its values, as a user's file with one cell, which has the least slack.
func TestEvidenceFalseAlarms(t *testing.T) {
	const calls = 2000
	var list []scenarios.Scenario
	for n := range calls {
		s := testkit.Aligning(3*unseen + n)
		if n%2 == 0 {
			s.Alignment, s.AlignSlots = "fixed", 0
		}
		if s.Buffer = int64(max(n%23-15, 0) * (1 + n%3)); analysis.Check(s) != nil {
			s.Decoder = "table"
		}
		s.UEs = min(s.UEs, 30)
		list = append(list, s)
	}
	alarms, agreed := map[string]int{}, 0
	eachPair(t, list, func(simulated, analysed *result.Point) {
		switch r := NewJudge(1, false).Compare(simulated, analysed); r.Verdict {
		case Disagrees:
			alarms["the analysis"]++
		case Agrees:
			agreed++
		}
		for _, m := range metric.From(metric.Simulation | metric.Analysis) {
			row := sheet.Row{Values: []*result.Value{analysed.Metrics[m.Name]}}
			if newJudge(1).CompareRow(simulated, []sheet.Column{{Metric: m.Name}}, row).Verdict == Disagrees {
				alarms[m.Name]++
			}
		}
	})
	t.Logf("of %d calls, %d agree in everything; false alarms: %v", calls, agreed, alarms)
	for what, n := range alarms {
		if n > calls/100 {
			t.Errorf("%s raises too many", what)
		}
	}
}
