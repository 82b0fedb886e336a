package output

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A row is one line of CSV, with the names of its columns.
type row struct{ names, cells []string }

func newRow(s *scenarios.Scenario) row {
	const usual = 128
	r := row{make([]string, 0, usual), make([]string, 0, usual)}
	for _, p := range s.Params() {
		switch v := p.Value.(type) {
		case string:
			r.text(p.Key, v)
		case float64:
			r.add(p.Key, strconv.FormatFloat(v, 'g', -1, 64))
		default:
			r.add(p.Key, fmt.Sprint(v))
		}
	}
	return r
}

func (r *row) add(name, cell string) { r.names, r.cells = append(r.names, name), append(r.cells, cell) }

// text adds words that a spreadsheet must not take for a formula.
func (r *row) text(name, words string) {
	if bare := strings.TrimSpace(words); bare != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(bare)[0]) {
		words = "'" + words
	}
	r.add(name, words)
}

// number adds x, or an empty cell for NaN, which pandas and R read as missing.
func (r *row) number(name string, x float64) {
	if math.IsNaN(x) {
		r.add(name, "")
	} else {
		r.add(name, string(digits.Append(nil, x)))
	}
}

func (r *row) mean(name string, v *result.Value) {
	if v == nil {
		r.add(name, "")
	} else {
		r.number(name, v.Mean)
	}
}

// value adds NAME, NAME_low and NAME_high.
func (r *row) value(name string, v *result.Value) {
	low, high := math.NaN(), math.NaN()
	if v != nil && !v.Analytical {
		low, high = v.Low, v.High
	}
	r.mean(name, v)
	r.number(name+"_low", low)
	r.number(name+"_high", high)
}

func (r *row) exact(name string, v *result.Value) {
	if v == nil {
		r.add(name, "")
	} else {
		r.add(name, strconv.FormatBool(v.Exact))
	}
}

func (r *row) simulated(prefix string, metrics result.Metrics, source metric.Source) {
	for _, m := range metric.From(source) {
		r.value(prefix+m.Name, metrics[m.Name])
	}
}

func (r *row) analysed(prefix string, metrics result.Metrics) {
	for _, m := range metric.From(metric.Analysis) {
		r.value(prefix+m.Name, metrics[m.Name])
		r.exact(prefix+m.Name+"_exact", metrics[m.Name])
	}
}

// finish adds the last column.
func (r *row) finish(warnings result.Warnings) iter.Seq[row] {
	texts := make([]string, len(warnings))
	for i, w := range warnings {
		texts[i] = w.Code + ": " + w.Message
	}
	r.text("warnings", strings.Join(texts, " | "))
	return slices.Values([]row{*r})
}
