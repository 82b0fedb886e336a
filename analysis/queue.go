package analysis

import "math"

// A relayQueue is an unbounded queue at the relay, fed by independent slots. docs/analysis.md derives its formulas.
type relayQueue struct {
	slot
	sendProb float64 // q_r

	service     float64 // μ
	whileEmpty  float64 // λ0
	whileBusy   float64 // λ1
	stable      bool
	busy        float64 // 1 − π
	sendingProb float64 // x
}

func newRelayQueue(s slot, sendProb float64) relayQueue {
	q := relayQueue{slot: s, sendProb: sendProb, service: sendProb * s.success, whileEmpty: s.arrivals[silent]}
	q.whileBusy = mix(s.arrivals, sendProb)
	switch {
	case q.whileEmpty == 0:
		q.stable = true
	case q.drain() > 0:
		q.stable, q.busy = true, q.whileEmpty/(q.drain()+q.whileEmpty)
	default:
		q.busy = 1
	}
	q.sendingProb = sendProb * q.busy
	return q
}

// mix averages over the relay's states.
func mix(byState [2]float64, sendingProb float64) float64 {
	return (1-sendingProb)*byState[silent] + sendingProb*byState[sending]
}

// drain is d, the mean loss of the queue in a busy slot.
func (q *relayQueue) drain() float64 { return q.service - q.whileBusy }

// leastSendProb is q_r_min, or NaN if sending does not drain the queue at all.
func (q *relayQueue) leastSendProb() float64 {
	relief := q.whileEmpty + q.success - q.arrivals[sending]
	switch {
	case q.whileEmpty == 0:
		return 0
	case relief <= 0:
		return math.NaN()
	}
	return q.whileEmpty / relief
}

// waiting is the mean number of packets behind the head of a stable queue:
// queue_mean less 1 − π. In this form nothing cancels at light load.
func (q *relayQueue) waiting(m products) float64 {
	if q.whileEmpty == 0 {
		return 0
	}
	return max((1-q.busy)*m.pairs[silent]+q.busy*q.rising(m), 0) / (2 * q.drain())
}

// rising is E[X (X + 1)] for the change X = A − D in a busy slot.
func (q *relayQueue) rising(m products) float64 {
	return mix(m.pairs, q.sendProb) + 2*(q.whileBusy-q.sendProb*m.withDeparture)
}

// means returns the queue's long-run means. That of its length needs a stable queue.
func (q *relayQueue) means(m products) means {
	return means{
		direct: mix(q.direct, q.sendingProb), departures: q.busy * q.service, busyArrivals: q.busy * q.whileBusy,
		empty: 1 - q.busy, busy: q.busy, waiting: q.waiting(m),
	}
}
