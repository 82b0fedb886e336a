//go:build unix

package main

import (
	"fmt"
	"math"
)

// engine compares whole runs on one core, start-up and statistics included, with
// the baseline's inner loop, with the first release, and with a user's rules.
func (b *bench) engine() {
	againstBaseline, againstRelease := 1.0, 1.0
	for _, c := range []struct {
		ues, attempt, align string
		slots, target       float64
	}{
		{"10", "0.1", "0", 2e6, 3}, {"4", "0.5", "0", 1.5e6, 3}, {"10", "0.5", "5", 1e6, 3}, {"20", "0.9", "0", 3e5, 3}, {"1000", "0.001", "5", 2e5, 25},
	} {
		slots := 1.5 * c.target * c.slots // so that all take about as long as the baseline
		perSlot := func(program, rule string) func() float64 {
			settings := fmt.Sprintf("n_ues=%s q_u=%s align_slots=%s slots=%.0f %s", c.ues, c.attempt, c.align, slots, rule)
			return func() float64 { return b.measure(program, 1, "run", settings).seconds / slots }
		}
		t := fastestOf(
			perSlot("mmrelay", ""), func() float64 { return b.baselineSeconds(c.ues, c.attempt, c.align, c.slots) / c.slots }, perSlot("release", ""),
			// With these values, the examples' rules do what the paper's do.
			perSlot("backoff", "ue_rule=backoff max_backoff=0"), perSlot("threshold", "relay_rule=threshold send_threshold=1"))
		ours, baseline, release := t[0], t[1], t[2]
		fmt.Printf("  (%s, %s, %s): %.0f ns a slot\n", c.ues, c.attempt, c.align, ours*1e9)
		b.atLeast("  speed against the baseline", baseline/ours, c.target)
		b.atLeast("  speed against the release", release/ours, 0.7)
		b.atMost("  cost of a user's rule for the UEs", t[3]/ours, 1.5, "times")
		b.atMost("  cost of a user's rule for the relay", t[4]/ours, 1.5, "times")
		if againstRelease *= release / ours; c.target == 3 {
			againstBaseline *= baseline / ours
		}
	}
	b.atLeast("baseline: geometric mean of the first four", math.Pow(againstBaseline, 0.25), 4)
	b.atLeast("release: geometric mean of all five", math.Pow(againstRelease, 0.2), 0.9)
}

// features sets each feature that is off by default against the default point.
func (b *bench) features() {
	timing := func(settings string) func() float64 {
		return func() float64 { return b.mmrelay(1, "run", "slots=3e6 "+settings).seconds }
	}
	for _, settings := range []string{
		"traffic=bernoulli", "sigma_deg=3 error_coherence_slots=50", "sigma_deg=5 side_lobe=0.1", "fading_m_los=3 fading_m_nlos=2",
		"shadowing=false", "deadline_slots=40", "age=true",
	} {
		off, on := fastest(timing(""), timing(settings))
		b.atMost(settings, on/off, 2, "times")
	}
	few, many := fastest(timing("slots=1e7 traffic=bernoulli arrival_rate=0.03"), timing("slots=1e7 traffic=bernoulli arrival_rate=3e-5 n_ues=1e4"))
	b.atMost("10,000 idle UEs against 10", many/few, 3, "times")
}
