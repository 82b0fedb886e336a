package chart

import (
	"bytes"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A pdfCanvas draws what a Chart needs. gonum's own PDF canvas embeds its
// fonts in Windows-1252, which has no Greek letters and no minus sign.
type pdfCanvas struct {
	doc           *fpdf.Fpdf
	width, height vg.Length
	pdfState
	saved []pdfState
}

type pdfState struct {
	origin    vg.Point
	angle     float64
	colour    color.Color
	lineWidth vg.Length
	dashes    []float64
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	doc.AddUTF8FontFromBytes("LiberationSans", "", slices.Clone(liberationsansregular.TTF)) // it writes to them
	// Equal figures get equal bytes.
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.SetCatalogSort(true)
	doc.AddPage()
	return &pdfCanvas{doc: doc, width: width, height: height, pdfState: pdfState{colour: color.Black, lineWidth: 1}}
}

func (c *pdfCanvas) Size() (width, height vg.Length) { return c.width, c.height }
func (c *pdfCanvas) SetLineWidth(w vg.Length)        { c.lineWidth = w }
func (c *pdfCanvas) SetColor(colour color.Color)     { c.colour = colour }
func (c *pdfCanvas) Rotate(radians float64)          { c.angle += radians }
func (c *pdfCanvas) Translate(by vg.Point)           { c.origin = c.place(by) }
func (c *pdfCanvas) Push()                           { c.saved = append(c.saved, c.pdfState) }
func (c *pdfCanvas) Scale(float64, float64)          { panic("chart: a chart is never scaled") }

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) { panic("chart: a chart has no images") }

func (c *pdfCanvas) Pop() {
	last := len(c.saved) - 1
	c.pdfState, c.saved = c.saved[last], c.saved[:last]
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.dashes = nil
	for _, dash := range pattern {
		c.dashes = append(c.dashes, dash.Points())
	}
}

func (c *pdfCanvas) place(p vg.Point) vg.Point {
	sin, cos := math.Sincos(c.angle)
	return c.origin.Add(vg.Point{X: p.X*vg.Length(cos) - p.Y*vg.Length(sin), Y: p.X*vg.Length(sin) + p.Y*vg.Length(cos)})
}

// onPage returns a point's coordinates for fpdf, whose y runs downward.
func (c *pdfCanvas) onPage(p vg.Point) (x, y float64) {
	p = c.place(p)
	return p.X.Points(), (c.height - p.Y).Points()
}

func (c *pdfCanvas) rgb() (r, g, b int) {
	v := color.RGBAModel.Convert(c.colour).(color.RGBA)
	return int(v.R), int(v.G), int(v.B)
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	c.doc.SetDrawColor(c.rgb())
	c.doc.SetLineWidth(c.lineWidth.Points())
	c.doc.SetDashPattern(c.dashes, 0)
	c.trace(path, "D")
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.doc.SetFillColor(c.rgb())
	c.trace(path, "F")
}

func (c *pdfCanvas) trace(path vg.Path, how string) {
	for _, step := range path {
		switch step.Type {
		case vg.MoveComp:
			c.doc.MoveTo(c.onPage(step.Pos))
		case vg.LineComp:
			c.doc.LineTo(c.onPage(step.Pos))
		case vg.CloseComp:
			c.doc.ClosePath()
		default:
			panic("chart: a chart has only straight lines")
		}
	}
	c.doc.DrawPath(how)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	x, y := c.onPage(at)
	c.doc.SetFont("LiberationSans", "", face.Font.Size.Points())
	c.doc.SetTextColor(c.rgb())
	c.doc.TransformBegin()
	c.doc.TransformRotate(c.angle*180/math.Pi, x, y)
	c.doc.Text(x, y, strings.Map(func(r rune) rune {
		if r > math.MaxUint16 { // more than fpdf can take
			return '?'
		}
		return r
	}, s))
	c.doc.TransformEnd()
}

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	var out bytes.Buffer
	if err := c.doc.Output(&out); err != nil {
		return 0, err
	}
	return out.WriteTo(w)
}
