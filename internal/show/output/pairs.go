package output

import (
	"iter"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A Pair is a point's simulation and, if that covers it, its analysis.
type Pair struct{ Simulation, Analysis *result.Point }

// Paired is the layout of the data behind a figure, which is only ever CSV.
var Paired = Layout[Pair]{
	params:   func(p Pair) *scenarios.Scenario { return &p.Simulation.Params },
	warnings: func(p Pair) result.Warnings { return p.Simulation.Warnings },
	rows: func(p Pair) iter.Seq[row] {
		r, analysed := newRow(&p.Simulation.Params), p.Analysis
		if analysed == nil {
			analysed = &result.Point{}
		}
		r.text("stability", string(p.Simulation.Stability))
		r.simulated("", p.Simulation.Metrics, metric.Simulation)
		r.text("analysis_stability", string(analysed.Stability))
		for _, m := range metric.From(metric.Analysis) {
			name, v, to := "analysis_"+m.Name, analysed.Metrics[m.Name], r.part(m.Later&metric.Analysis != 0)
			to.mean(name, v)
			to.exact(name+"_exact", v)
			r.ownError(name, v)
		}
		return r.finish(p.Simulation.Warnings)
	},
}
