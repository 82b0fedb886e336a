package output

import (
	"iter"
	"strconv"

	"mmrelay/result"
	"mmrelay/scenarios"
)

// Histograms names the distributions that a run keeps.
var Histograms = []string{"delay", "queue"}

// Bins is the layout of one of the [Histograms], which is only ever CSV. It has a row for each
// occupied bin, after the keys that tell the sweep's points apart.
func Bins(name string, sweep *scenarios.Sweep) Layout[*result.Point] {
	layout, varying := Simulated, sweep.Varying()
	layout.rows = func(p *result.Point) iter.Seq[row] {
		h := p.Histograms.Delay
		if name == "queue" {
			h = p.Histograms.Queue
		}
		return func(yield func(row) bool) {
			start := func() (r row) {
				for _, param := range Pick(&p.Params, varying) {
					r.param(param)
				}
				return r
			}
			if h == nil { // an unstable point keeps a row, so that it is seen to have no value
				r := start()
				for _, column := range []string{"from", "to", "count", "share", "share_above"} {
					r.add(column, "")
				}
				yield(r)
				return
			}
			var total int64
			for _, count := range h.Count {
				total += count
			}
			above := total
			for i, count := range h.Count {
				r := start()
				above -= count
				r.add("from", strconv.FormatInt(h.From[i], 10))
				r.add("to", strconv.FormatInt(h.To[i], 10))
				r.add("count", strconv.FormatInt(count, 10))
				r.number("share", float64(count)/float64(total))
				r.number("share_above", float64(above)/float64(total))
				if !yield(r) {
					return
				}
			}
		}
	}
	return layout
}
