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
	p, err := c.layOut()
	if err != nil {
		return nil, err
	}
	to := &canvas{device: open(p.size.Scale(c.zoom())), zoom: c.zoom()}
	p.drawOn(draw.NewCanvas(to, p.size.X, p.size.Y))
	return to.finish()
}

// Check returns ErrTooSmall if the chart cannot be rendered at its size.
func (c *Chart) Check() error {
	_, err := c.layOut()
	return err
}
