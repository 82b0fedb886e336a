package output

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/study/optimize"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Optimised is the layout of `optimize`.
func Optimised(q *optimize.Question) Layout[optimize.Optimum] {
	return Layout[optimize.Optimum]{
		params:   func(o optimize.Optimum) *scenarios.Scenario { return &o.Params },
		warnings: optimumWarnings,
		detail:   func(pg *page, o optimize.Optimum) { optimumDetail(pg, o, q) },
		rows:     func(o optimize.Optimum) iter.Seq[row] { return optimumRow(o, q) },
		summary:  func([]metric.Metric) *summary[optimize.Optimum] { return optimumSummary(q) },
	}
}

func optimumWarnings(o optimize.Optimum) result.Warnings {
	warnings := slices.Clone(o.Warnings)
	for _, w := range cmp.Or(o.Simulation, o.Point).Warnings {
		if !slices.Contains(warnings, w) {
			warnings = append(warnings, w)
		}
	}
	return warnings
}

func optimumRow(o optimize.Optimum, q *optimize.Question) iter.Seq[row] {
	r, simulated := newRow(&o.Params), cmp.Or(o.Simulation, &result.Point{})
	r.text("stability", string(o.Stability))
	r.analysed("", o.Metrics)
	r.text("simulation_stability", string(simulated.Stability))
	r.simulated("simulation_", simulated.Metrics, metric.Simulation)
	for i := range o.Params.Groups {
		var own result.Metrics
		if o.Simulation != nil {
			own = simulated.Groups[i].Metrics
		}
		r.simulated(fmt.Sprintf("simulation_group.%d.", i+1), own, metric.Group)
	}
	r.later.text("method", o.Method)
	for _, key := range q.Keys {
		ends, found := o.Ties[key]
		if !found {
			ends = [2]float64{math.NaN(), math.NaN()}
		}
		r.later.number(key+"_ties_low", ends[0])
		r.later.number(key+"_ties_high", ends[1])
	}
	return r.finish(optimumWarnings(o))
}

// asked words a question, as in "Greatest n_ues (delay_p99 <= 100)".
func asked(q *optimize.Question) string {
	var bounds []string
	for _, c := range q.Constraints {
		bounds = append(bounds, c.String())
	}
	if bounds == nil {
		return q.Goal.String()
	}
	return q.Goal.String() + " (" + strings.Join(bounds, ", ") + ")"
}

// decisive returns the metric that a question turns on: its goal, or else the first that it bounds.
func decisive(q *optimize.Question) optimize.Quantity {
	for _, c := range append([]optimize.Constraint{{Quantity: q.Goal.Quantity}}, q.Constraints...) {
		if !c.IsKey() {
			return c.Quantity
		}
	}
	return q.Goal.Quantity
}

func optimumSummary(q *optimize.Question) *summary[optimize.Optimum] {
	var columns []column
	for _, key := range q.Keys {
		room := len("0.01234")
		if key == "beta" {
			room = len("-87.5696 dB")
		}
		columns = append(columns, column{key, "best", max(len(key), room)})
	}
	shown, notation := decisive(q), Notation(q.Points.InDecibels())
	return &summary[optimize.Optimum]{
		title: asked(q), hidden: q.Keys,
		columns: append(columns, column{shown.Name, "analysis", max(len(shown.Name), 12)}, column{shown.Name, "simulation", 17}),
		lines: func(o optimize.Optimum) [][]string {
			if o.Simulation == nil {
				why := "none will do"
				if o.Stability == result.Unstable {
					why = "none is stable"
				}
				return [][]string{append(slices.Repeat([]string{none}, len(q.Keys)+1), why)}
			}
			var cells []string
			for _, p := range Pick(&o.Params, q.Keys) {
				if x, isReal := p.Value.(float64); isReal {
					p.Value = digits.Round(x, 4)
				}
				cells = append(cells, notation.Short(p))
			}
			return [][]string{append(cells, Brief(shown.Of(analysisOf(o))), Brief(shown.Of(o.Simulation)))}
		},
	}
}

// analysisOf returns the analysis at the best setting, which is empty if the simulation found that.
func analysisOf(o optimize.Optimum) *result.Point {
	if o.Method == optimize.ByAnalysis {
		return o.Point
	}
	return &result.Point{Params: o.Params}
}

func optimumDetail(pg *page, o optimize.Optimum, q *optimize.Question) {
	pg.heading(asked(q), &o.Params, append([]string{"slots"}, q.Keys...)...)
	pg.blank()
	switch {
	case o.Simulation == nil && o.Stability == result.Unstable:
		pg.paragraph("No setting is stable.")
		return
	case o.Simulation == nil:
		pg.paragraph("No stable setting meets the constraints.")
		return
	}
	pg.paragraph("%s", pg.Settings(&o.Params, q.Keys))
	pg.blank()
	pg.paragraph("Found by the %s, and checked by a fresh run of %s. %s", o.Method, Count(o.Simulation.Run.Slots, "slot"), tiesText(pg.Notation, o, q))
	for _, c := range q.Constraints {
		if v := c.Of(o.Simulation); v != nil && !c.IsKey() {
			verdict := "it misses the bound"
			if surely, maybe := c.Holds(v); surely {
				verdict = "it keeps the bound"
			} else if maybe {
				verdict = "its interval holds the bound"
			}
			pg.paragraph("In that run, %s is %s: %s.", c.Name, Brief(v), verdict)
		}
	}
	pg.blank()
	analysed, source := analysisOf(o), metric.Simulation
	rows := [][]string{
		{"metric", "analysis", "simulation, " + Percent(o.Params.Confidence), "unit"},
		{"stability", string(analysed.Stability), string(o.Simulation.Stability)},
	}
	if o.Method == optimize.ByAnalysis {
		source |= metric.Analysis
	}
	for _, m := range pg.metrics(source, &o.Params) {
		rows = append(rows, []string{m.Name, Brief(analysed.Metrics[m.Name]), Brief(o.Simulation.Metrics[m.Name]), m.Unit})
	}
	if d := decisive(q); !d.IsKey() && !slices.ContainsFunc(rows, func(row []string) bool { return row[0] == d.Name }) {
		rows = append(rows, []string{d.Name, Brief(d.Of(analysed)), Brief(d.Of(o.Simulation)), d.Metric.Unit})
	}
	for i := 0; i < len(rows) && o.Method == optimize.BySimulation; i++ {
		rows[i] = slices.Delete(rows[i], 1, 2)
	}
	pg.grid(rows)
	if v := analysed.Metrics["throughput"]; v != nil && !v.Exact {
		pg.blank()
		pg.paragraph("~ marks an approximation, with the digits that its error supports.")
	}
}

func tiesText(n Notation, o optimize.Optimum, q *optimize.Question) string {
	var ranges []string
	for _, key := range q.Keys {
		if ends := o.Ties[key]; ends[0] < ends[1] {
			ranges = append(ranges, fmt.Sprintf("%s from %s to %s", key, n.Short(scenarios.Param{Key: key, Value: ends[0]}), n.Short(scenarios.Param{Key: key, Value: ends[1]})))
		}
	}
	list := strings.Join(ranges, ", or ")
	switch {
	case o.Method == optimize.BySimulation && ranges == nil:
		return "It beats every other value that was tried."
	case o.Method == optimize.BySimulation:
		return "The search cannot tell it from some values of " + list + "."
	case ranges == nil:
		return ""
	case q.Goal.IsKey():
		return "As good is " + list + "."
	}
	return fmt.Sprintf("Within %s of its %s, or the analysis's error, is %s.", Percent(optimize.Flat), q.Goal.Name, list)
}
