package sim

import (
	"fmt"
	"math"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/result"
)

const (
	// batchPerMemory is how many times the network's memory a batch must last.
	// A batch mean's variance is then underestimated by less than a tenth.
	batchPerMemory = 10
	// tooCorrelated is a correlation that independent neighbouring batches reach once in 10,000 runs.
	tooCorrelated = 0.6
	// fewestBlockages is how many spells of a link's rarer LOS state a run must hold.
	fewestBlockages = 128
	// mostAdvice bounds a factor for the run's length that is itself a guess.
	mostAdvice = 1000
	// fewEvents is the count below which a total is too far from normal for a t interval.
	fewEvents = 30
	// fewForPercentile is the count below which even the longest delay may well fall short of the 99th percentile.
	fewForPercentile = 400
)

// shortfall returns by what factor the replications should be longer, and why.
// A factor of 1 or less means that they are long enough.
func (p *Pool) shortfall(r evidence, stability result.Stability) (factor float64, cause string) {
	need := func(f float64, why string) {
		if f > factor {
			factor, cause = f, why
		}
	}
	replications := float64(p.added)
	slots, warmup := r.slots()/replications, float64(p.warmup)/replications
	need(batchPerMemory*batchCount/r.slots(), "for its 32 batches")

	memory, why := r.memory()
	if stability == result.Unstable {
		memory, why = r.settingsMemory()
	}
	if fixed, _ := r.settingsMemory(); memory > fixed { // near load 1 it is itself uncertain
		memory = max(min(memory, mostAdvice*slots/(batchPerMemory*batchCount)), fixed)
	}
	if memory > 0 {
		// Pooling shortens the batches' share of each replication, but not the bias from its start.
		startBias := 4 * replications * math.Exp(-2*warmup/memory)
		need(memory*max(batchPerMemory*batchCount/replications, batchPerMemory, startBias)/slots, why)
	}
	need(fewestBlockages/r.blockages(), "to see enough of its rare blockages")
	switch {
	case stability == result.Unstable:
		// The slots before the queue took off bias the rates by about their share.
		if empty := 1 - r.all.perSlot(r.all.sums[busySlots]); empty > 0 {
			stdErr := max(r.estimate(view.throughput, 0).StdErr, 1/r.slots())
			need(min(4*empty*empty/(stdErr*stdErr), mostAdvice), "to leave its start behind")
		}
		return factor, cause
	case stability == result.Undecided:
		return max(factor, 2), "to tell whether the queue is stable"
	case r.growing() && p.net.Buffer == 0: // to a level that a rule sets
		return max(factor, 2), "for the relay's queue to level off"
	case r.growing():
		fill := float64(p.net.Buffer) / r.drift.Mean
		return max(factor, 2*fill/slots, 2), "for the relay's buffer to fill"
	case p.untimed:
		return factor, cause
	}
	if 2*p.unsettled > p.added && r.all.count(timed) >= fewEvents {
		need(2, "for the warm-up to settle")
	}
	if len(r.sums) == batchCount && (r.batches.Correlation(r.applied(view.throughput, 0)) > tooCorrelated ||
		r.batches.Correlation(r.applied(view.queueMean, 0)) > tooCorrelated) {
		need(4, "for its batches to be independent")
	}
	if r.missesSlowPackets() {
		need(4, "for packets that wait this long")
	}
	return factor, cause
}

// missesSlowPackets reports whether the delivered packets' delay falls short of
// Little's law, which also counts the time of those that are still waiting.
func (r evidence) missesSlowPackets() bool {
	differs := func(little float64, seen func(view) float64, group int) bool {
		e := r.estimate(seen, group)
		// The slack serves runs without randomness, whose standard error is 0.
		return math.Abs(little-e.Mean) > max(2*e.StdErr, 1e-3*e.Mean)
	}
	for g := range r.net.Groups {
		if differs(r.all.of(g+1).stay(), func(v view) float64 { return v.perPacket(v.count(atUE)) }, g+1) {
			return true
		}
	}
	inSystem := r.activeUEs()
	if !neverSends(r.net) {
		inSystem += r.all.queueMean()
	}
	return differs(inSystem*r.slots()/r.all.count(timed), view.delay, 0)
}

func (p *Pool) tooShort(r evidence, factor float64, cause string) result.Warning {
	slots := roundUp(1.5 * factor * r.slots() / float64(p.added))
	remedy := fmt.Sprintf("set slots to %s or more, or precision = 0.05", slots)
	if p.net.Precision > 0 {
		remedy = fmt.Sprintf("set max_slots to %s or more", slots)
	}
	return result.Warning{Code: "run-too-short", Message: fmt.Sprintf("the run is too short %s; %s", cause, remedy)}
}

// roundUp writes the next number of slots with one digit, such as 4e6.
func roundUp(slots float64) string {
	slots = min(slots, 1e12)
	unit := math.Pow10(int(math.Log10(slots)))
	return digits.ForPeople(math.Ceil(slots/unit)*unit, 'e', 0)
}

// rareEvents warns of the counts that are too small for their metrics' intervals.
func (r evidence) rareEvents() []result.Warning {
	var rare []string
	for group := range len(r.net.Groups) + 1 {
		whose := ""
		if group > 0 {
			whose = fmt.Sprintf(" of group %d", group)
		}
		for counter, what := range [...]string{sent: "sent", direct: "delivered directly", admitted: "taken by the relay", refused: "refused"} {
			n := r.all.of(group).count(counter)
			if n < fewEvents && (n > 0 || counter != refused && r.expects(counter, group)) {
				rare = append(rare, fmt.Sprintf("%.0f%s %s", n, whose, what))
			}
		}
	}
	if n := r.all.count(timed); rare == nil && n > 0 && n < fewForPercentile {
		rare = append(rare, fmt.Sprintf("%.0f delivered, for the 99th percentile", n))
	}
	if rare == nil {
		return nil
	}
	if most := 4; len(rare) > most {
		rare = append(rare[:most], "and more")
	}
	return []result.Warning{{Code: "few-events", Message: fmt.Sprintf(
		"few packets were counted (%s), so the intervals that rest on them are too narrow; if those matter, raise slots",
		strings.Join(rare, ", "))}}
}
