package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Scale turns values into colours.
type Scale struct{ Axis }

// viridis rises evenly in lightness, so it reads in grey and to colour-blind
// eyes. The control colours are from van der Walt and Smith's map of that name.
var viridis = func() palette.ColorMap {
	m, err := moreland.NewLuminance([]color.Color{
		color.RGBA{68, 1, 84, 255}, color.RGBA{59, 82, 139, 255}, color.RGBA{33, 145, 140, 255},
		color.RGBA{94, 201, 98, 255}, color.RGBA{253, 231, 37, 255},
	})
	if err != nil {
		panic(err)
	}
	m.SetMax(1)
	return m
}()

// Colour returns a value's colour.
func (s *Scale) Colour(v float64) color.Color {
	share := s.Share(v)
	if math.IsNaN(share) {
		share = 0
	}
	c, err := viridis.At(min(max(share, 0), 1))
	if err != nil {
		panic(err)
	}
	return color.RGBAModel.Convert(c)
}

const barGap, barWidth = 5, 7

func (s *Scale) labelWidth() (widest vg.Length) {
	for _, tick := range s.ticks() {
		widest = max(widest, Style(text.XLeft, text.YCenter).Width(tick.Label))
	}
	return widest
}

func (s *Scale) width() vg.Length { return barGap + barWidth + 4 + s.labelWidth() + 12 }

func (s *Scale) drawBeside(c draw.Canvas) {
	const bands = 64
	left, right := c.Max.X+barGap, c.Max.X+barGap+barWidth
	for i := range bands {
		// Each band reaches to the top, under the next ones, so that no seams show.
		Box(c, s.Colour(s.At((float64(i)+0.5)/bands)), vg.Point{X: left, Y: c.Y(float64(i) / bands)}, vg.Point{X: right, Y: c.Max.Y})
	}
	for _, tick := range s.ticks() {
		if y := c.Y(s.Share(tick.Value)); tick.Label != "" {
			c.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 0.5}, right, y, right+2, y)
			c.FillText(Style(text.XLeft, text.YCenter), vg.Point{X: right + 3.5, Y: y}, tick.Label)
		}
	}
	upright := Style(text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	c.FillText(upright, vg.Point{X: right + 6 + s.labelWidth(), Y: c.Center().Y}, shorten(s.Label, plotHeight-10))
}
