package channel

import (
	"math"
)

// A powerLaw is the distribution of a received power, in units of the noise
// power: an NLOS and a LOS lognormal and, with the probability that is left, zero.
type powerLaw [2]lognormal

type lognormal struct {
	prob     float64
	medianDB float64
	sigmaDB  float64
}

// law returns the law of a beam's power on a link that is LOS with that probability.
func (l Link) law(b Beam, los float64) powerLaw {
	return powerLaw{
		{b.AlignedProb * (1 - los), b.SNRNLOSDB, l.ShadowingNLOSDB},
		{b.AlignedProb * los, b.SNRLOSDB, l.ShadowingLOSDB},
	}
}

// exceeds returns the probability of a power above levelDB.
func (p powerLaw) exceeds(levelDB float64) float64 {
	sum := 0.0
	for _, part := range p {
		sum += part.prob * math.Erfc((levelDB-part.medianDB)/(part.sigmaDB*math.Sqrt2)) / 2
	}
	return sum
}

// density returns the probability per dB at levelDB.
func (p powerLaw) density(levelDB float64) float64 {
	sum := 0.0
	for _, part := range p {
		sum += part.prob * math.Exp(-square((levelDB-part.medianDB)/part.sigmaDB)/2) / (part.sigmaDB * math.Sqrt(2*math.Pi))
	}
	return sum
}

// reach returns the levels between which all but 1e-18 of the nonzero powers lie.
func (p powerLaw) reach() (lowDB, highDB float64) {
	const sigmas = 9
	lowDB, highDB = math.Inf(1), math.Inf(-1)
	for _, part := range p {
		if part.prob > 0 {
			lowDB, highDB = min(lowDB, part.medianDB-sigmas*part.sigmaDB), max(highDB, part.medianDB+sigmas*part.sigmaDB)
		}
	}
	return lowDB, highDB
}

func fromDB(db float64) float64 { return math.Exp(db * (math.Ln10 / 10)) }

func toDB(ratio float64) float64 { return math.Log(ratio) * (10 / math.Ln10) }
