package output

import (
	"fmt"
	"iter"
	"slices"
	"strings"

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
	r.later.text("unstable_queues", strings.Join(p.Unstable, " "))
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
		summary: func(shown []metric.Metric) *summary[*result.Point] { return pointSummary(title, shown) },
	}
}

// mainMetrics are those that a sweep's table shows unasked.
func mainMetrics(s *scenarios.Scenario) (shown []metric.Metric) {
	third := "queue_mean"
	if s.DeadlineSlots > 0 {
		third = "deadline_missed"
	} else if s.Age {
		third = "age_mean"
	}
	for _, name := range []string{"throughput", "delay", third} {
		m, _ := metric.Find(name)
		shown = append(shown, m)
	}
	return shown
}

func pointSummary(title string, shown []metric.Metric) *summary[*result.Point] {
	var columns []column
	for _, m := range shown {
		room := 15
		if m.Unit != "slots" && m.Unit != "packets" { // it has more decimals
			room = 17
		}
		columns = append(columns, column{m.Name, m.Unit, max(room, len(m.Name))})
	}
	return &summary[*result.Point]{
		title: title, chosen: true, columns: append(columns, column{"stability", "", 9}),
		lines: func(p *result.Point) [][]string {
			brief := func(values result.Metrics, source metric.Source, last string) (cells []string) {
				for _, m := range shown {
					if m.From&source == source {
						cells = append(cells, Brief(values[m.Name]))
					} else {
						cells = append(cells, "")
					}
				}
				for cells[len(cells)-1] == "" && len(cells) > 1 {
					cells = cells[:len(cells)-1]
				}
				return append(cells, last)
			}
			lines := [][]string{brief(p.Metrics, 0, string(p.Stability))}
			for i, g := range p.Groups {
				lines = append(lines, brief(g.Metrics, metric.Group, fmt.Sprintf("%.26s", GroupName(g.Name, i))))
			}
			return lines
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

// StabilityText gives a point's verdict as a sentence.
func StabilityText(p *result.Point) string {
	if !p.Params.HasArrivals() {
		return map[result.Stability]string{
			result.Stable:    "The relay's queue is stable.",
			result.Unstable:  "The relay's queue is unstable, so its length and the delay have no value.",
			result.Undecided: "The queue's stability is undecided, so its length and the delay have no value.",
		}[p.Stability]
	}
	const so = ", so the delay and the queues' lengths have no value."
	switch p.Stability {
	case result.Stable:
		return "Every queue is stable."
	case result.Undecided:
		return "Stability is undecided" + so
	}
	where := strings.NewReplacer("relay", "the relay", "ues", "the UEs", "group.", "group ").Replace(strings.Join(p.Unstable, " and "))
	return "At " + where + ", the queue is unstable" + so
}

func simulatedDetail(pg *page, p *result.Point) {
	pg.heading("Simulation", &p.Params)
	pg.paragraph("%s measured, after %s of warm-up. %s", Count(p.Run.Slots, "slot"), Count(p.Run.Warmup, "slot"), StabilityText(p))
	list := func(title string, values result.Metrics, source metric.Source) {
		rows := [][]string{{title, "value", Percent(p.Params.Confidence) + " interval", "unit"}}
		for _, m := range pg.metrics(source, &p.Params) {
			mean, interval := withInterval(values[m.Name])
			rows = append(rows, []string{m.Name, mean, interval, m.Unit})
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
	pg.paragraph("%s", StabilityText(p))
	rows, anyError := [][]string{{"metric", "value", "error", "unit", ""}}, false
	for _, m := range pg.metrics(metric.Analysis, &p.Params) {
		switch v := p.Metrics[m.Name]; {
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
			text := pg.Settings(&p.Params, varying)
			if text == "" {
				text = pg.Describe(&p.Params)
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
