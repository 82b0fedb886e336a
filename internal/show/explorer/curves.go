package explorer

import (
	"context"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"mmrelay/analysis"
	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/figure"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// curves are what the page says of the setting along one key.
type curves struct {
	Round    round
	Pictures []picture
	Notes    []string
	Command  string
}

// pictureLook has larger text than a journal needs, for the back of a lecture hall.
var pictureLook = chart.Look{TextSize: 9.5}

type picture struct {
	SVG     template.URL
	Caption string
}

// showCurves shows a round's curves, unless those of the next are at hand and are to follow at once.
func (a answer) showCurves(ctx context.Context, r round, p plan) (sharp bool, err error) {
	c := curves{Round: r}
	if len(a.along) < 2 {
		c.Notes = []string{fmt.Sprintf("No curves: the other settings leave %s no room to vary.", a.x.Name)}
		return true, a.show(c, "curves", "curve-commands")
	}
	data, sharp, err := a.curveData(ctx, r)
	if later := p.rounds[slices.Index(p.rounds, r)+1:]; err != nil || len(later) > 0 && (!sharp || p.asked) && a.remembers(later[0]) {
		return sharp, err
	}
	if r == (round{}) && !slices.ContainsFunc(pointsOf(data.Sweep), func(s scenarios.Scenario) bool { return analysis.Check(s) == nil }) {
		return false, nil
	}
	spec := a.spec(r)
	c.Command = a.curveScript(r).command("plot", append([]string{"-o", "figure.pdf"}, spec.Flags()...)...)
	spec.Look, spec.Mark = pictureLook, valueOf(a.now.Scenario, a.x.Name)
	for _, m := range shownMetrics {
		spec.Y = m.Name
		f, err := data.Draw(ctx, spec)
		if err != nil {
			return false, err
		}
		svg, err := f.Render("svg")
		if err != nil {
			return false, err
		}
		c.Pictures = append(c.Pictures, picture{template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), chart.Plain(f.Caption)})
	}
	c.Notes = slices.DeleteFunc(data.Sweep.At(len(a.along)-1).IdleKeys(), func(note string) bool { return !strings.HasPrefix(note, a.x.Name+" ") })
	return sharp, a.show(c, "curves", "curve-commands")
}

// spec asks for the figure that the page gives away: its three pictures as panels.
func (v *view) spec(r round) figure.Spec {
	var names []string
	for _, m := range shownMetrics {
		names = append(names, m.Name)
	}
	spec := figure.Spec{X: v.x.Name, Y: strings.Join(names, ",")}
	if r == (round{}) {
		spec.Only = figure.Analysis
	}
	return spec
}

// curveData simulates what the explorer does not remember of a round's curves.
func (v *view) curveData(ctx context.Context, r round) (data *figure.Data, sharp bool, err error) {
	sweep, err := v.curveScript(r).parse()
	if err != nil {
		return nil, false, err
	}
	source := new(figure.Memory)
	data = figure.New(sweep, source)
	if data.Workers, data.Analyse = v.workers, v.analyse; r == (round{}) {
		return data, false, nil
	}
	sharp = true
	keep := func(point *result.Point) {
		source.Put(point)
		sharp = sharp && isSharp(point)
	}
	var missing []scenarios.Scenario
	for _, s := range pointsOf(sweep) {
		if point := v.simulated.get(s); point != nil {
			keep(point)
		} else {
			missing = append(missing, s)
		}
	}
	err = v.simulate(ctx, missing, func(pool *sim.Pool) error {
		point, err := pool.Result()
		if err == nil {
			v.simulated.put(point)
			keep(point)
		}
		return err
	})
	return data, sharp, err
}

// remembers reports whether a round's curves need no simulation.
func (v *view) remembers(r round) bool {
	sweep, err := v.curveScript(r).parse()
	return err == nil && !slices.ContainsFunc(pointsOf(sweep), func(s scenarios.Scenario) bool { return v.simulated.get(s) == nil })
}
