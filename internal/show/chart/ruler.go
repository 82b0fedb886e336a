package chart

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A ruler is an axis laid out for a length.
type ruler struct {
	*Axis
	level  bool // it runs from left to right
	marks  []tick
	turned bool
	name   []string
}

const tickLength = 3

var axisLine = draw.LineStyle{Color: color.Black, Width: 0.5}

func (a *Axis) ruler(length vg.Length, level bool) ruler {
	r := ruler{Axis: a, level: level, name: wrap(a.Label, length+4, 3)}
	r.marks, r.turned = a.ticks(length, level)
	return r
}

// reach returns the room that the ticks and their labels take beside the axis.
func (r ruler) reach() (most vg.Length) {
	for _, t := range r.marks {
		if r.level && !r.turned {
			most = max(most, lineHeight*vg.Length(len(t.lines))-2)
		} else {
			most = max(most, widest(t.lines))
		}
	}
	return tickLength + 2 + most + 2
}

func (r ruler) depth() vg.Length { return r.reach() + lineHeight*vg.Length(len(r.name)) }

// overhang returns how far the labels of a level axis reach past its right end.
func (r ruler) overhang(length vg.Length) (most vg.Length) {
	for _, t := range r.marks {
		if !r.turned {
			most = max(most, widest(t.lines)/2-length*vg.Length(1-t.share))
		}
	}
	return most
}

// drawLine draws the axis between two corners, with its ticks pointing out.
func (r ruler) drawLine(c draw.Canvas, from, to, out vg.Point) {
	at := func(share float64) vg.Point { return from.Add(to.Sub(from).Scale(vg.Length(share))) }
	start, stop := r.ends()
	c.StrokeLines(axisLine, []vg.Point{at(start), at(stop)})
	slash := func(share float64) []vg.Point {
		slant := out.Scale(2).Add(vg.Point{X: out.Y, Y: out.X})
		return []vg.Point{at(share).Sub(slant), at(share).Add(slant)}
	}
	if r.Below != "" {
		c.StrokeLines(axisLine, []vg.Point{from, at(apart)}, slash(apart), slash(start))
	}
	if r.Above != "" {
		c.StrokeLines(axisLine, []vg.Point{at(1 - apart), to}, slash(1-apart), slash(stop))
	}
	for _, t := range r.marks {
		length := vg.Length(tickLength)
		if t.lines == nil {
			length /= 2
		}
		c.StrokeLines(axisLine, []vg.Point{at(t.share), at(t.share).Add(out.Scale(length))})
	}
}

// drawLabels labels the ticks, and puts the axis's name that far out.
func (r ruler) drawLabels(c draw.Canvas, from, to, out vg.Point, reach vg.Length) {
	for _, t := range r.marks {
		at := from.Add(to.Sub(from).Scale(vg.Length(t.share))).Add(out.Scale(tickLength + 2))
		switch {
		case r.level && !r.turned:
			block(c, t.lines, at.Add(vg.Point{Y: 1}), text.XCenter, text.YTop, false)
		case out.X > 0:
			block(c, t.lines, at, text.XLeft, text.YCenter, false)
		default:
			block(c, t.lines, at, text.XRight, text.YCenter, r.turned)
		}
	}
	middle := from.Add(to).Scale(0.5).Add(out.Scale(reach + lineHeight*vg.Length(len(r.name))/2))
	block(c, r.name, middle, text.XCenter, text.YCenter, !r.level)
}
