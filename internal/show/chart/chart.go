// Package chart lays out and renders a figure for one column of a journal,
// with gonum/plot. It knows nothing of what the figure shows.
package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Width is that of a column in an IEEE journal.
const Width = 3.5 * vg.Inch

const (
	plotHeight  = 170
	margin      = 4
	lineHeight  = 10.5
	symbolWidth = 11
)

// A Chart is two axes, what is drawn between them, and what explains it.
type Chart struct {
	Title  string
	X, Y   Axis
	Grid   bool
	Scale  *Scale    // drawn as a colour bar, if set
	Legend [][]Entry // each group starts a line; all stand above the axes, where they hide nothing
	Draw   func(Area)
}

// An Entry is one item of a legend. Without a Symbol it is a note.
type Entry struct {
	Symbol Symbol
	Label  string
}

// An Area is the canvas between the axes.
type Area struct {
	draw.Canvas
	x, y *Axis
}

// At returns the place of a point. One beyond the axes is put on their edge.
func (a Area) At(x, y float64) vg.Point {
	within := func(share float64) float64 {
		if math.IsNaN(share) {
			return 0
		}
		return min(max(share, 0), 1)
	}
	return vg.Point{X: a.X(within(a.x.Share(x))), Y: a.Y(within(a.y.Share(y)))}
}

// Join draws as much of the line between two points as lies within the y axis.
func (a Area) Join(style draw.LineStyle, x0, y0, x1, y1 float64) {
	from, to := a.At(x0, y0), a.At(x1, y1)
	from.Y, to.Y = a.Y(a.y.Share(y0)), a.Y(a.y.Share(y1))
	a.StrokeLines(style, a.ClipLinesY([]vg.Point{from, to})...)
}

// A placed entry has its distance from the left and its line.
type placed struct {
	Entry
	x    vg.Length
	line int
}

// header flows the title and the legend into lines.
func (c *Chart) header() (entries []placed, lines int) {
	const room, gap = Width - 2*margin, 8
	paragraph := func(s string) {
		for _, line := range wrap(s, room) {
			entries = append(entries, placed{Entry{Label: line}, 0, lines})
			lines++
		}
	}
	paragraph(c.Title)
	for _, group := range c.Legend {
		x := vg.Length(0)
		for _, e := range group {
			if e.Symbol == nil {
				paragraph(e.Label)
				continue
			}
			e.Label = shorten(e.Label, room-symbolWidth-3)
			width := symbolWidth + 3 + Style(text.XLeft, text.YCenter).Width(e.Label)
			if x == 0 || x+width > room {
				x, lines = 0, lines+1
			}
			entries, x = append(entries, placed{e, x, lines - 1}), x+width+gap
		}
	}
	return entries, lines
}

func (c *Chart) height() vg.Length {
	_, lines := c.header()
	return plotHeight + vg.Length(lines)*lineHeight + 3*margin
}

func (c *Chart) drawOn(canvas draw.Canvas) {
	Box(canvas, White, canvas.Min, canvas.Max)
	entries, _ := c.header()
	for _, e := range entries {
		at := vg.Point{X: canvas.Min.X + margin + e.x, Y: canvas.Max.Y - margin - (vg.Length(e.line)+0.5)*lineHeight}
		if e.Symbol != nil {
			e.Symbol(canvas, vg.Point{X: at.X + symbolWidth/2, Y: at.Y})
			at.X += symbolWidth + 3
		}
		canvas.FillText(Style(text.XLeft, text.YCenter), at, e.Label)
	}

	p := plot.New()
	p.BackgroundColor = nil
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	// gonum sets these labels a descender too high.
	p.X.Tick.Label.YAlign -= 0.15
	p.Y.Tick.Label.YAlign -= 0.2
	p.Add(plotter{c})
	right := vg.Length(margin)
	if c.Scale != nil {
		right += c.Scale.width()
	}
	canvas = draw.Crop(canvas, margin, -right, margin, 0)
	canvas.Max.Y = canvas.Min.Y + plotHeight
	p.Draw(canvas)
}

type plotter struct{ *Chart }

func (p plotter) Plot(canvas draw.Canvas, _ *plot.Plot) {
	area := Area{canvas, &p.X, &p.Y}
	if p.Grid {
		faint := draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.4}
		for _, tick := range p.Y.ticks() {
			if y := area.At(p.X.Min, tick.Value).Y; tick.Label != "" {
				canvas.StrokeLine2(faint, canvas.Min.X, y, canvas.Max.X, y)
			}
		}
	}
	p.Draw(area)
	if p.Scale != nil {
		p.Scale.drawBeside(canvas)
	}
}
