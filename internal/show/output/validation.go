package output

import (
	"fmt"
	"iter"
	"math"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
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
		if report.Line > 0 {
			r.number("line", float64(report.Line))
		}
		for _, c := range report.Checks {
			to := r.part(c.Later)
			to.value(c.Metric, c.Simulation)
			to.mean(c.Metric+"_analysis", c.Analysis)
			to.optional(c.Metric+"_gap_percent", c.GapPercent)
			to.text(c.Metric+"_verdict", string(c.Verdict))
			r.ownError(c.Metric+"_analysis", c.Analysis)
			r.later.optional(c.Metric+"_detectable_percent", c.DetectablePercent)
		}
		return r.finish(report.Warnings)
	},
}

// Gap writes a check's gap.
func Gap(c validate.Check) string {
	if c.GapPercent == nil {
		return none
	}
	if math.Abs(*c.GapPercent) >= 1000 {
		return fmt.Sprintf("%+.2g%%", *c.GapPercent)
	}
	return fmt.Sprintf("%+.2f%%", *c.GapPercent)
}

func validatedDetail(pg *page, r *validate.Report) {
	if r.Line > 0 {
		pg.paragraph("Line %d: %s", r.Line, pg.Describe(&r.Params))
		pg.blank()
		pg.grid(rowChecks(r), 3, 4)
	} else {
		pg.heading("Validation", &r.Params)
		pg.blank()
		pg.grid(analysisChecks(r), 3)
	}
	if r.Explanation != "" {
		pg.blank()
		pg.paragraph("%s", r.Explanation)
	}
}

func analysisChecks(r *validate.Report) [][]string {
	rows := [][]string{
		{"metric", "simulation, " + Percent(r.Params.Confidence), "analysis", "gap", "verdict"},
		{"stability", string(r.Stability), string(r.AnalysisStability), "", string(r.StabilityVerdict)},
	}
	for _, c := range r.Checks {
		if m, _ := metric.Find(c.Metric); model.Shows(m, &r.Params) {
			rows = append(rows, []string{c.Metric, Brief(c.Simulation), Brief(c.Analysis), Gap(c), string(c.Verdict)})
		}
	}
	return rows
}

// rowChecks lists the checks of a row of a user's file.
func rowChecks(r *validate.Report) [][]string {
	rows := [][]string{{"metric", "simulation, " + Percent(r.Params.Confidence), "yours", "gap", "detects", "verdict"}}
	if r.StabilityVerdict != validate.NoValue && (r.StabilityVerdict != validate.Agrees || r.Stability != result.Stable || len(r.Checks) == 0) {
		rows = append(rows, []string{"stability", string(r.Stability), string(r.AnalysisStability), "", "", string(r.StabilityVerdict)})
	}
	for _, c := range r.Checks {
		detects := none
		if c.DetectablePercent != nil {
			detects = significant(*c.DetectablePercent, 2) + "%"
		}
		rows = append(rows, []string{c.Metric, Brief(c.Simulation), Brief(c.Analysis), Gap(c), detects, string(c.Verdict)})
	}
	return rows
}
