package output

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/scenarios"
)

// width is that of a terminal.
const width = 80

// A page is text that fits a terminal.
type page struct {
	strings.Builder
	Notation
	only []metric.Metric // if not nil, the metrics that the user chose
}

// metrics lists those to show of a source's: the chosen ones, or all that say something about any of the points.
func (p *page) metrics(source metric.Source, points ...*scenarios.Scenario) []metric.Metric {
	if p.only != nil {
		return slices.DeleteFunc(slices.Clone(p.only), func(m metric.Metric) bool { return m.From&source != source })
	}
	return slices.DeleteFunc(metric.From(source), func(m metric.Metric) bool {
		return !slices.ContainsFunc(points, func(s *scenarios.Scenario) bool { return model.Shows(m, s) })
	})
}

func (p *page) blank() { p.WriteByte('\n') }

// cells writes a line of columns, each padded to its width, or aligned right if that is negative.
func (p *page) cells(widths []int, texts ...string) {
	var line strings.Builder
	over := 0 // by how much earlier cells were too wide; later ones make up for it
	for i, text := range texts {
		room := 0
		if i < len(widths) {
			room = widths[i]
		}
		spare := max(room, -room) - uniseg.StringWidth(text) - over
		pad := strings.Repeat(" ", max(spare, 0))
		if over = max(-spare, 0); room < 0 {
			line.WriteString(pad + text + "  ")
		} else {
			line.WriteString(text + pad + "  ")
		}
	}
	p.WriteString(strings.TrimRight(line.String(), " ") + "\n")
}

// grid writes rows in columns as wide as their texts. Those in right are aligned right.
func (p *page) grid(rows [][]string, right ...int) {
	var widths []int
	for _, texts := range rows {
		for i, text := range texts {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], uniseg.StringWidth(text))
		}
	}
	for _, i := range right {
		widths[i] = -widths[i]
	}
	for _, texts := range rows {
		p.cells(widths, texts...)
	}
}

func (p *page) paragraph(format string, args ...any) {
	p.WriteString(Wrap(fmt.Sprintf(format, args...), ""))
}

// Wrap breaks text into lines that fit a terminal, and indents all but the first.
func Wrap(text, indent string) string {
	var out strings.Builder
	used := 0
	// A setting such as q_u = 0.5 stays on one line.
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, " = ", "\x00")) {
		word = strings.ReplaceAll(word, "\x00", " = ")
		switch size := uniseg.StringWidth(word); {
		case used == 0:
			used = size
		case used+1+size > width:
			out.WriteString("\n" + indent)
			used = len(indent) + size
		default:
			out.WriteByte(' ')
			used += 1 + size
		}
		out.WriteString(word)
	}
	return out.String() + "\n"
}

// heading names a scenario and says how it differs from the default.
func (p *page) heading(what string, s *scenarios.Scenario, leaveOut ...string) {
	if s.Name != "" {
		p.paragraph("%s", s.Name)
	}
	p.paragraph("%s of %s", what, p.Describe(s, leaveOut...))
}
