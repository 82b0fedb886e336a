package chart

import (
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Formats lists the formats, as file extensions.
var Formats = []string{"svg", "pdf", "png"}

// Render returns the chart in one of the Formats.
func (c *Chart) Render(format string) ([]byte, error) {
	open := map[string]func(vg.Point) device{"svg": newSVG, "pdf": newPDF, "png": newPNG}[format]
	if open == nil {
		return nil, fmt.Errorf("unknown format %q", format)
	}
	size := vg.Point{X: Width, Y: c.height()}
	to := &canvas{device: open(size), zoom: 1}
	c.drawOn(draw.NewCanvas(to, size.X, size.Y))
	return to.finish()
}
