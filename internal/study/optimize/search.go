package optimize

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/combin"
)

// gridSide is the number of grid points along each key, by the number of keys.
var gridSide = [...]int{1: 51, 2: 21, 3: 11, 4: 6}

const mostStarts = 6

// search looks at a grid over the whole cube, corners included, and then
// refines each of its hollows. With alignment there are often several.
func (p *problem) search() {
	if len(p.free) == 0 {
		p.at(nil)
		return
	}
	side := gridSide[len(p.free)]
	dims := slices.Repeat([]int{side}, len(p.free))
	cells := combin.Cartesian(dims)
	position := func(cell int) []float64 {
		x := make([]float64, len(dims))
		for i, step := range cells[cell] {
			x[i] = float64(step) / float64(side-1)
		}
		return x
	}
	costs, excesses := make([]float64, len(cells)), make([]float64, len(cells))
	for cell := range cells {
		t := p.at(position(cell))
		costs[cell], excesses[cell] = t.cost, t.excess
	}

	reach := 0.5 / float64(side-1)
	for _, cell := range hollows(costs, cells, dims) {
		p.descend(position(cell), reach)
	}
	// A pocket of allowed settings may hide between grid points, in a hollow of the excess.
	for _, cell := range hollows(excesses, cells, dims) {
		if excesses[cell] > 0 {
			p.descend(minimize(func(x []float64) float64 { return p.at(x).excess }, position(cell), reach, mayAlign(p.given)), reach/4)
		}
	}
}

// hollows returns the lowest few cells that are no higher than their
// neighbours, and only one of those on a level.
func hollows(values []float64, cells [][]int, dims []int) []int {
	var found []int
	for cell, steps := range cells {
		lowest := !math.IsInf(values[cell], 1)
		for axis := range steps {
			for _, move := range [...]int{-1, 1} {
				next := slices.Clone(steps)
				if next[axis] += move; next[axis] >= 0 && next[axis] < dims[axis] {
					lowest = lowest && values[cell] <= values[combin.IdxFor(next, dims)]+1e-12
				}
			}
		}
		if lowest {
			found = append(found, cell)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	found = slices.CompactFunc(found, func(a, b int) bool { return math.Abs(values[a]-values[b]) < 1e-12 })
	return found[:min(len(found), mostStarts)]
}

// descend refines from x. A barrier that weakens step by step lets the search
// slide along the edge of stability or a constraint, where a wall would stop it.
func (p *problem) descend(x []float64, reach float64) {
	for weight := 1e-3; ; weight /= 100 {
		start := p.at(x)
		if math.IsInf(start.cost, 1) || weight < 1e-10 || start.inexact && weight < 1e-6 {
			return
		}
		x = minimize(func(x []float64) float64 {
			t := p.at(x)
			if math.IsInf(t.cost, 1) {
				return t.cost
			}
			return t.cost - weight*math.Log(1e-300-t.excess)
		}, x, reach, start.inexact)
		reach /= 3
	}
}

// minimize runs Nelder and Mead's method within the unit cube.
func minimize(f func([]float64) float64, start []float64, reach float64, inexact bool) []float64 {
	inside := func(x []float64) float64 {
		outside := 0.0
		for _, v := range x {
			outside += max(-v, v-1, 0)
		}
		return f(x) + outside*outside
	}
	settings := &optimize.Settings{
		FuncEvaluations: 200 * len(start),
		Converger:       &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 15 * len(start)},
	}
	if inexact { // such values have fewer digits, and cost far more
		settings.FuncEvaluations, settings.Converger = 80*len(start), &optimize.FunctionConverge{Absolute: 1e-6, Iterations: 8 * len(start)}
	}
	found, err := optimize.Minimize(optimize.Problem{Func: inside}, start, settings, &optimize.NelderMead{SimplexSize: reach})
	if err != nil {
		return start // it was not allowed to begin with
	}
	return found.X
}
