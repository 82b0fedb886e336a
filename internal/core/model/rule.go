package model

import (
	"math"

	"mmrelay/scenarios"
)

// A Rule is a receiver's test for decoding: a power S among other powers I
// passes if S ≥ Threshold × (Floor + Leakage × I). Powers are in units of the noise.
type Rule struct {
	Threshold float64    // γ
	Leakage   float64    // α
	Floor     [2]float64 // noise and self-interference, with the relay silent and sending; infinite if deaf
}

// Rules returns the tests of the two receivers.
func Rules(s scenarios.Scenario) (ap, relay Rule) {
	ap = Rule{math.Pow(10, s.ThresholdDB/10), s.BeamLeakage, [2]float64{1, 1}}
	relay = ap
	switch deaf := math.Inf(1); s.Relay {
	case "none":
		relay.Floor = [2]float64{deaf, deaf}
	case "half-duplex":
		relay.Floor = [2]float64{1, deaf}
	default:
		relay.Floor = [2]float64{1, 1 + s.SelfInterference*math.Pow(10, (s.TxPowerDBm-s.NoiseDBm)/10)}
	}
	return ap, relay
}
