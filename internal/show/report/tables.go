package report

import (
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/validate"
	"mmrelay/result"
	"mmrelay/scenarios"
)

type table struct {
	Head []heading
	Rows []row
}

type heading struct{ Name, Unit string }

type row struct {
	Cells []string
	Short bool // its run was too short
}

func isShort(p *result.Point) bool { return p.Warnings.Has("run-too-short") }

// standing says whether a point is stable, and whether its run was too short.
func standing(p *result.Point) string {
	if isShort(p) {
		return string(p.Stability) + ", run too short"
	}
	return string(p.Stability)
}

// tablesFor returns what adds a point to the tables: a row for each metric of
// a single point, or a row for each point of a sweep.
func tablesFor(sweep *scenarios.Sweep) func(*report, *result.Point, *validate.Report) {
	if sweep.Len() == 1 {
		return (*report).addOnlyPoint
	}
	varying := sweep.Varying()
	return func(r *report, p *result.Point, checked *validate.Report) { r.addSweptPoint(varying, p, checked) }
}

func (r *report) addOnlyPoint(p *result.Point, checked *validate.Report) {
	r.Results.Head = []heading{{Name: "metric"}, {Name: "unit"}, {Name: "value"}}
	for i, g := range p.Groups {
		r.Results.Head = append(r.Results.Head, heading{Name: output.GroupName(g.Name, i)})
	}
	r.Results.Rows = []row{{[]string{"stability", "", standing(p)}, isShort(p)}}
	for _, m := range metric.From(metric.Simulation) {
		cells := []string{m.Name, m.Unit, output.Brief(p.Metrics[m.Name])}
		for _, g := range p.Groups {
			if m.From&metric.Group != 0 {
				cells = append(cells, output.Brief(g.Metrics[m.Name]))
			}
		}
		if model.Shows(m, &p.Params) {
			r.Results.Rows = append(r.Results.Rows, row{cells, m.Steady && isShort(p)})
		}
	}
	if checked == nil {
		return
	}
	r.Comparison.Head = []heading{{Name: "metric"}, {Name: "simulation"}, {Name: "analysis"}, {Name: "gap"}, {Name: "verdict"}}
	for _, c := range checked.Checks {
		if m, _ := metric.Find(c.Metric); model.Shows(m, &p.Params) {
			cells := []string{c.Metric, output.Brief(c.Simulation), output.Brief(c.Analysis), output.Gap(c), string(c.Verdict)}
			r.Comparison.Rows = append(r.Comparison.Rows, row{cells, m.Steady && isShort(p)})
		}
	}
}

// A line is a row with its headings.
type line struct {
	head []heading
	row
}

func (l *line) add(name, unit, cell string) {
	l.head, l.Cells = append(l.head, heading{name, unit}), append(l.Cells, cell)
}

func (t *table) add(l line) { t.Head, t.Rows = l.head, append(t.Rows, l.row) }

func (r *report) addSweptPoint(varying []string, p *result.Point, checked *validate.Report) {
	start := func() (l line) {
		for _, param := range output.Pick(&p.Params, varying) {
			l.add(param.Key, "", r.notation.Short(param))
		}
		l.add("stability", "", standing(p))
		l.Short = isShort(p)
		return l
	}
	results := start()
	addMetrics := func(prefix string, values result.Metrics, names ...string) {
		for _, name := range names {
			m, _ := metric.Find(name)
			results.add(prefix+name, m.Unit, output.Brief(values[name]))
		}
	}
	addMetrics("", p.Metrics, "throughput", "delay", "delay_p99", "queue_mean", "relay_load")
	addMetrics("", p.Metrics, r.optional...)
	for i, g := range p.Groups {
		addMetrics(output.GroupName(g.Name, i)+" ", g.Metrics, "throughput", "delay")
	}
	r.Results.add(results)
	if checked == nil {
		return
	}
	comparison := start()
	for _, c := range checked.Checks {
		if c.Metric == "throughput" || c.Metric == "delay" {
			comparison.add(c.Metric, "simulation", output.Brief(c.Simulation))
			comparison.add("", "analysis", output.Brief(c.Analysis))
			comparison.add("", "gap", output.Gap(c))
		}
	}
	comparison.add("verdict", "on all metrics", string(checked.Verdict))
	r.Comparison.add(comparison)
}
