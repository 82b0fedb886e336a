// Package analysis is the analytical model: the network's metrics by formula
// and quadrature, with no random numbers. Neither it nor package sim imports the
// other; docs/architecture.md says what they share.
package analysis

import (
	"errors"
	"fmt"
	"math"

	"mmrelay/channel"
	"mmrelay/internal/core/caveats"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Check returns an error that names the broken assumption if the analysis does
// not cover a scenario.
func Check(s scenarios.Scenario) error {
	const remedy = "; only a simulation can answer this"
	switch {
	case s.UERule != "paper":
		return fmt.Errorf("the analysis assumes the paper's rules, which ue_rule = %q breaks"+remedy, s.UERule)
	case s.RelayRule != "paper":
		return fmt.Errorf("the analysis assumes the paper's rules, which relay_rule = %q breaks"+remedy, s.RelayRule)
	case len(s.Groups) > 0:
		return errors.New("the analysis assumes identical UEs, which [[group]] breaks" + remedy)
	case s.Buffer > 0:
		return fmt.Errorf("the analysis assumes an unbounded queue, which buffer = %d breaks"+remedy, s.Buffer)
	case s.CoherenceSlots > 1:
		return fmt.Errorf("the analysis assumes links that are independent from slot to slot, which los_coherence_slots = %v breaks"+remedy,
			s.CoherenceSlots)
	case s.HasArrivals():
		return errors.New(`the analysis assumes saturated UEs, which traffic = "bernoulli" breaks` + remedy)
	case s.ErrorCoherenceSlots > 1 && s.AlignErrorDeg > 0:
		return fmt.Errorf("the analysis assumes links that are independent from slot to slot, which error_coherence_slots = %v breaks"+remedy,
			s.ErrorCoherenceSlots)
	case !s.Shadowing && (min(s.FadingLOS, s.FadingNLOS) == 0 || max(s.FadingLOS, s.FadingNLOS) > 30):
		return errors.New("the analysis rests on a quadrature that needs every power to vary, so with shadowing = false, " +
			"both fading_m_los and fading_m_nlos must be from 0.5 to 30" + remedy)
	case s.UEs > channel.MaxSenders:
		return fmt.Errorf("n_ues is %d, and the limit for the analysis is %d"+remedy, s.UEs, channel.MaxSenders)
	}
	return nil
}

// Analyze returns the model's metrics. Each value says whether it is exact.
func Analyze(s scenarios.Scenario) (*result.Point, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if err := Check(s); err != nil {
		return nil, err
	}
	ues := model.Derive(s).Populations[0]
	ap, relay := channel.Tables(s)
	q := newRelayQueue(averageSlot(ues, ap, relay), s.RelaySendProb)

	point := &result.Point{Params: s, Stability: result.Unstable, Metrics: result.Metrics{}, Warnings: caveats.Of(s)}
	values := rates(ues, &q)
	if q.stable {
		point.Stability = result.Stable
		addSteadyState(values, ues, &q, s.Decoder)
	}
	// Alignment ties a UE's slots together, and so the queue to who sends.
	// That does not matter while the queue is never empty.
	independent := ues.AlignPerAttempt()*ues.AttemptProb == 0 || !q.stable
	for _, m := range metric.From(metric.Analysis) {
		point.Metrics[m.Name] = nil
		if x, ok := values[m.Name]; ok && !math.IsNaN(x) && !math.IsInf(x, 0) {
			point.Metrics[m.Name] = &result.Value{Mean: x, Analytical: true, Exact: isExact(m.Name, independent, s.Decoder)}
		}
	}
	if q.whileEmpty > 0 && math.Abs(q.drain()) < 1e-5*q.service {
		point.Warnings = append(point.Warnings, result.Warning{Code: "edge-of-stability", Message: "relay_load is within 1e-5 of 1, " +
			"where the quadrature's error shows in the queue, the delay and perhaps the verdict; move away from the edge"})
	}
	return point, nil
}

func isExact(name string, independent bool, decoder string) bool {
	switch name {
	case "q_tx", "q_r_min":
		return true
	case "delay_paper":
		return false
	case "queue_mean_paper":
		return independent && decoder == "table"
	}
	return independent
}

// rates returns the metrics that exist whether or not the queue is stable.
func rates(ues model.Population, q *relayQueue) map[string]float64 {
	direct := mix(q.direct, q.sendingProb)
	return map[string]float64{
		"throughput":         direct + q.departureRate(),
		"throughput_direct":  direct,
		"throughput_relayed": q.departureRate(),
		"q_tx":               ues.SendProb(),
		"queue_empty":        1 - q.busy,
		"relay_arrival_rate": q.arrivalRate(),
		"relay_service_rate": q.service,
		"relay_load":         q.whileBusy / q.service,
		"q_r_min":            q.leastSendProb(),
	}
}

// addSteadyState adds the queue and, by Little's law for each place where a packet waits, the delay.
func addSteadyState(values map[string]float64, ues model.Population, q *relayQueue, decoder string) {
	waiting := q.waiting(q.sinr)
	if decoder == "table" {
		waiting = q.waiting(q.coins)
	}
	n, throughput := float64(ues.UEs), values["throughput"]
	aligning := n * ues.SendProb() * ues.AlignPerAttempt()

	values["queue_mean"] = q.busy + waiting
	values["delay"] = (n + q.busy + waiting) / throughput
	values["delay_ue"] = (n - aligning) / throughput
	values["delay_alignment"] = aligning / throughput
	values["delay_relay_queue"] = waiting / throughput
	values["delay_relay_service"] = q.busy / throughput

	values["queue_mean_paper"] = q.busy + q.waiting(q.coins)
	values["delay_paper"] = paperDelay(ues, q, values["queue_mean_paper"])
}

// paperDelay is the paper's formula, with its misprints mended and its reasoning kept.
func paperDelay(ues model.Population, q *relayQueue, queueMean float64) float64 {
	transmissions := float64(ues.UEs) * ues.SendProb()
	var leaves [model.Strategies]float64 // p_s T_s
	anyLeaves := 0.0                     // T_u
	for s := range leaves {
		leaves[s] = mix([2]float64{q.leaving[silent][s], q.leaving[sending][s]}, q.sendingProb) / transmissions
		anyLeaves += leaves[s]
	}
	aligning := 0.0
	for s, p := range ues.StrategyProb {
		aligning += ues.AlignSlots[s] * p * (1 + leaves[s] - p*(anyLeaves+1))
	}
	atRelay := queueMean + q.busy // λ D_r = Q̄ + λ/μ
	return (1/ues.AttemptProb + atRelay/transmissions + aligning) / anyLeaves
}
