//go:build unix

package main

import (
	"fmt"
	"strings"
)

// analysis holds whole commands on one core to a number of the baseline's million slots.
func (b *bench) analysis() {
	for _, c := range []struct {
		command, settings string
		share             float64
	}{
		{"analyze", "n_ues=10", 1}, {"analyze", "n_ues=10 alpha=0.01", 1},
		{"analyze", "n_ues=200", 10}, {"analyze", "n_ues=200 q_u=0.5 alpha=0.01", 10},
		{"analyze", "q_u=0.5 align_slots=5", 2},
		{"analyze paper-quf-da5", "", 40},
		{"analyze", "q_u=0.5 align_slots=10000", 20},
		{"analyze", "n_ues=1000 align_slots=5", 20}, {"analyze", "n_ues=1000 q_u=0.5 align_slots=5", 20},
		{"optimize --over q_uf,q_ur", "align_slots=5", 40},
	} {
		words, mebibytes := strings.Fields(c.command), 0.0
		million, ours := fastest(
			func() float64 { return b.baselineSeconds("10", "0.1", "0", 1e6) },
			func() float64 {
				used := b.mmrelay(1, words[0], c.settings, words[1:]...)
				mebibytes = max(mebibytes, used.mebibytes)
				return used.seconds
			})
		what := strings.TrimSpace(strings.TrimPrefix(c.command, "analyze") + " " + c.settings)
		if b.atMost(what, ours, c.share*million, "s"); c.share == 20 {
			b.atMost(what, mebibytes, 512, "MiB")
		}
	}
	const largest = "n_ues=1000 q_u=0.6 alpha=0.01"
	used := b.mmrelay(1, "analyze", largest)
	b.atMost(fmt.Sprintf("%s, in %.1f s", largest, used.seconds), used.mebibytes, 512, "MiB")
}
