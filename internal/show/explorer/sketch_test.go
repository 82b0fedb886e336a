package explorer

import (
	"math"
	"testing"

	"mmrelay/internal/dev/testkit"
)

func TestSketchIsToScale(t *testing.T) {
	for n := range 200 {
		k := newSketch(testkit.Random(n, testkit.Features{Unanalysable: true}))
		for _, l := range k.Links {
			drawn := math.Hypot(l.To.X-l.From.X, l.To.Y-l.From.Y) / k.PerMetre
			if !(math.Abs(drawn-l.DistanceM) < 1e-6*l.DistanceM) {
				t.Errorf("scenario %d: %s is %v m, and drawn as %v", n, l.Name, l.DistanceM, drawn)
			}
			if min(l.From.X, l.From.Y, sketchWidth-l.From.X, sketchHeight-l.From.Y) < sketchMargin {
				t.Errorf("scenario %d: %s starts outside, at %v", n, l.Name, l.From)
			}
		}
	}
}
