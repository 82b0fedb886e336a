package output

import (
	"fmt"
	"iter"
	"slices"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Simulated is the layout of `run` and `export`.
var Simulated = pointLayout("Simulation", simulatedDetail, func(r *row, p *result.Point) {
	r.simulated("", p.Metrics, metric.Simulation)
	for i, g := range p.Groups {
		r.simulated(fmt.Sprintf("group.%d.", i+1), g.Metrics, metric.Group)
	}
	r.run("", p.Run)
})

// Analysed is the layout of `analyze`.
var Analysed = pointLayout("Analysis (~ is approximate)", analysedDetail, func(r *row, p *result.Point) { r.analysed("", p.Metrics) })

func pointLayout(title string, detail func(*page, *result.Point), metrics func(*row, *result.Point)) Layout[*result.Point] {
	return Layout[*result.Point]{
		params:   func(p *result.Point) *scenarios.Scenario { return &p.Params },
		warnings: func(p *result.Point) result.Warnings { return p.Warnings },
		detail:   detail,
		rows: func(p *result.Point) iter.Seq[row] {
			r := newRow(&p.Params)
			r.text("stability", string(p.Stability))
			metrics(&r, p)
			return r.finish(p.Warnings)
		},
		summary: &summary[*result.Point]{
			title: title,
			columns: []column{
				{"throughput", "packets/slot", 17}, {"delay", "slots", 15}, {"queue_mean", "packets", 15}, {"stability", "", 9},
			},
			lines: func(p *result.Point) [][]string {
				brief := func(m result.Metrics, last ...string) []string {
					return append([]string{Brief(m["throughput"]), Brief(m["delay"])}, last...)
				}
				lines := [][]string{brief(p.Metrics, Brief(p.Metrics["queue_mean"]), string(p.Stability))}
				for i, g := range p.Groups {
					lines = append(lines, brief(g.Metrics, fmt.Sprintf("%.26s", GroupName(g.Name, i))))
				}
				return lines
			},
		},
	}
}

// GroupName calls group i, counted from 0, by its name or number.
func GroupName(name string, i int) string {
	if name == "" {
		return fmt.Sprintf("group %d", i+1)
	}
	return "group " + name
}

// Relevant reports whether a metric says anything about the scenario.
func Relevant(m metric.Metric, s *scenarios.Scenario) bool {
	if s.Buffer > 0 && (m.ByPaper() || m.Name == "q_r_min") {
		return false
	}
	return (m.Name != "relay_refused" || s.Buffer > 0) && (m.Name != "fairness" || len(s.Groups) > 0)
}

var stabilityText = map[result.Stability]string{
	result.Stable:    "The relay's queue is stable.",
	result.Unstable:  "The relay's queue is unstable, so its length and the delay have no value.",
	result.Undecided: "The queue's stability is undecided, so its length and the delay have no value.",
}

func simulatedDetail(pg *page, p *result.Point) {
	pg.heading("Simulation", &p.Params)
	pg.paragraph("%s measured, after %s of warm-up. %s", Count(p.Run.Slots, "slot"), Count(p.Run.Warmup, "slot"), stabilityText[p.Stability])
	list := func(title string, values result.Metrics, source metric.Source) {
		rows := [][]string{{title, "value", Percent(p.Params.Confidence) + " interval", "unit"}}
		for _, m := range metric.From(source) {
			if Relevant(m, &p.Params) {
				mean, interval := withInterval(values[m.Name])
				rows = append(rows, []string{m.Name, mean, interval, m.Unit})
			}
		}
		pg.blank()
		pg.grid(rows, 1)
	}
	list("metric", p.Metrics, metric.Simulation)
	for i, g := range p.Groups {
		list(fmt.Sprintf("%.26s", GroupName(g.Name, i)), g.Metrics, metric.Group)
	}
}

func analysedDetail(pg *page, p *result.Point) {
	pg.heading("Analysis", &p.Params)
	pg.paragraph("%s", stabilityText[p.Stability])
	rows, anyError := [][]string{{"metric", "value", "error", "unit", ""}}, false
	for _, m := range metric.From(metric.Analysis) {
		switch v := p.Metrics[m.Name]; {
		case !Relevant(m, &p.Params):
		case v == nil:
			rows = append(rows, []string{m.Name, none, "", m.Unit})
		case v.Exact:
			rows = append(rows, []string{m.Name, Brief(v), "", m.Unit, "exact"})
		default:
			mean, ownError := analysed(v)
			rows, anyError = append(rows, []string{m.Name, mean, ownError, m.Unit, "approximate"}), anyError || ownError != ""
		}
	}
	for i := 0; i < len(rows) && !anyError; i++ {
		rows[i] = slices.Delete(rows[i], 2, 3)
	}
	pg.blank()
	pg.grid(rows, 1)
}

// Planned is the layout of --dry-run: the points, without results.
func Planned(sweep *scenarios.Sweep) Layout[Plan] {
	varying, number := sweep.Varying(), 0
	return Layout[Plan]{
		params:   func(p Plan) *scenarios.Scenario { return &p.Params },
		warnings: func(p Plan) result.Warnings { return p.Warnings },
		rows: func(p Plan) iter.Seq[row] {
			r := newRow(&p.Params)
			return r.finish(p.Warnings)
		},
		tight: true,
		detail: func(pg *page, p Plan) {
			text := Settings(&p.Params, varying)
			if text == "" {
				text = Describe(&p.Params)
			}
			number++
			pg.WriteString(Wrap(fmt.Sprintf("%d: %s", number, text), "    "))
		},
	}
}

// A Plan is a point that has not been run.
type Plan struct {
	Params   scenarios.Scenario `json:"params"`
	Warnings result.Warnings    `json:"warnings"`
}
