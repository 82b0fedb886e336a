package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"
)

// A table is a file's cells, from its header on.
type table struct {
	separator rune
	header    record
	rows      []record
}

type record struct {
	line  int
	cells []string
}

// separators are tried in this order. A space stands for any run of them.
const separators = ",;\t| "

// mostTitleLines is how far down the header is looked for.
const mostTitleLines = 100

var (
	numberLike = regexp.MustCompile(`^[-+−]?[.,]?\d[-+\d.,eE]*$`)
	comment    = regexp.MustCompile(`^\s*(%|#[^A-Z]|#$)`) // but not a spreadsheet's #N/A
)

func newCSV(text string, separator rune) *csv.Reader {
	in := csv.NewReader(strings.NewReader(text))
	in.Comma, in.FieldsPerRecord, in.TrimLeadingSpace = separator, -1, separator != '\t'
	return in
}

// tidy trims the cells, and drops the empty ones at the end.
func tidy(cells []string) []string {
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// findHeader returns the line, among those above the numbers, that names the
// most columns. Failing any name that is known, it is the last of them.
func (r *reader) findHeader(lines []string) (t table) {
	best := 0
	for i, line := range lines[:min(len(lines), mostTitleLines)] {
		if len(line) > 64*maxColumns {
			continue
		}
		named, numbers := false, false
		for _, separator := range separators {
			bare := strings.Trim(strings.TrimRight(line, string(separator)+"\n"), "#% ") // MATLAB and NumPy mark a header so
			if strings.Count(bare, string(separator)) >= maxColumns {
				continue
			}
			in := newCSV(bare, separator)
			in.LazyQuotes = true
			cells, _ := in.Read() // a line that is no CSV is no header
			cells = tidy(cells)
			known, numeric := 0, 0
			for _, cell := range cells {
				if _, ok := r.find(cell); ok {
					known++
				} else if numberLike.MatchString(width.Fold.String(cell)) {
					numeric++
				}
			}
			if separator == ' ' && 2*max(known, numeric) <= len(cells) { // a sentence
				continue
			}
			// More names win, then a later line; within a line, more cells.
			if named, numbers = named || known > 0, numbers || numeric > 0; len(cells) > 0 && numeric == 0 &&
				(known > best || known == best && (t.header.line <= i || known == 0 && len(cells) > len(t.header.cells))) && (known > 0 || !numbers) {
				best, t = known, table{separator: separator, header: record{i + 1, cells}}
			}
		}
		if numbers && !named && (best > 0 || len(t.header.cells) > 1) {
			break
		}
	}
	return t
}

func (r *reader) split(text string) table {
	lines := strings.SplitAfterN(text, "\n", mostTitleLines+1)
	t := r.findHeader(lines)
	above := t.header.line
	if above == 0 {
		r.mistake(1, "there is no header; want a first line that names up to 1,000 keys and metrics, such as n_ues,q_u,throughput")
		return t
	}
	if slices.ContainsFunc(lines[:above-1], func(line string) bool { return strings.ContainsAny(line, "0123456789") }) {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: the header is line %d; what stands above it sets no key", r.name, above))
	}

	var body strings.Builder
	for _, rest := range lines[above:] {
		for line := range strings.Lines(rest) {
			if comment.MatchString(line) {
				line = "\n"
			} else if t.separator == ' ' {
				line = strings.Join(strings.Fields(line), " ") + "\n"
			}
			body.WriteString(line)
		}
	}
	for in := newCSV(body.String(), t.separator); ; {
		cells, err := in.Read()
		if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			r.mistake(above+broken.StartLine, `a quotation mark is out of place; put " around a whole cell, or leave it out`)
		}
		if errors.Is(err, io.EOF) || r.mistakes != nil {
			return t
		}
		if cells = tidy(cells); len(cells) == 0 || slices.Equal(cells, t.header.cells) {
			continue
		}
		line, _ := in.FieldPos(0)
		if t.rows = append(t.rows, record{above + line, cells}); len(t.rows) > maxRows {
			r.mistake(above+line, "the file has more rows than the limit of 10,000; split it")
		} else if t.separator == ' ' && len(cells) < len(t.header.cells) {
			r.mistake(above+line, "the row has fewer cells than the header, and spaces do not show which are empty; write NaN for no value")
		}
	}
}
