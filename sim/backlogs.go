package sim

import (
	"fmt"
	"math"

	"mmrelay/internal/core/digits"
	"mmrelay/result"
)

// backlogs is the verdict on the queues of the UEs that have arrivals.
type backlogs struct {
	stability result.Stability
	unstable  []string // as in result.Point.Unstable
	warnings  []result.Warning
}

func (r evidence) judgeBacklogs() backlogs {
	b := backlogs{stability: result.Stable}
	for g, c := range r.capacities {
		p, group := r.net.Populations[g], min(g+1, len(r.net.Groups))
		growth := r.estimate(func(v view) float64 { return v.perSlot(v.count(arrivals) - v.left()) }, group)
		grows := !p.Saturated() && growth.Mean > sure*growth.StdErr && growth.Mean*r.slots() > sure*sure
		switch verdict := c.verdict(p, sure); {
		case verdict == result.Unstable, verdict == result.Undecided && grows && c.rate < p.ArrivalRate:
			name, whose := "ues", "the UEs' queues"
			if group > 0 {
				name, whose = fmt.Sprint("group.", group), fmt.Sprint("the queues of group ", group)
			}
			b.stability, b.unstable = result.Unstable, append(b.unstable, name)
			message := fmt.Sprintf("%s are unstable: arrival_rate is %v, and with a backlog a UE sends only %s ± %s packets a slot",
				whose, p.ArrivalRate, digits.ForPeople(c.rate, 'g', 2), digits.ForPeople(2*c.stdErr, 'g', 1))
			if !grows {
				message += ". This run has not yet broken down, so its rates are not those of the long run"
			}
			b.warnings = append(b.warnings, result.Warning{Code: "unstable-ues", Message: message})
		case (verdict == result.Undecided || grows) && b.stability == result.Stable:
			b.stability = result.Undecided
		}
	}
	return b
}

// backlogMemory returns the correlation time of the slowest UE's queue, and its load.
//
// It is that of a queue with geometric service, at the rate that the run saw. UEs
// slow each other down, so the rate with a backlog bounds it too. Among several
// UEs the excursions average out, and shorter batches serve.
func (r evidence) backlogMemory() (slots, load float64) {
	for g, c := range r.capacities {
		p, v := r.net.Populations[g], r.all.of(min(g+1, len(r.net.Groups)))
		if p.Saturated() || p.ArrivalRate == 0 || v.count(timed) == 0 {
			continue
		}
		a := p.ArrivalRate
		time := func(service float64) float64 {
			return 2 * (a*(1-a) + service*(1-service)) / math.Pow(max(service-a, 1e-9), 2)
		}
		own := time(1 / v.perPacket(v.count(atUE)))
		if p.UEs > 1 {
			own /= 2
		}
		if t := max(own, time(c.rate)/4); t > slots {
			slots, load = t, a/c.rate
		}
	}
	return slots, load
}

// ageMemory returns the longest mean time between a UE's deliveries, if ages are asked for.
func (r evidence) ageMemory() (slots float64) {
	for group := 0; r.net.Age && group <= len(r.net.Groups); group++ {
		if v := r.all.of(group); v.left() > 0 {
			slots = max(slots, v.ues()/v.perSlot(v.left()))
		}
	}
	return slots
}
