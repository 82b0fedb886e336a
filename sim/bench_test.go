package sim

import (
	"fmt"
	"testing"

	"mmrelay/scenarios"
)

// BenchmarkRun is for profiling. `make bench` compares the program with the C++ baseline.
func BenchmarkRun(b *testing.B) {
	for _, c := range []struct {
		ues      int
		q, align float64
	}{{10, 0.1, 0}, {4, 0.5, 0}, {10, 0.5, 5}, {20, 0.9, 0}, {1000, 0.001, 5}} {
		b.Run(fmt.Sprintf("n=%d,q=%v,align=%v", c.ues, c.q, c.align), func(b *testing.B) {
			s := scenarios.Default()
			s.UEs, s.AttemptProb, s.AlignSlots, s.Slots = c.ues, c.q, c.align, 1_000_000
			for b.Loop() {
				if _, err := Run(b.Context(), s, Options{Workers: 1}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(s.Slots), "ns/slot")
		})
	}
}
