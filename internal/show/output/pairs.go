package output

import (
	"iter"
	"slices"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// An Optimum is the analysis at the best setting, and the simulation that checks it.
type Optimum struct {
	*result.Point
	Simulation *result.Point `json:"simulation"` // nil if no setting is stable
}

// Optimised is the layout of `optimize`.
func Optimised(over []string, goal string) Layout[Optimum] {
	m, _ := metric.Find(goal)
	var columns []column
	for _, key := range over {
		columns = append(columns, column{key, "best", 7})
	}
	warnings := func(o Optimum) result.Warnings {
		if o.Simulation == nil {
			return o.Warnings
		}
		return union(o.Warnings, o.Simulation.Warnings)
	}
	return Layout[Optimum]{
		params:   func(o Optimum) *scenarios.Scenario { return &o.Params },
		warnings: warnings,
		detail:   func(pg *page, o Optimum) { optimumDetail(pg, o, over, goal) },
		rows: func(o Optimum) iter.Seq[row] {
			r, simulated := newRow(&o.Params), o.Simulation
			if simulated == nil {
				simulated = &result.Point{}
			}
			r.text("stability", string(o.Stability))
			r.analysed("", o.Metrics)
			r.text("simulation_stability", string(simulated.Stability))
			r.simulated("simulation_", simulated.Metrics, metric.Simulation)
			return r.finish(warnings(o))
		},
		summary: func([]metric.Metric) *summary[Optimum] {
			return &summary[Optimum]{
				title: "Best " + goal, hidden: over,
				columns: append(columns, column{"analysis", m.Unit, 12}, column{"simulation", m.Unit, 17}),
				lines: func(o Optimum) [][]string {
					if o.Simulation == nil {
						return [][]string{append(slices.Repeat([]string{none}, len(over)+1), "none is stable")}
					}
					var cells []string
					for _, p := range Pick(&o.Params, over) {
						cells = append(cells, significant(p.Value.(float64), 4))
					}
					return [][]string{append(cells, Brief(o.Metrics[goal]), Brief(o.Simulation.Metrics[goal]))}
				},
			}
		},
	}
}

func union(a, b result.Warnings) result.Warnings {
	return append(slices.Clone(a), slices.DeleteFunc(slices.Clone(b), func(w result.Warning) bool { return slices.Contains(a, w) })...)
}

func optimumDetail(pg *page, o Optimum, over []string, goal string) {
	pg.heading("Best "+goal, &o.Params, over...)
	pg.blank()
	if o.Simulation == nil {
		pg.paragraph("No setting is stable.")
		return
	}
	pg.paragraph("%s", pg.Settings(&o.Params, over))
	pg.blank()
	rows := [][]string{
		{"metric", "analysis", "simulation, " + Percent(o.Params.Confidence), "unit"},
		{"stability", string(o.Stability), string(o.Simulation.Stability)},
	}
	for _, m := range metric.From(metric.Analysis | metric.Simulation) {
		if model.Shows(m, &o.Params) {
			rows = append(rows, []string{m.Name, Brief(o.Metrics[m.Name]), Brief(o.Simulation.Metrics[m.Name]), m.Unit})
		}
	}
	pg.grid(rows)
	if !o.Metrics[goal].Exact {
		pg.blank()
		pg.paragraph("~ marks an approximation, with the digits that its error supports.")
	}
}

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
