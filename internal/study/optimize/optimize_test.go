package optimize

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"mmrelay/analysis"
	"mmrelay/internal/dev/testkit"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// bestOnGrid returns the goal's best value among the stable points of a grid, or NaN.
func bestOnGrid(t *testing.T, s scenarios.Scenario, over []string, goal string, side int) float64 {
	best := math.NaN()
	for _, cell := range combin.Cartesian(slices.Repeat([]int{side + 1}, len(over))) {
		for i, key := range over {
			*field(&s, key) = float64(cell[i]) / float64(side)
		}
		p := testkit.Must(analysis.Analyze(s))(t)
		if load := p.Metrics["relay_load"]; p.Metrics["delay"] == nil || load != nil && load.Mean > maxLoad {
			continue
		}
		if v := p.Metrics[goal].Mean; math.IsNaN(best) || goal == "delay" && v < best || goal == "throughput" && v > best {
			best = v
		}
	}
	return best
}

func TestBeatsAFineGrid(t *testing.T) {
	choices := [][]string{{"q_uf"}, {"q_uf", "q_ur"}, {"q_u"}, {"q_u", "q_uf"}, {"q_ur", "q_r"}, {"q_uf", "q_ur"}, {"q_u", "q_uf", "q_ur"}}
	for n := range 56 {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			t.Parallel()
			s, over, goal := testkit.Random(n, testkit.Features{Alignment: true}), choices[n%len(choices)], Goals[n%2]
			want := bestOnGrid(t, s, over, goal, [...]int{1: 997, 2: 67, 3: 19}[len(over)])
			p := testkit.Must(Best(t.Context(), s, over, goal))(t)
			got := p.Metrics[goal]
			switch {
			case got == nil && math.IsNaN(want):
			case got == nil, p.Stability != result.Stable,
				goal == "delay" && got.Mean > want*(1+1e-7), goal == "throughput" && got.Mean < want*(1-1e-7):
				t.Errorf("best %s over %v is %v, but the grid has %v\n%v", goal, over, got, want, p.Params.Changes())
			}
		})
	}
}

func TestFindsACornerBeyondADip(t *testing.T) {
	for angle, want := range map[int]float64{30: 0, 180: 1} {
		s := testkit.Scenario(t, fmt.Sprint("align_slots=5 theta_rd_deg=", angle))
		if got := testkit.Must(Best(t.Context(), s, []string{"q_uf"}, "throughput"))(t).Params.DirectionalProb; got != want {
			t.Errorf("at %d° the best q_uf is %v, want %v", angle, got, want)
		}
	}
}

func TestFindsATinyStableRange(t *testing.T) {
	for settings, stable := range map[string]string{"n_ues=4 d_ud_m=500 relay_los=false": " q_u=0.005", "n_ues=2 q_r=1e-5": " q_u=5e-6"} {
		want := testkit.Must(analysis.Analyze(testkit.Scenario(t, settings+stable)))(t)
		for _, over := range [][]string{{"q_u"}, {"q_u", "q_uf"}} {
			got := testkit.Must(Best(t.Context(), testkit.Scenario(t, settings), over, "throughput"))(t).Metrics["throughput"]
			if want.Stability != result.Stable || got == nil || got.Mean < want.Metrics["throughput"].Mean {
				t.Errorf("%s over %v: %v", settings, over, got)
			}
		}
	}
}

func TestSaysWhenThereIsNoRoom(t *testing.T) {
	for settings, code := range map[string]string{"q_r=0.1 q_ur=1": "no-stable-setting", "sigma_deg=10": "edge-of-stability"} {
		if p := testkit.Must(Best(t.Context(), testkit.Scenario(t, settings), []string{"q_uf"}, "throughput"))(t); !p.Warnings.Has(code) {
			t.Errorf("%s: want %s, got %v", settings, code, p.Warnings)
		}
	}
}
