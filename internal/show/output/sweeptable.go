package output

import (
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"mmrelay/scenarios"
)

// A summary is the columns of a sweep's table, after the swept keys.
type summary[T any] struct {
	title   string
	hidden  []string // keys that have columns of their own, and no axis
	columns []column
	chosen  bool               // by --metrics
	lines   func(T) [][]string // one for the point, and perhaps one for each group
}

type column struct {
	title, unit string
	width       int
}

// A sweepTable has a line for each point. The last varying keys are its first
// columns. Those that do not fit head a new section whenever they change.
type sweepTable struct {
	title        string
	hidden       []string
	outer, inner []string
	columns      []column
	widths       []int
	section      string
	started      bool
	warned       bool
	chosen       bool
}

func newSweepTable[T any](sweep *scenarios.Sweep, s *summary[T]) *sweepTable {
	varying, columns := slices.DeleteFunc(sweep.Varying(), func(key string) bool { return slices.Contains(s.hidden, key) }), s.columns
	t := &sweepTable{title: s.title, hidden: slices.Concat(varying, s.hidden), columns: columns, chosen: s.chosen}
	room := width + 2 - len(" *")
	for _, c := range columns {
		room -= c.width + 2
	}
	keyWidths := widestValues(sweep, varying)
	first, caseKeys := len(varying), 0
	if axes := len(sweep.Axes()); axes > 0 {
		caseKeys = len(varying) - axes // a case is a section
	}
	for ; first > caseKeys && (keyWidths[first-1]+2 <= room || room < 0 && first == len(varying)); first-- {
		room -= keyWidths[first-1] + 2
	}
	t.outer, t.inner = varying[:first], varying[first:]
	t.widths = keyWidths[first:]
	for _, c := range columns {
		t.widths = append(t.widths, c.width)
	}
	return t
}

func widestValues(sweep *scenarios.Sweep, keys []string) []int {
	widths, notation := make([]int, len(keys)), Notation(sweep.InDecibels())
	widen := func(p scenarios.Param) {
		i := slices.Index(keys, p.Key)
		top, bottom := splitKey(p.Key) // what sticks out of a header, the next column makes up for
		widths[i] = max(widths[i], min(max(len(top), len(bottom)), longestHeader), uniseg.StringWidth(notation.Short(p)))
	}
	perCase := 1
	for _, axis := range sweep.Axes() {
		perCase *= len(axis.Values)
		for _, value := range axis.Values {
			widen(scenarios.Param{Key: axis.Key, Value: value})
		}
	}
	for i := 0; i < sweep.Len(); i += perCase {
		s := sweep.At(i)
		for _, p := range Pick(&s, keys) {
			widen(p)
		}
	}
	return widths
}

const longestHeader = 13

// splitKey breaks a long key over the two lines of the header.
func splitKey(key string) (top, bottom string) {
	if len(key) <= longestHeader {
		return key, ""
	}
	cut := max(strings.LastIndexAny(key[:min(longestHeader+3, len(key))], "_."), 0)
	return key[:cut], key[cut:]
}

func (t *sweepTable) line(p *page, s *scenarios.Scenario, lines [][]string, warned bool) {
	if !t.started {
		p.heading(t.title, s, t.hidden...)
	}
	if section := p.Settings(s, t.outer); !t.started || section != t.section {
		t.started, t.section = true, section
		t.header(p)
	}
	var keys []string
	for _, param := range Pick(s, t.inner) {
		keys = append(keys, p.Short(param))
	}
	for i, cells := range lines {
		if i == 0 && warned {
			cells[len(cells)-1] += " *"
			t.warned = true
		}
		p.cells(t.widths, append(keys, cells...)...)
		keys = make([]string, len(t.inner))
	}
}

func (t *sweepTable) header(p *page) {
	p.blank()
	if t.section != "" {
		p.paragraph("%s", t.section)
	}
	titles, units := make([]string, len(t.inner)), make([]string, len(t.inner))
	for i, key := range t.inner {
		titles[i], units[i] = splitKey(key)
	}
	for _, c := range t.columns {
		titles, units = append(titles, c.title), append(units, c.unit)
	}
	p.cells(t.widths, titles...)
	if slices.ContainsFunc(units, func(unit string) bool { return unit != "" }) {
		p.cells(t.widths, units...)
	}
}

func (t *sweepTable) end(p *page) {
	if !t.started {
		return
	}
	p.blank()
	if t.warned {
		p.paragraph("* marks a point with a warning.")
	}
	if t.chosen {
		p.WriteString("--metrics chooses the columns; ")
	}
	p.paragraph("--format csv or json gives every key and metric.")
}
