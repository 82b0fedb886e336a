package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mmrelay/internal/batch/store"
	"mmrelay/internal/dev/testkit"
	"mmrelay/internal/show/chart"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// dataOf simulates points as a figure asks for them. Seed 404 stands for a point that is not saved.
func dataOf(t *testing.T, text string) *Data {
	sweep := testkit.Sweep(t, text, "slots=4000")
	return &Data{Sweep: sweep, dims: dimensionsOf(sweep), simulated: func(s scenarios.Scenario) (*result.Point, error) {
		if s.Seed == 404 {
			return nil, store.ErrMissing
		}
		return sim.Run(t.Context(), s, sim.Options{})
	}}
}

// textOf returns an SVG's text, and fails unless it is well-formed and only draws.
func textOf(t *testing.T, svg []byte) string {
	t.Helper()
	var text strings.Builder
	for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return strings.Join(strings.Fields(text.String()), " ")
		}
		switch token := testkit.Must(token, err)(t).(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "defs", "use", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG has an element %s", token.Name.Local)
			}
		}
	}
}

const (
	alongUEs = "q_u = 0.9\nsweep.n_ues = [1, 2, 4, 14, 15]\n"
	fiveBy5  = "[sweep]\nq_uf = { from = 0, to = 1, points = 5 }\ntheta_rd_deg = { from = 20, to = 100, step = 20 }\n"
)

func TestPicksASensibleFigure(t *testing.T) {
	for _, c := range []struct {
		text       string
		spec       Spec
		kind, says string
	}{
		{"", Spec{}, DelayDistribution, "Delay d (slots)"},
		{alongUEs + "sweep.gamma_db = [10, 15]", Spec{}, Curves, "γ = 15 dB"},
		{alongUEs, Spec{Y: "delay"}, Curves, "unstable queue"},
		{alongUEs, Spec{Kind: Tradeoff}, Tradeoff, "Unstable, so left out: 4"},
		{fiveBy5, Spec{}, HeatMap, "by analysis"},
		{fiveBy5, Spec{X: "q_uf"}, Curves, "= 100°"},
		{fiveBy5 + "alpha = [0.1, 1]", Spec{}, HeatMap, "Shown for α = 0.1"},
		{fiveBy5 + "alpha = [0.1, 1]", Spec{Kind: Winner}, Winner, "Highest throughput"},
		{"sweep.beta = ['-90 dB', '-70 dB']", Spec{}, Curves, "Self-interference β (dB)"},
		{"sweep.relay = ['none', 'half-duplex']", Spec{}, Curves, "none half-duplex"},
		{"sweep.buffer = [0, 1]", Spec{}, Curves, "unbounded"},
		{"sweep.q_u = [0.1, 0.2]\n[[group]]\nname = 'a'\n[[group]]", Spec{}, Curves, "group a group 2 all UEs"},
		{"sweep.n_ues = [1, 2]\nsweep.buffer = [0, 1, 2]", Spec{}, Curves, "1 2 unbounded"},
		{"sweep.beta = [0, 1e-10, 1e-8, 1e-6]", Spec{}, Curves, "0 10 −10 10 −8 10 −6"},
		{"sweep.seed = [1, 404]", Spec{}, Curves, "not yet run"},
		{"[[case]]\nlabel = '</text><script>&'\n[[case]]", Spec{}, Curves, "</text><script>&"},
	} {
		f := testkit.Must(dataOf(t, c.text).Draw(c.spec))(t)
		if text := textOf(t, testkit.Must(f.Render("svg"))(t)); f.Kind != c.kind || !strings.Contains(text, c.says) {
			t.Errorf("%q, %v: want a %s that says %q; got a %s: %s", c.text, c.spec, c.kind, c.says, f.Kind, text)
		}
	}
}

func TestSelectPicksAndNeverRelabels(t *testing.T) {
	const cases = "sweep.n_ues = [1, 2, 3]\n[[case]]\nlabel = 'near'\n[[case]]\nlabel = 'far'\nd_ud_m = 200"
	draw := func(text string, settings ...string) (string, error) {
		d := dataOf(t, text)
		if err := d.Select(settings); err != nil {
			return "", err
		}
		f := testkit.Must(d.Draw(Spec{}))(t)
		return fmt.Sprint(f.Legend[0][0].Label, f.X.Max, f.Y.Max), nil
	}
	want := testkit.Must(draw("d_ud_m = 200\nsweep.n_ues = [1, 2]\nsweep.label = ['far', 'x']", "label=far"))(t)
	for _, setting := range []string{"label=far", "D_UD_M=200"} {
		if got := testkit.Must(draw(cases, setting, "n_ues=[1,2]", "q_u=0.1"))(t); got != want {
			t.Errorf("%s: got %s, want %s", setting, got, want)
		}
	}
	for _, settings := range []string{"label=near d_ud_m=200", "q_u=0.2", "n_ues=4", "nothing=1"} {
		if _, err := draw(cases, strings.Fields(settings)...); err == nil {
			t.Errorf("%s selects something", settings)
		}
	}
}

func TestLogSweepGetsALogAxis(t *testing.T) {
	for text, want := range map[string]bool{
		"sweep.beta = { from = 1e-10, to = 1e-6, points = 3, scale = 'log' }": true,
		"sweep.los_coherence_slots = [1, 10, 100]":                            true,
		"sweep.n_ues = [1, 20, 40]":                                           false,
	} {
		if got := testkit.Must(dataOf(t, text).Draw(Spec{}))(t).X.Log; got != want {
			t.Errorf("%s: log is %v", text, got)
		}
	}
}

func TestNoLineCrossesAnUnstablePoint(t *testing.T) {
	segments := func(text string) int {
		svg := testkit.Must(testkit.Must(dataOf(t, text).Draw(Spec{Y: "delay"}))(t).Render("svg"))(t)
		return len(regexp.MustCompile(`stroke="#0072B2" stroke-width="0.9"`).FindAll(svg, -1))
	}
	if across, without := segments(alongUEs), segments(strings.Replace(alongUEs, "4, 14", "14", 1)); across != 2 || without != 3 {
		t.Errorf("%d segments with the unstable point, want 2; %d without it, want 3", across, without)
	}
}

func TestSimulationStandsAloneBeyondTheAnalysis(t *testing.T) {
	f := testkit.Must(dataOf(t, "sweep.los_coherence_slots = [2, 3]").Draw(Spec{}))(t)
	if text := textOf(t, testkit.Must(f.Render("svg"))(t)); strings.Contains(text, "analysis") || !strings.Contains(text, "simulation") {
		t.Error(text)
	}
}

// Whatever the data, a kind either draws them or says why not.
func TestEveryKindCopesWithOddData(t *testing.T) {
	for _, text := range []string{
		"", "q_u = 0", "q_r = 0\n" + fiveBy5 + "seed = [1, 2]", "seed = 404\n" + fiveBy5, "sweep.q_u = [0, 1]\nsweep.decoder = ['sinr', 'table']",
		"sweep.q_u = [0.1, 0.1]", "sweep.q_u = [0.1, 0.10000000000001]", "sweep.warmup = ['auto', 5]", "sweep.beta = [0, 1e-300, 1]",
		"sweep.seed = [9e15, 9223372036854775807]", "[[case]]\nlabel = '😀 中'\n[[case]]\nlabel = '" + strings.Repeat("w", 200) + "'",
	} {
		for _, kind := range Kinds {
			for _, y := range []string{"throughput", "delay", "q_r_min"} {
				f, err := dataOf(t, text).Draw(Spec{Kind: kind, Y: y})
				if _, refused := errors.AsType[SpecError](err); refused {
					continue
				}
				svg := testkit.Must(testkit.Must(f, err)(t).Render("svg"))(t)
				if textOf(t, svg); bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
					t.Errorf("%q as %s of %s has a coordinate that is no number", text, kind, y)
				}
			}
		}
	}
}

func TestFormats(t *testing.T) {
	f := testkit.Must(dataOf(t, "sweep.beta = [0, 1e-9]\n[[case]]\nlabel = '😀'\n[[case]]").Draw(Spec{}))(t)
	if size := testkit.Must(png.DecodeConfig(bytes.NewReader(testkit.Must(f.Render("png"))(t))))(t); size.Width != int(chart.Width.Dots(300)) {
		t.Errorf("the PNG is %d wide", size.Width)
	}
	pdf := testkit.Must(f.Render("pdf"))(t)
	if !bytes.Equal(pdf, testkit.Must(f.Render("pdf"))(t)) {
		t.Error("two PDFs of one figure differ")
	}
	if _, err := exec.LookPath("pdftotext"); err != nil {
		testkit.Lacks(t, "pdftotext, from poppler-utils")
	}
	read := exec.CommandContext(t.Context(), "pdftotext", "-", "-")
	read.Stdin = bytes.NewReader(pdf)
	if text := string(testkit.Must(read.Output())(t)); !strings.Contains(text, "Self-interference β") {
		t.Errorf("the PDF says %s", text)
	}
}
