package chart

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Subscripts and superscripts are marked with control characters, which a
// scenario's text cannot hold. So no user's text is ever taken for markup.
const (
	subMark   = "\x01"
	superMark = "\x02"
	endMark   = "\x03"
)

// Sub marks text as a subscript.
func Sub(s string) string { return subMark + s + endMark }

// Super marks text as a superscript.
func Super(s string) string { return superMark + s + endMark }

// Plain returns marked text for places that cannot raise or lower it.
func Plain(s string) string {
	return strings.NewReplacer(subMark, "_", superMark, "^", endMark, "").Replace(s)
}

// A Run is a piece of text at one level: 0 on the line, −1 lowered, 1 raised.
type Run struct {
	Text  string
	Level int
}

// Runs splits marked text.
func Runs(s string) (runs []Run) {
	for level := 0; s != ""; {
		end := strings.IndexAny(s, subMark+superMark+endMark)
		if end < 0 {
			return append(runs, Run{s, level})
		}
		runs = append(runs, Run{s[:end], level})
		level = map[string]int{subMark: -1, superMark: 1}[s[end:end+1]]
		s = s[end+1:]
	}
	return runs
}

// TextSize is that of all text: legible when the chart is printed at its own width.
const TextSize = vg.Length(8)

// Style returns the style of text with that alignment.
func Style(x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: TextSize},
		XAlign:  x,
		YAlign:  y,
		Handler: scripts{text.Plain{Fonts: font.DefaultCache}},
	}
}

// scripts draws one line of marked text.
type scripts struct{ text.Plain }

func (h scripts) face(f font.Font, run Run) font.Face {
	if run.Level != 0 {
		return h.Fonts.Lookup(f, 0.75*f.Size)
	}
	return h.Fonts.Lookup(f, f.Size)
}

func (h scripts) Box(s string, f font.Font) (width, height, depth vg.Length) {
	for _, run := range Runs(s) {
		face := h.face(f, run)
		width += face.Width(run.Text)
	}
	extents := h.Extents(f)
	return width, extents.Ascent, extents.Descent
}

func (h scripts) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	width, ascent, descent := h.Box(s, style.Font)
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	if math.Abs(style.Rotation) > 0 {
		c.Rotate(style.Rotation)
	}
	x, baseline := width*vg.Length(style.XAlign), (ascent+descent)*vg.Length(style.YAlign)+descent
	for _, run := range Runs(s) {
		face := h.face(style.Font, run)
		rise := [...]vg.Length{-0.2, 0, 0.38}[run.Level+1] * style.Font.Size
		// SVG drops leading spaces, so step over them.
		if words := strings.TrimLeft(run.Text, " "); words != "" {
			c.FillString(face, vg.Point{X: x + face.Width(run.Text[:len(run.Text)-len(words)]), Y: baseline + rise}, words)
		}
		x += face.Width(run.Text)
	}
}

// wrap breaks text into lines no wider than width.
func wrap(s string, width vg.Length) (lines []string) {
	style := Style(text.XLeft, text.YBottom)
	for word := range strings.SplitSeq(s, " ") {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else if word != "" {
			lines = append(lines, shorten(word, width))
		}
	}
	return lines
}

// shorten cuts text that is wider than width.
func shorten(s string, width vg.Length) string {
	style := Style(text.XLeft, text.YBottom)
	for runes := []rune(s); len(runes) > 0 && style.Width(s) > width; {
		runes = runes[:len(runes)-1]
		s = string(runes) + "…"
	}
	return s
}

// Unprintable returns the chart's characters that the font of PDF and PNG lacks.
func (c *Chart) Unprintable() (lacking []rune) {
	all := slices.Concat([]string{c.Title, c.X.Label, c.Y.Label}, c.X.Names, c.Y.Names)
	for _, e := range slices.Concat(c.Legend...) {
		all = append(all, e.Label)
	}
	for _, r := range Plain(strings.Join(all, "")) {
		if lacks(r) && !slices.Contains(lacking, r) {
			lacking = append(lacking, r)
		}
	}
	return lacking
}

func lacks(r rune) bool {
	glyph, err := font.DefaultCache.Lookup(Style(text.XLeft, text.YBottom).Font, TextSize).Face.GlyphIndex(nil, r)
	return err != nil || glyph == 0
}
