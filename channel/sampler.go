package channel

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"

	"mmrelay/internal/rng"
)

// A sampler turns one random word into a power of a powerLaw, by inversion.
// The word's upper 63 bits fall into one of three parts (no power, NLOS, LOS),
// and their place within that part is a tail probability. The lowest bit says
// which tail.
type sampler struct {
	parts [3]samplerPart
}

type samplerPart struct {
	start     uint64
	perWord   float64 // tail probability for each step past start
	median    float64
	shadowing *shadowingTable
}

func newSampler(law powerLaw) sampler {
	const end = 1 << 63
	losStart := end - uint64(rng.NewChance(law[1].prob))
	nlosStart := end - uint64(rng.NewChance(law[0].prob+law[1].prob))
	part := func(start, end uint64, median, sigmaDB float64) samplerPart {
		return samplerPart{start, 0.5 / float64(end-start), median, shadowingFor(sigmaDB)}
	}
	return sampler{[...]samplerPart{
		part(0, nlosStart, 0, law[1].sigmaDB),
		part(nlosStart, losStart, fromDB(law[0].medianDB), law[0].sigmaDB),
		part(losStart, end, fromDB(law[1].medianDB), law[1].sigmaDB),
	}}
}

// locate finds a word's part, and its tail probability in (0, ½].
func (s *sampler) locate(word uint64) (*samplerPart, float64) {
	word >>= 1
	p := &s.parts[rng.Bit(word >= s.parts[1].start)+rng.Bit(word >= s.parts[2].start)]
	return p, (float64(int64(word-p.start)) + 1) * p.perWord
}

// power returns the power at that tail probability.
func (p *samplerPart) power(word uint64, tail float64) float64 {
	c := &p.shadowing[cellOf(tail)][word&1]
	return p.median * (c[0] + tail*(c[1]+tail*(c[2]+tail*c[3])))
}

// A shadowingTable is the quantile function of a lognormal factor, as cubics
// in the probability of the lower and the upper tail. Each halving of that
// probability, down to 2⁻⁶⁴, has cells of its own, so the far tails are as
// accurate as the middle: to a relative error below 1e-7.
type shadowingTable [octaves * cellsPerOctave][2][4]float64

const (
	octaves        = 64
	cellBits       = 4
	cellsPerOctave = 1 << cellBits
)

// cellOf reads a cell's number off the exponent and the leading digits of a float.
func cellOf(tail float64) uint64 {
	return math.Float64bits(tail) >> (52 - cellBits) % (octaves * cellsPerOctave)
}

var shadowingTables sync.Map // σ in dB → *shadowingTable; the standard has only a few

func shadowingFor(sigmaDB float64) *shadowingTable {
	if t, ok := shadowingTables.Load(sigmaDB); ok {
		return t.(*shadowingTable)
	}
	t := new(shadowingTable)
	for octave := 1; octave <= octaves; octave++ {
		width := math.Ldexp(1.0/cellsPerOctave, -octave)
		for i := range cellsPerOctave {
			low := float64(cellsPerOctave+i) * width
			for side, sign := range [2]float64{1, -1} {
				t[cellOf(low)][side] = fitCubic(low, low+width, func(tail float64) float64 {
					return fromDB(sign * sigmaDB * mathext.NormalQuantile(tail))
				})
			}
		}
	}
	shadowingTables.Store(sigmaDB, t)
	return t
}

// fitCubic interpolates f at the Chebyshev nodes of [low, high] and returns
// the coefficients of 1, x, x² and x³.
func fitCubic(low, high float64, f func(float64) float64) [4]float64 {
	var x, c [4]float64
	for i := range x {
		x[i] = (low+high)/2 + (high-low)/2*math.Cos(math.Pi*(2*float64(i)+1)/8)
		c[i] = f(x[i])
	}
	for order := 1; order < 4; order++ { // Newton's divided differences
		for i := 3; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (x[i] - x[i-order])
		}
	}
	for node := 2; node >= 0; node-- { // multiplied out
		for i := node; i < 3; i++ {
			c[i] -= x[node] * c[i+1]
		}
	}
	return c
}
