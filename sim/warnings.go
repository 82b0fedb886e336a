package sim

import (
	"fmt"
	"math"
	"strings"

	"mmrelay/result"
)

const (
	// batchPerMemory is how many times the network's memory a batch must last.
	// A batch mean's variance is then underestimated by less than a tenth.
	batchPerMemory = 10
	// tooCorrelated is a correlation that independent neighbouring batches reach once in 10,000 runs.
	tooCorrelated = 0.6
	// fewEvents is the count below which a total is too far from normal for a t interval.
	fewEvents = 30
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
	if memory > 0 {
		// Pooling shortens the batches' share of each replication, but not the bias from its start.
		startBias := 4 * replications * math.Exp(-2*warmup/memory)
		need(memory*max(batchPerMemory*batchCount/replications, batchPerMemory, startBias)/slots, why)
	}
	switch {
	case stability == result.Unstable || p.untimed:
		return factor, cause
	case stability == result.Undecided:
		return max(factor, 2), "to tell whether the queue is stable"
	case r.growing():
		fill := float64(p.scenario.Buffer) / r.drift.Mean
		return max(factor, 2*fill/slots, 2), "for the relay's buffer to fill"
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
	inSystem := r.activeUEs()
	if r.all.sums[departures] > 0 {
		inSystem += r.all.queueMean()
	}
	delay := r.estimate(view.delay, 0)
	little := inSystem * r.slots() / r.all.count(timed)
	// The slack serves runs without randomness, whose standard error is 0.
	return math.Abs(little-delay.Mean) > max(2*delay.StdErr, 1e-3*delay.Mean)
}

func (p *Pool) tooShort(r evidence, factor float64, cause string) result.Warning {
	// Near load 1 the factor is itself uncertain: ask for more, but within reason.
	slots := roundUp(min(1.5*factor, 1000) * r.slots() / float64(p.added))
	remedy := fmt.Sprintf("set slots to %s or more, or precision = 0.05", slots)
	if p.scenario.Precision > 0 {
		remedy = fmt.Sprintf("set max_slots to %s or more", slots)
	}
	return result.Warning{Code: "run-too-short", Message: fmt.Sprintf("the run is too short %s; %s", cause, remedy)}
}

// roundUp writes the next number of slots with one digit, such as 4e6.
func roundUp(slots float64) string {
	unit := math.Pow10(int(math.Log10(slots)))
	text := fmt.Sprintf("%.0e", min(math.Ceil(slots/unit)*unit, 1e12))
	return strings.NewReplacer("e+0", "e", "e+", "e").Replace(text)
}

// rareEvents warns of the counts that are too small for their metrics' intervals.
func (r evidence) rareEvents() []result.Warning {
	var rare []string
	for group := range len(r.scenario.Groups) + 1 {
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
