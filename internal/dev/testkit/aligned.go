package testkit

import (
	"math"
	"math/rand/v2"

	"mmrelay/scenarios"
)

// Aligning returns the n-th of a fixed sequence of scenarios in which UEs align and
// use the relay: 1 to 100 UEs, with the codebook or a fixed alignment of up to 100 slots.
func Aligning(n int) scenarios.Scenario {
	r := dice{rand.New(rand.NewPCG(uint64(n), 1))}
	spread := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
	s := pick(r, scenarios.Default(), Random(n, Features{}))
	s.Seed, s.Decoder = int64(n), pick(r, "sinr", "sinr", "table")
	s.Relay = pick(r, "full-duplex", "full-duplex", "full-duplex", "half-duplex")
	s.UEs, s.AttemptProb = int(spread(1, 101)), pick(r, spread(0.01, 1), r.between(0.05, 1))
	s.DirectionalProb, s.ToRelayProb = pick(r, 1, r.Float64(), r.Float64(), r.between(0.85, 1)), r.between(0.02, 0.98)
	s.AlignSlots = pick(r, math.Round(spread(1, 100)), spread(0.5, 100))
	if r.IntN(4) == 0 {
		s.Alignment, s.AlignSlots, s.BeamwidthDeg = "codebook", 0, r.between(3, 12)
	}
	return s
}
