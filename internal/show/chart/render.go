package chart

import (
	"bytes"
	"fmt"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats lists the formats, as file extensions.
var Formats = []string{"svg", "pdf", "png"}

// Render returns the chart in one of the Formats.
func (c *Chart) Render(format string) ([]byte, error) {
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch height := c.height(); format {
	case "svg":
		canvas = vgsvg.New(Width, height)
	case "pdf":
		canvas = newPDF(Width, height)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(Width, height), vgimg.UseDPI(300))}
	default:
		return nil, fmt.Errorf("unknown format %q", format)
	}
	c.drawOn(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	if format == "svg" { // Arial and Helvetica have Liberation Sans's widths
		const family = `style="font-family:Liberation Sans`
		return bytes.ReplaceAll(out.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")), nil
	}
	return out.Bytes(), nil
}
