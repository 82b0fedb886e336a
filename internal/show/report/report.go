package report

import (
	"cmp"
	"context"
	"errors"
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
	Program        string // that can run the scenario, as a command
	Command, Again string
	Fixed          []scenarios.Param
	Pictures       []picture

	Results, Comparison table
	NoAnalysis          string // why, if a point has none
	Verdicts            string
	Warnings            []*warning
	Missing, Unlisted   int

	optional []string // the metrics whose feature is on at some point
}

type warning struct {
	result.Warning
	Where  string
	Points int
}

// Folder returns the report of a result folder, and how many points that lacks. Its commands call the program.
func Folder(ctx context.Context, f *store.Folder, program string) (page []byte, missing int, err error) {
	first := f.Sweep.At(0)
	again := []string{"run", "scenario.toml"}
	for _, override := range f.Record.Overrides {
		again = append(again, "--set", override)
	}
	varying, notation := f.Sweep.Varying(), output.Notation(f.Sweep.InDecibels())
	r := &report{
		Title:   cmp.Or(first.Name, "mmrelay report"),
		Summary: fmt.Sprintf("%s of %s.", output.Count(f.Sweep.Len(), "point"), notation.Describe(&first, varying...)),
		Program: program, notation: notation, optional: optionalMetrics(f.Sweep),
		Record: f.Record, Command: shell.Join(f.Record.Command...), Again: program + " " + shell.Join(append(again, "--out", "results")...),
		Fixed: slices.DeleteFunc(first.Params(), func(p scenarios.Param) bool { return slices.Contains(varying, p.Key) || p.Value == "" }),
	}
	data := figure.FromFolder(f)
	if err := cmp.Or(r.addPictures(ctx, data), r.addPoints(ctx, data)); err != nil {
		return nil, 0, err
	}
	page, err = render("report.html", r)
	return page, r.Missing, err
}

func optionalMetrics(sweep *scenarios.Sweep) (names []string) {
	for _, m := range metric.All {
		for i := 0; i < sweep.Len() && m.Needs != "" && m.Name != "delay_ue_queue"; i++ { // that one is among the parts
			if s := sweep.At(i); model.Shows(m, &s) {
				names = append(names, m.Name)
				break
			}
		}
	}
	return names
}

func (r *report) addPictures(ctx context.Context, data *figure.Data) error {
	specs := []figure.Spec{{Kind: figure.Parts}, {Kind: figure.DelayDistribution}, {Kind: figure.QueueDistribution}}
	if data.Sweep.Len() > 1 {
		metrics := []figure.Spec{{Y: "throughput"}, {Y: "delay"}, {Y: "queue_mean"}}
		for _, name := range r.optional {
			metrics = append(metrics, figure.Spec{Y: name})
		}
		specs = append(metrics, specs...)
	}
	for _, spec := range specs {
		f, err := data.Draw(ctx, spec)
		if _, refused := errors.AsType[figure.SpecError](err); refused { // its feature is on only at points that it has no room for
			continue
		} else if err != nil {
			return err
		}
		p, err := newPicture(f, r.Program+" "+spec.Arguments("results", "figure.pdf"))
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
	for p, err := range data.All(ctx) {
		if err != nil {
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
