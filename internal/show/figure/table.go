package figure

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/internal/show/chart"
	"mmrelay/result"
)

// Formats lists the formats of a figure, as file extensions. CSV holds its numbers.
var Formats = append(slices.Clone(chart.Formats), "csv")

// Render returns the figure in one of the Formats.
func (f *Figure) Render(format string) ([]byte, error) {
	if format != "csv" {
		return f.Chart.Render(format)
	}
	var out bytes.Buffer
	header := slices.Concat([]string{"curve", "series", "source", "metric"}, f.table.places, []string{"value", "low", "high", "mark"})
	err := csv.NewWriter(&out).WriteAll(slices.Insert(f.table.rows, 0, header))
	return out.Bytes(), err
}

// A table holds the numbers that a figure draws, a row for each.
type table struct {
	places []string // the columns that say where a value lies
	rows   [][]string
	curves map[[3]string]int
}

// add adds a value, which may be nil. The rows of one series, source and metric share a number, for pgfplots to pick them by.
func (t *table) add(series, source, metric string, v *result.Value, mark string, place ...string) {
	curve := [3]string{textCell(series), source, metric}
	if t.curves == nil {
		t.curves = map[[3]string]int{}
	}
	if t.curves[curve] == 0 {
		t.curves[curve] = len(t.curves) + 1
	}
	t.rows = append(t.rows, slices.Concat([]string{strconv.Itoa(t.curves[curve])}, curve[:], place, valueCells(v), []string{mark}))
}

func valueCells(v *result.Value) []string {
	mean, low, high := math.NaN(), math.NaN(), math.NaN()
	switch {
	case v == nil:
	case !v.Analytical:
		mean, low, high = v.Mean, v.Low, v.High
	case v.Error > 0:
		mean, low, high = v.Mean, v.Mean-v.Error, v.Mean+v.Error
	default:
		mean = v.Mean
	}
	return []string{numberCell(mean), numberCell(low), numberCell(high)}
}

// numberCell writes NaN and Inf as MATLAB, pgfplots, R and pandas all read them.
func numberCell(x float64) string {
	if math.IsNaN(0 * x) {
		return strings.TrimPrefix(strconv.FormatFloat(x, 'g', -1, 64), "+")
	}
	return string(digits.Append(nil, x))
}

// textCell writes text without what pgfplots would take for the end of a cell or a line, or a spreadsheet for a formula.
func textCell(marked string) string {
	text := strings.TrimSpace(strings.NewReplacer(",", ";", `"`, "'", "#", "＃", "%", "％").Replace(chart.Plain(marked)))
	if strings.IndexAny(text, "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// column names the dimension in a table.
func (d dimension) column() string {
	if d.name.decibels {
		return d.key + "_db"
	}
	return cmp.Or(d.key, "label")
}

// cell writes a position along it.
func (d dimension) cell(position float64) string {
	if d.numeric {
		return numberCell(position)
	}
	return textCell(d.steps[int(position)].value)
}
