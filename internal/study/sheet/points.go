package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"mmrelay/scenarios"
)

// cases places rows in a scenario that may have axes and cases.
type cases struct {
	base    *scenarios.Sweep
	axes    []scenarios.Axis
	keys    []string // that the cases set
	perCase int
}

func (r *reader) cases(headerLine int) cases {
	c := cases{base: r.base, axes: r.base.Axes(), perCase: 1}
	varying := r.base.Varying()
	c.keys = varying[:len(varying)-len(c.axes)]
	for _, axis := range c.axes {
		c.perCase *= len(axis.Values)
		if len(axis.Values) > 1 && !slices.Contains(r.Keys, axis.Key) && r.mistakes == nil {
			r.mistake(headerLine, "the scenario sweeps %s, and no column says which value a row is for; add that column, or --set %[1]s=VALUE", axis.Key)
		}
	}
	return c
}

func indexOf(params []scenarios.Param, key string) int {
	return slices.IndexFunc(params, func(p scenarios.Param) bool { return p.Key == key })
}

// pick returns the point that a row's keys describe.
func (c cases) pick(params []scenarios.Param) (scenarios.Scenario, error) {
	for _, axis := range c.axes {
		i := indexOf(params, axis.Key)
		if i < 0 && len(axis.Values) > 1 {
			return scenarios.Scenario{}, fmt.Errorf("%s has no value, and the scenario sweeps it; fill in the cell", axis.Key)
		}
		// A sum such as 0.1 + 0.2 means the swept 0.3, whose results a folder may hold.
		for j := 0; i >= 0 && j < len(axis.Values); j++ {
			x, _ := params[i].Value.(float64)
			if swept, isReal := axis.Values[j].(float64); isReal && x != 0 && math.Abs(x-swept) <= 1e-11*math.Abs(x) {
				params[i].Value = swept
			}
		}
	}
	point, err := c.base.AtWith(0, params...)
	if c.base.Len() == c.perCase {
		return point, err
	}

	// The row's case is the one that it agrees with. A row that sets all of their keys needs none.
	var found []scenarios.Scenario
	for i := 0; i < c.base.Len() && len(found) < 2; i += c.perCase {
		with, withErr := c.base.AtWith(i, params...)
		if withErr == nil && c.agree(c.base.At(i), with) {
			found = append(found, with)
		}
	}
	open := slices.DeleteFunc(slices.Clone(c.keys), func(key string) bool { return key == "label" || indexOf(params, key) >= 0 })
	switch {
	case len(found) == 1:
		return found[0], nil
	case err != nil:
		return point, err
	case len(open) > 0:
		return point, errors.New("the row does not say which [[case]] of the scenario it is for; give that case's label, or " + strings.Join(open, ", "))
	case indexOf(params, "label") < 0:
		point.Label = ""
	}
	return point, nil
}

func (c cases) agree(a, b scenarios.Scenario) bool {
	theirs := b.Params()
	for i, p := range a.Params() {
		if p != theirs[i] && slices.Contains(c.keys, p.Key) && (p.Key != "label" || !strings.EqualFold(a.Label, b.Label)) {
			return false
		}
	}
	return true
}

// sweepOf writes a scenario with a case for each point, so that whatever runs or stores a sweep serves the rows.
func sweepOf(name string, points []scenarios.Scenario) (*scenarios.Sweep, error) {
	first, differs := points[0].Params(), map[string]bool{}
	for _, point := range points {
		for i, p := range point.Params() {
			differs[p.Key] = differs[p.Key] || p != first[i]
		}
	}
	var text strings.Builder
	group, changes := "", points[0].Changes()
	for _, p := range first {
		prefix := p.Key[:strings.LastIndex(p.Key, ".")+1]
		if prefix != group {
			group = prefix
			text.WriteString("\n[[group]]\n")
		}
		if !differs[p.Key] && (prefix != "" || slices.Contains(changes, p)) {
			fmt.Fprintln(&text, strings.TrimPrefix(p.String(), prefix))
		}
	}
	for i := 0; i < len(points) && len(points) > 1; i++ {
		text.WriteString("[[case]]\n")
		for _, p := range points[i].Params() {
			if differs[p.Key] {
				fmt.Fprintln(&text, p)
			}
		}
	}
	return points[0].Rules.Parse(name, strings.NewReader(text.String()))
}
