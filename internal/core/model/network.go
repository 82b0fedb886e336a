// Package model derives from a scenario the quantities that the simulator and
// the analysis both start from.
package model

import (
	"math"

	"mmrelay/scenarios"
)

// A Network is a scenario with what follows from it. A run derives it once, and hands it on.
type Network struct {
	*scenarios.Scenario
	Populations   []Population
	AllUEs        int
	AtAP, AtRelay Decoding
}

// A Decoding is a receiver's test: a power S among other powers I passes if
// S ≥ Threshold × (Floor + Leakage × I). Powers are in units of the noise.
type Decoding struct {
	Threshold float64    // γ
	Leakage   float64    // α
	Floor     [2]float64 // noise and self-interference, with the relay silent and sending; infinite if deaf
}

// Derive returns the network of a valid scenario.
func Derive(s scenarios.Scenario) *Network {
	n := &Network{Scenario: &s, Populations: populations(&s)}
	for _, p := range n.Populations {
		n.AllUEs += p.UEs
	}
	n.AtAP = Decoding{math.Pow(10, s.ThresholdDB/10), s.BeamLeakage, [2]float64{1, 1}}
	n.AtRelay = n.AtAP
	switch deaf := math.Inf(1); s.Relay {
	case "none":
		n.AtRelay.Floor = [2]float64{deaf, deaf}
	case "half-duplex":
		n.AtRelay.Floor = [2]float64{1, deaf}
	default:
		n.AtRelay.Floor = [2]float64{1, 1 + s.SelfInterference*math.Pow(10, (s.TxPowerDBm-s.NoiseDBm)/10)}
	}
	return n
}
