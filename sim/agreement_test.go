package sim

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"mmrelay/channel"
	"mmrelay/internal/dev/testkit"
	"mmrelay/result"
	"mmrelay/scenarios"
)

func run(t testing.TB, s scenarios.Scenario) *result.Point {
	t.Helper()
	return testkit.Must(Run(t.Context(), s, Options{Rules: ownRules}))(t)
}

// mostErrors is passed by chance about once in 100,000 comparisons; these tests make about 1,500.
const mostErrors = 4.8

func TestAgreesWithReference(t *testing.T) {
	for _, ref := range slices.Concat(testkit.References(t), testkit.Beyond(t, "rules"), testkit.Beyond(t, "model")) {
		t.Run(ref.Settings, func(t *testing.T) {
			t.Parallel()
			p := run(t, testkit.Scenario(t, ref.Settings+" slots=2e6"))
			if (p.Stability == result.Stable) != ref.Stable {
				t.Errorf("stability is %s", p.Stability)
			}
			for name, want := range ref.Simulation {
				got := p.Metrics[name]
				// The reference is rounded to six digits.
				if math.Abs(got.Mean-want.Mean) > mostErrors*math.Hypot(got.StdErr, want.StdErr)+1e-6*want.Mean {
					t.Errorf("%s = %v ± %v, want %v ± %v", name, got.Mean, got.StdErr, want.Mean, want.StdErr)
				}
			}
		})
	}
}

// ratioOf estimates a ratio from batches, by the delta method.
func ratioOf(batches []map[plainCounter]float64, group int, counters [2]string) (mean, stdErr, events, total float64) {
	top, bottom := plainCounter{group, counters[0]}, plainCounter{group, counters[1]}
	var sum, squares, eventful float64
	for _, b := range batches {
		mean, sum = mean+b[top], sum+b[bottom]
		if b[top] > 0 && b[top] != b[bottom] {
			eventful++
		}
	}
	mean /= sum
	for _, b := range batches {
		squares += squared(b[top] - mean*b[bottom])
	}
	n := float64(len(batches))
	return mean, math.Sqrt(squares*n/(n-1)) / sum, eventful / n, sum
}

func TestAgreesWithPlainSimulator(t *testing.T) { agreeWithPlain(t, 0, 36) }

// agreeWithPlain compares the random scenarios from one number up to another. Every other one mixes all features.
func agreeWithPlain(t *testing.T, from, to int) {
	var mu sync.Mutex
	var squares, compared float64
	t.Run("scenario", func(t *testing.T) {
		for n := from; n < to; n++ {
			t.Run(fmt.Sprint(n), func(t *testing.T) {
				t.Parallel()
				s := testkit.Random(n, testkit.Features{Alignment: true, Unanalysable: n%3 > 0, Radio: n%2 == 1, Timeliness: n%2 == 1})
				s.UERule = [...]string{"paper", "keep-on-success", "paper", "backoff", "polite"}[n%5]
				if n%7 == 0 && s.Buffer == 0 {
					s.RelayRule = "threshold"
				}
				for _, z := range compareWithPlain(t, s) {
					mu.Lock()
					squares, compared = squares+z*z, compared+1
					mu.Unlock()
				}
			})
		}
	})
	// A small bias everywhere would pass each comparison, but not this.
	if mean := squares / compared; compared < 8*float64(to-from) || mean > 1.4 {
		t.Errorf("%v comparisons have a mean squared z of %.2f; want 8 or more a scenario, and about 1", compared, mean)
	}
}

func compareWithPlain(t *testing.T, s scenarios.Scenario) (scores []float64) {
	s.Slots = 300_000
	point, slow := run(t, s), newPlain(s)
	length := int(min(max(1500, 150/point.Metrics["throughput"].Mean), 15_000)) // so that a batch holds enough packets
	slow.run(2 * length)
	var batches []map[plainCounter]float64
	for range 40 {
		batches = append(batches, slow.run(length))
	}
	unsettled := point.Stability != result.Stable || point.Metrics["queue_p99"].Mean > 25
	if s.HasArrivals() && (unsettled || point.Metrics["delay_p99"] == nil || point.Metrics["delay_p99"].Mean > 300) {
		return nil // the plain run is too short for these
	}
	for group := range len(s.Groups) + 1 {
		metrics := point.Metrics
		if group > 0 {
			metrics = point.Groups[group-1].Metrics
		}
		for name, counters := range plainRatios {
			want, stdErr, eventful, total := ratioOf(batches, group, counters)
			got := metrics[name]
			switch {
			case got == nil, math.IsNaN(want):
			case unsettled && name != "q_tx" && name != "relay_load" && name != "relay_service_rate" && (group > 0 || name != "throughput"):
			case eventful < 0.9: // too rare for a standard error, so it must be about as rare in the engine
				const unseen = 12 // events for which a count of 0 leaves room, at the same odds
				// A run that sees too few of them also sees too little spread, which the engine's longer run makes up for.
				stdErr = max(stdErr, got.StdErr*math.Sqrt(float64(s.Slots)/float64(len(batches)*length)))
				if math.Abs(got.Mean-want) > 2e-3+mostErrors*stdErr+unseen/total {
					t.Errorf("group %d: %s = %v, want %v\n%v", group, name, got.Mean, want, s.Changes())
				}
			default:
				z := (got.Mean - want) / math.Hypot(got.StdErr, stdErr)
				if scores = append(scores, z); !(math.Abs(z) <= mostErrors) {
					t.Errorf("group %d: %s = %v, want %v ± %v\n%v", group, name, got.Mean, want, stdErr, s.Changes())
				}
			}
		}
	}
	return scores
}

func TestKeepsTinyProbabilities(t *testing.T) {
	t.Parallel()
	within := func(what string, count, want float64) {
		if math.Abs(count-want) > mostErrors*math.Sqrt(want) {
			t.Errorf("%s: counted %v, want about %v", what, count, want)
		}
	}
	p := run(t, testkit.Scenario(t, "n_ues=2000 q_u=1e-5 slots=1e6 warmup=0"))
	within("attempts at q_u = 1e-5", p.Metrics["q_tx"].Mean*2000*1e6, 20_000)

	// With no interference and LOS for certain, only shadowing's upper tail decodes.
	s := testkit.Scenario(t, "n_ues=100 q_u=1 q_uf=1 q_ur=0 d_ud_m=15 d_ur_m=12 alpha=0 slots=400000 warmup=0")
	const z = 4.264890794 // its tail is 1e-5
	s.ThresholdDB = channel.Links(s)[0].UEToAP.Directional.SNRLOSDB + 4*z
	within("decodes at 1e-5", run(t, s).Metrics["throughput"].Mean*400_000, 400)
}
