// Package sheet reads a user's own values from a CSV file, as spreadsheets, MATLAB and
// Python save it. Its columns are keys and metrics, and each row is a point over a scenario.
package sheet

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"mmrelay/internal/core/textfile"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// The limits on a file.
const (
	maxBytes    = 4 << 20
	maxRows     = 10_000
	maxColumns  = 1000
	maxMistakes = 10
)

// A Sheet is a file of values.
type Sheet struct {
	Keys    []string // that have a column, named as in [scenarios.Scenario.Params]
	Columns []Column // the metrics that do
	Rows    []Row
	Sweep   *scenarios.Sweep // its point i is row i's
	Notes   []string         // for the user, on what was passed over or filled in
}

// A Column is a metric of the whole network or of a group.
type Column struct {
	Metric string
	Group  int // from 1; 0 is all UEs
}

func (c Column) String() string {
	if c.Group == 0 {
		return c.Metric
	}
	return fmt.Sprintf("group.%d.%s", c.Group, c.Metric)
}

// A Row is the values at one point.
type Row struct {
	Line int

	// Values follow the sheet's Columns; one is nil if its cell has no value. A value's
	// Error is from the column NAME_error; without that it is Exact.
	Values []*result.Value

	// Stability is what the row says of the queue, or "": in a column of that name,
	// or with a delay or queue length that is finite or Inf.
	Stability result.Stability
}

func (row Row) hasValue() bool {
	return row.Stability != "" || slices.ContainsFunc(row.Values, func(v *result.Value) bool { return v != nil })
}

// Load reads the file at path. See [Parse].
func Load(path string, base *scenarios.Sweep) (*Sheet, error) {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such file; want a CSV file of keys and metrics", path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; want a CSV file of keys and metrics", path)
	}
	return Parse(path, file, base)
}

// Parse reads a file whose rows set keys over the scenario base. They must settle every key
// that base sweeps. The error has a line for each mistake, which starts with name and a line number.
func Parse(name string, file io.Reader, base *scenarios.Sweep) (*Sheet, error) {
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB; split it, or leave out columns", name, maxBytes>>20)
	}
	text, isText := textfile.Decode(data)
	if !isText {
		return nil, fmt.Errorf("%s: this is not a text file; save it as CSV, in MATLAB with writetable", name)
	}
	r := &reader{Sheet: &Sheet{}, name: name, base: base, known: knownColumns(base)}
	if r.read(textfile.Mend(text)); r.mistakes != nil {
		return nil, errors.Join(r.mistakes...)
	}
	return r.Sheet, nil
}

type reader struct {
	*Sheet
	name     string
	base     *scenarios.Sweep
	known    map[string]column
	mistakes []error
}

// mistake records one at a line, or with line 0 in the whole file.
func (r *reader) mistake(line int, format string, args ...any) {
	where := r.name
	if line > 0 {
		where = fmt.Sprintf("%s:%d", r.name, line)
	}
	switch n := len(r.mistakes); {
	case n < maxMistakes:
		r.mistakes = append(r.mistakes, fmt.Errorf("%s: %s", where, fmt.Sprintf(format, args...)))
	case n == maxMistakes:
		r.mistakes = append(r.mistakes, fmt.Errorf("stopped after %d mistakes", maxMistakes))
	}
}

func (r *reader) read(text string) {
	t := r.split(text)
	if r.mistakes != nil {
		return
	}
	columns := r.readHeader(t)
	cases := r.cases(t.header.line)
	if r.mistakes != nil {
		return
	}
	numbers, noted := t.notation(columns), map[string]bool{}
	var points []scenarios.Scenario
	for _, line := range t.rows {
		row, params := r.readRow(line, columns, numbers)
		if params == nil && !row.hasValue() { // such as one of dashes or NaN
			continue
		}
		for _, key := range r.Keys {
			if !noted[key] && indexOf(params, key) < 0 && !strings.HasSuffix(key, "name") && key != "label" {
				r.Notes = append(r.Notes, fmt.Sprintf("%s:%d: %s has no value; such a cell takes the scenario's", r.name, row.Line, key))
				noted[key] = true
			}
		}
		point, err := cases.pick(params)
		if err != nil {
			r.mistake(line.line, "%v", err)
		}
		r.Rows, points = append(r.Rows, row), append(points, point)
	}
	if r.mistakes == nil && !slices.ContainsFunc(r.Rows, Row.hasValue) {
		r.mistake(t.header.line, "no row below this header has a metric's value; want a row for each point")
	}
	if r.mistakes != nil {
		return
	}
	var err error
	if r.Sweep, err = sweepOf(r.name, points); err != nil {
		r.mistake(0, "its rows do not fit into one scenario; split the file (%v)", err)
	}
}

// quoted makes the user's text short and safe to show on a terminal.
func quoted(text string) string {
	const most = 40
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return fmt.Sprintf("%q", strings.TrimFunc(text, unicode.IsSpace))
}
