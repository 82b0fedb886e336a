package analysis

import (
	"mmrelay/channel"
	"mmrelay/internal/core/model"
)

// The relay's states, as package channel numbers them.
const (
	silent  = 0
	sending = 1
)

// A slot holds the means of one slot's outcomes over the numbers of senders.
// Arrays are indexed by the relay's state.
type slot struct {
	direct   [2]float64                   // T0, T1
	arrivals [2]float64                   // E[A0], E[A1]
	leaving  [2][model.Strategies]float64 // packets that leave their UEs
	success  float64                      // B

	sinr, coins products
}

// products are the second moments, which alone depend on the decoder.
type products struct {
	pairs         [2]float64 // E[A (A − 1)]
	withDeparture float64    // E[A1 D], where D is 1 if the AP decodes the relay
}

// averageSlot sums over the multinomial numbers of b, fm and fr senders, as three nested binomials.
func averageSlot(p model.Population, ap, relay *channel.Table) slot {
	send := p.SendProb()
	idle := 1 - send
	fm, fr, b := send*p.StrategyProb[model.ToAP], send*p.StrategyProb[model.ToRelay], send*p.StrategyProb[model.Broadcast]

	var s slot
	toRelay := make([]binomial, p.UEs+1) // by the number of UEs left
	broadcasts := newBinomial(p.UEs, b, fm+fr+idle)
	for i, probB := range broadcasts.probs {
		nB := broadcasts.first + i
		toAP := newBinomial(p.UEs-nB, fm, fr+idle)
		for j, probFM := range toAP.probs {
			nFM := toAP.first + j
			left := p.UEs - nB - nFM
			if toRelay[left].probs == nil {
				toRelay[left] = newBinomial(left, fr, idle)
			}
			heard := averageRelay(relay, toRelay[left], nB)
			s.add(probB*probFM, float64(nFM), float64(nB), ap.At(nFM, nB), &heard)
		}
	}
	return s
}

// atRelay holds the relay's decodes in one state, averaged over the number of fr senders.
type atRelay struct {
	directional float64 // mean number
	broadcast   float64 // chance for a given one
	sinr, coins pairsAtRelay
}

type pairsAtRelay struct {
	directional float64 // mean number of ordered pairs
	mixed       float64 // mean number of directional ones along with a given broadcast
	broadcast   float64 // chance for two given ones
}

func averageRelay(relay *channel.Table, toRelay binomial, broadcasts int) (heard [2]atRelay) {
	for i, prob := range toRelay.probs {
		n := toRelay.first + i
		odds, ones, twos := relay.At(n, broadcasts), prob*float64(n), prob*float64(n*(n-1))
		for state := range heard {
			h, d, b := &heard[state], odds.Directional[state], odds.Broadcast[state]
			h.directional += ones * d
			h.broadcast += prob * b
			h.sinr.directional += twos * odds.TwoDirectional[state]
			h.sinr.mixed += ones * odds.DirectionalAndBroadcast[state]
			h.sinr.broadcast += prob * odds.TwoBroadcast[state]
			h.coins.directional += twos * d * d
			h.coins.mixed += ones * d * b
			h.coins.broadcast += prob * b * b
		}
	}
	return heard
}

// add counts the slots with fm and b senders. Given the numbers, the two
// receivers are independent, and a broadcast joins the queue only if the AP misses it.
func (s *slot) add(prob, fm, b float64, ap *channel.Odds, heard *[2]atRelay) {
	s.success += prob * ap.Relay
	for state := range heard {
		h, hit := &heard[state], ap.Broadcast[state]
		miss := 1 - hit
		viaBroadcast := b * h.broadcast * miss
		s.direct[state] += prob * (fm*ap.Directional[state] + b*hit)
		s.arrivals[state] += prob * (h.directional + viaBroadcast)
		s.leaving[state][model.ToAP] += prob * fm * ap.Directional[state]
		s.leaving[state][model.ToRelay] += prob * h.directional
		s.leaving[state][model.Broadcast] += prob * (b*hit + viaBroadcast)

		pairs := func(r pairsAtRelay, missBoth float64) float64 {
			return prob * (r.directional + 2*b*r.mixed*miss + b*(b-1)*r.broadcast*missBoth)
		}
		s.sinr.pairs[state] += pairs(h.sinr, max(1-2*hit+ap.TwoBroadcast[state], 0))
		s.coins.pairs[state] += pairs(h.coins, miss*miss)
	}
	h := &heard[sending]
	s.sinr.withDeparture += prob * (h.directional*ap.Relay + b*h.broadcast*(ap.Relay-ap.BroadcastAndRelay))
	s.coins.withDeparture += prob * (h.directional + b*h.broadcast*(1-ap.Broadcast[sending])) * ap.Relay
}
