package output

import (
	"fmt"
	"iter"
	"math"

	"mmrelay/internal/study/validate"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Validated is the layout of `validate`. Its CSV has the columns of `run` for
// the compared metrics, each followed by the comparison.
var Validated = Layout[*validate.Report]{
	params:   func(r *validate.Report) *scenarios.Scenario { return &r.Params },
	warnings: func(r *validate.Report) result.Warnings { return r.Warnings },
	detail:   validatedDetail,
	rows: func(report *validate.Report) iter.Seq[row] {
		r := newRow(&report.Params)
		r.text("stability", string(report.Stability))
		r.text("analysis_stability", string(report.AnalysisStability))
		r.text("verdict", string(report.Verdict))
		for _, c := range report.Checks {
			gap := math.NaN()
			if c.GapPercent != nil {
				gap = *c.GapPercent
			}
			r.value(c.Metric, c.Simulation)
			r.mean(c.Metric+"_analysis", c.Analysis)
			r.number(c.Metric+"_gap_percent", gap)
			r.text(c.Metric+"_verdict", string(c.Verdict))
		}
		return r.finish(report.Warnings)
	},
}

// Gap writes a check's gap.
func Gap(c validate.Check) string {
	if c.GapPercent == nil {
		return none
	}
	return fmt.Sprintf("%+.2f%%", *c.GapPercent)
}

func validatedDetail(pg *page, r *validate.Report) {
	pg.heading("Validation", &r.Params)
	rows := [][]string{
		{"metric", "simulation, " + Percent(r.Params.Confidence), "analysis", "gap", "verdict"},
		{"stability", string(r.Stability), string(r.AnalysisStability), "", string(r.StabilityVerdict)},
	}
	for _, c := range r.Checks {
		rows = append(rows, []string{c.Metric, Brief(c.Simulation), Brief(c.Analysis), Gap(c), string(c.Verdict)})
	}
	pg.blank()
	pg.grid(rows, 3)
	if r.Explanation != "" {
		pg.blank()
		pg.paragraph("%s", r.Explanation)
	}
}
