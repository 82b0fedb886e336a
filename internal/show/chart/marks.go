package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colours tells series apart, for colour-blind readers too: Okabe and Ito's
// palette without its yellow, which is faint on white, and with a grey.
var Colours = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {130, 130, 130, 255},
}

// Ink is for marks that belong to no series.
var Ink = color.RGBA{60, 60, 60, 255}

// White is the paper.
var White = color.RGBA{255, 255, 255, 255}

// Pale mixes a colour with white.
func Pale(c color.RGBA) color.RGBA {
	mix := func(x uint8) uint8 { return uint8(255 - (255-int(x))*35/100) }
	return color.RGBA{mix(c.R), mix(c.G), mix(c.B), 255}
}

// A Marker is a small polygon.
type Marker struct {
	Shape      int // the series' number, which picks the polygon
	Fill, Edge color.RGBA
}

var shapes = []struct {
	corners      int
	turn, radius float64
}{{20, 0, 1.6}, {4, 0.5, 2}, {3, 0.75, 2.2}, {4, 0, 2.1}, {3, 0.25, 2.2}, {5, 0.25, 1.9}, {3, 0, 2.2}, {3, 0.5, 2.2}}

// Draw draws the marker.
func (m Marker) Draw(c draw.Canvas, at vg.Point) {
	shape := shapes[m.Shape%len(shapes)]
	var outline vg.Path
	for i := range shape.corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + shape.turn) / float64(shape.corners))
		corner := at.Add(vg.Point{X: vg.Length(shape.radius * cos), Y: vg.Length(shape.radius * sin)})
		if i == 0 {
			outline.Move(corner)
		} else {
			outline.Line(corner)
		}
	}
	outline.Close()
	c.SetColor(m.Fill)
	c.Fill(outline)
	c.SetLineStyle(draw.LineStyle{Color: m.Edge, Width: 0.5})
	c.Stroke(outline)
}

// Cross draws a ×.
func Cross(c draw.Canvas, colour color.Color, at vg.Point, reach vg.Length) {
	line := draw.LineStyle{Color: colour, Width: reach / 2.5}
	c.StrokeLine2(line, at.X-reach, at.Y-reach, at.X+reach, at.Y+reach)
	c.StrokeLine2(line, at.X-reach, at.Y+reach, at.X+reach, at.Y-reach)
}

// Box fills the rectangle between two corners.
func Box(c draw.Canvas, colour color.Color, from, to vg.Point) {
	c.FillPolygon(colour, []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}})
}

// Line returns the style of a curve.
func Line(colour color.Color) draw.LineStyle { return draw.LineStyle{Color: colour, Width: 0.9} }

// Dashed returns the style of a broken curve.
func Dashed(colour color.Color) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: 0.9, Dashes: []vg.Length{2, 1.5}}
}

// A Symbol draws a legend's sample around a point.
type Symbol func(c draw.Canvas, at vg.Point)

// LineSymbol is a sample of a line.
func LineSymbol(style draw.LineStyle) Symbol {
	return func(c draw.Canvas, at vg.Point) {
		c.StrokeLine2(style, at.X-symbolWidth/2, at.Y, at.X+symbolWidth/2, at.Y)
	}
}

// BoxSymbol is a sample of a colour.
func BoxSymbol(colour color.Color) Symbol {
	return func(c draw.Canvas, at vg.Point) {
		Box(c, colour, at.Sub(vg.Point{X: 4, Y: 3}), at.Add(vg.Point{X: 4, Y: 3}))
	}
}

// Both draws two symbols over each other.
func Both(under, over Symbol) Symbol {
	return func(c draw.Canvas, at vg.Point) {
		under(c, at)
		over(c, at)
	}
}
