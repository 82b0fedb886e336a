package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image/png"
	"math"
	"slices"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dpi = 300

type pngDevice struct{ *vgimg.Canvas }

func newPNG(size vg.Point) device {
	return pngDevice{vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dpi))}
}

func (d pngDevice) stroke(path vg.Path, p pen) {
	d.SetColor(p.colour)
	d.SetLineWidth(p.width)
	d.SetLineDash(p.dashes, 0)
	d.Stroke(path)
}

func (d pngDevice) fill(path vg.Path, p pen) {
	d.SetColor(p.colour)
	d.Fill(path)
}

func (d pngDevice) write(face font.Face, s string, from pen) {
	d.Push()
	defer d.Pop()
	d.SetColor(from.colour)
	d.Translate(from.origin)
	d.Rotate(from.angle)
	d.FillString(face, vg.Point{}, s)
}

// finish adds the chunk pHYs after the header, so that a document takes the picture at its size.
func (d pngDevice) finish() ([]byte, error) {
	var out bytes.Buffer
	if err := png.Encode(&out, d.Image()); err != nil {
		return nil, err
	}
	const header, inMetres = 33, 1
	number := func(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }
	dots := number(uint32(math.Round(dpi / 0.0254)))
	chunk := slices.Concat([]byte("pHYs"), dots, dots, []byte{inMetres})
	return slices.Insert(out.Bytes(), header, slices.Concat(number(9), chunk, number(crc32.ChecksumIEEE(chunk)))...), nil
}
