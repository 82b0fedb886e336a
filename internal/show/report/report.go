package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"mmrelay/analysis"
	"mmrelay/internal/batch/shell"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/internal/show/figure"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/validate"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// mostRows keeps the page of a huge sweep small enough to open.
const mostRows = 1000

type report struct {
	notation output.Notation

	Title, Summary string
	Record         *store.Record
	Command, Again string
	Fixed          []scenarios.Param
	Pictures       []picture

	Results, Comparison table
	NoAnalysis          string // why, if a point has none
	Verdicts            string
	Warnings            []*warning
	Missing, Unlisted   int
}

type table struct {
	Head []heading
	Rows [][]string
}

type heading struct{ Name, Unit string }

type warning struct {
	result.Warning
	Where  string
	Points int
}

// Folder returns the report of a result folder, and how many points that lacks.
func Folder(ctx context.Context, f *store.Folder) (page []byte, missing int, err error) {
	first := f.Sweep.At(0)
	again := []string{"mmrelay", "run", "scenario.toml"}
	for _, override := range f.Record.Overrides {
		again = append(again, "--set", override)
	}
	varying, notation := f.Sweep.Varying(), output.Notation(f.Sweep.InDecibels())
	r := &report{
		notation: notation,
		Title:    cmp.Or(first.Name, "mmrelay report"),
		Summary:  fmt.Sprintf("%s of %s.", output.Count(f.Sweep.Len(), "point"), notation.Describe(&first, varying...)),
		Record:   f.Record, Command: shell.Join(f.Record.Command...), Again: shell.Join(append(again, "--out", "results")...),
		Fixed: slices.DeleteFunc(first.Params(), func(p scenarios.Param) bool { return slices.Contains(varying, p.Key) || p.Value == "" }),
	}
	data := figure.FromFolder(f)
	if err := cmp.Or(r.addPictures(data), r.addPoints(ctx, data)); err != nil {
		return nil, 0, err
	}
	page, err = render("report.html", r)
	return page, r.Missing, err
}

func (r *report) addPictures(data *figure.Data) error {
	specs := []figure.Spec{{Kind: figure.Parts}, {Kind: figure.DelayDistribution}, {Kind: figure.QueueDistribution}}
	if last := data.Sweep.At(data.Sweep.Len() - 1); data.Sweep.Len() > 1 {
		metrics := []figure.Spec{{Y: "throughput"}, {Y: "delay"}, {Y: "queue_mean"}}
		if last.Buffer > 0 || data.Sweep.At(0).Buffer > 0 {
			metrics = append(metrics, figure.Spec{Y: "relay_refused"})
		}
		if len(last.Groups) > 0 {
			metrics = append(metrics, figure.Spec{Y: "fairness"})
		}
		specs = append(metrics, specs...)
	}
	for _, spec := range specs {
		f, err := data.Draw(spec)
		if err != nil {
			return err
		}
		p, err := newPicture(f, spec.Command("results", "figure.pdf"))
		if err != nil {
			return err
		}
		r.Pictures = append(r.Pictures, p)
	}
	return nil
}

func (r *report) addPoints(ctx context.Context, data *figure.Data) error {
	sweep := data.Sweep
	judge, verdicts := validate.NewJudge(sweep.Len(), false), map[validate.Verdict]int{}
	tables := tablesFor(sweep)
	identifying, byMessage := output.Identifying(sweep), map[string]*warning{}
	for i := range sweep.Len() {
		p, err := data.Pair(i)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if p.Simulation == nil {
			r.Missing++
			continue
		}
		var checked *validate.Report
		if p.Analysis != nil {
			checked = judge.Compare(p.Simulation, p.Analysis)
			verdicts[checked.Verdict]++
		} else {
			r.NoAnalysis = analysis.Check(p.Simulation.Params).Error()
		}
		if len(r.Results.Rows) < mostRows {
			tables(r, p.Simulation, checked)
		} else {
			r.Unlisted++
		}
		r.addWarnings(p.Simulation, identifying, byMessage)
	}
	for _, verdict := range slices.Sorted(maps.Keys(verdicts)) {
		r.Verdicts += fmt.Sprintf("%s: %s. ", output.Count(verdicts[verdict], "point"), verdict)
	}
	return nil
}

func (r *report) addWarnings(p *result.Point, varying []string, byMessage map[string]*warning) {
	for _, w := range p.Warnings {
		if len(r.Warnings) >= mostRows && byMessage[w.Message] == nil {
			w.Message = "more of this kind; mmrelay export gives them all: " + w.Code
		}
		if byMessage[w.Message] == nil {
			byMessage[w.Message] = &warning{Warning: w, Where: r.notation.Settings(&p.Params, varying)}
			r.Warnings = append(r.Warnings, byMessage[w.Message])
		}
		byMessage[w.Message].Points++
	}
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
	r.Results.Rows = [][]string{{"stability", "", string(p.Stability)}}
	for _, m := range metric.From(metric.Simulation) {
		row := []string{m.Name, m.Unit, output.Brief(p.Metrics[m.Name])}
		for _, g := range p.Groups {
			if m.From&metric.Group != 0 {
				row = append(row, output.Brief(g.Metrics[m.Name]))
			}
		}
		if model.Shows(m, &p.Params) {
			r.Results.Rows = append(r.Results.Rows, row)
		}
	}
	if checked == nil {
		return
	}
	r.Comparison.Head = []heading{{Name: "metric"}, {Name: "simulation"}, {Name: "analysis"}, {Name: "gap"}, {Name: "verdict"}}
	for _, c := range checked.Checks {
		if m, _ := metric.Find(c.Metric); model.Shows(m, &p.Params) {
			r.Comparison.Rows = append(r.Comparison.Rows,
				[]string{c.Metric, output.Brief(c.Simulation), output.Brief(c.Analysis), output.Gap(c), string(c.Verdict)})
		}
	}
}

// A line is a row with its headings.
type line struct {
	head  []heading
	cells []string
}

func (l *line) add(name, unit, cell string) {
	l.head, l.cells = append(l.head, heading{name, unit}), append(l.cells, cell)
}

func (t *table) add(l line) { t.Head, t.Rows = l.head, append(t.Rows, l.cells) }

func (r *report) addSweptPoint(varying []string, p *result.Point, checked *validate.Report) {
	start := func() (l line) {
		for _, param := range output.Pick(&p.Params, varying) {
			l.add(param.Key, "", r.notation.Short(param))
		}
		return l
	}
	results := start()
	results.add("stability", "", string(p.Stability))
	addMetrics := func(prefix string, values result.Metrics, names ...string) {
		for _, name := range names {
			m, _ := metric.Find(name)
			results.add(prefix+name, m.Unit, output.Brief(values[name]))
		}
	}
	addMetrics("", p.Metrics, "throughput", "delay", "delay_p99", "queue_mean", "relay_load")
	if p.Params.Buffer > 0 || slices.Contains(varying, "buffer") {
		addMetrics("", p.Metrics, "relay_refused")
	}
	if len(p.Groups) > 0 {
		addMetrics("", p.Metrics, "fairness")
	}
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
