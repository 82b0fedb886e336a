package validate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/result"
)

const badLuck = "bad luck in at most 1 call of 100"

func (j *Judge) explain(r *Report, analysed *result.Point) string {
	const report = ". Run again with another seed; if the gap stays, please report it."
	for _, c := range r.Checks {
		_, byPaper := analysed.Metrics[c.Metric+"_paper"]
		switch {
		case c.Verdict != Disagrees, j.paper && byPaper:
		case c.Analysis.Exact:
			return "The analysis is exact here, so a gap this large is a fault in one of the two, or " + badLuck + report
		default:
			return "The gap is more than chance and the analysis's own error explain, so trust the simulation. " +
				"It is a fault in that estimate of the error, or " + badLuck + report
		}
	}
	if !j.paper || r.StabilityVerdict == Disagrees {
		return "The two differ on whether the queue is stable. Run again with another seed; if that stays, please report it."
	}
	return explainPaper(analysed)
}

// explainPaper says where the paper's values part from the analysis's.
func explainPaper(analysed *result.Point) string {
	of := func(name string) float64 { return mean(analysed.Metrics, name) }
	if analysed.Metrics["delay"] == nil {
		return "The paper's throughput is exact here, so a gap this large is a fault, or " + badLuck + "."
	}
	const decodes = "a receiver's decodes in one slot as independent, though they share their interference"
	extra := of("queue_mean_paper") - of("queue_mean")
	text := fmt.Sprintf("The paper counts the relay's service time twice, since its mean queue already includes the "+
		"packet in service: that adds %.3g slots to its delay.", of("delay_relay_service"))
	if analysed.Metrics["throughput_paper"].Exact {
		if extra != 0 {
			text += fmt.Sprintf(" It also takes %s: that changes its mean queue by %+.3g packets and its delay by %+.3g slots.",
				decodes, extra, extra/of("throughput"))
		}
		return text
	}
	bursts := fmt.Sprintf("The paper takes a UE's slots as independent, though with alignment a UE sends in a burst and then "+
		"falls silent: that changes its throughput by %+.2g%%, and its mean queue by %+.3g packets", 100*(of("throughput_paper")/of("throughput")-1), extra)
	if analysed.Params.Decoder != "table" {
		bursts += ", together with taking " + decodes
	}
	return fmt.Sprintf("%s. %s And it draws the strategy before a new packet afresh, though that is the one that last succeeded. "+
		"In all, its delay is off by %+.3g slots.", bursts, text, of("delay_paper")-of("delay"))
}

func explainRow(r *Report) string {
	if r.StabilityVerdict == Disagrees {
		return fmt.Sprintf("The simulated queue is %s, and the row is for one that is %s. For the delay or the queue of an "+
			"unstable point, write Inf; for no value, NaN.", r.Stability, r.AnalysisStability)
	}
	for _, c := range r.Checks {
		if c.Verdict == Disagrees && !roundsTo(c.Simulation, c.Analysis.Mean) {
			return "A gap this large means that the formula is not exact for this scenario, or " + badLuck +
				". If it is meant as an approximation, give its absolute error in a column " + c.Metric + "_error."
		}
	}
	return "The gap may be no more than the rounding of the file's values; save them with more digits."
}

// roundsTo reports whether a simulated value, written with as few decimals as x, gives x.
func roundsTo(seen *result.Value, x float64) bool {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return decimals != "" && math.Abs(seen.Mean-x) <= math.Pow10(-len(decimals))/2
}

// A Tally sums up the reports of one call.
type Tally struct {
	Points      map[Verdict]int
	Explanation string // of the first disagreement

	metrics    []string
	detectable map[string]float64 // the greatest, in percent
	short      bool               // some run was, and so detects nothing
	slots      int64              // the most in a replication
}

// NewTally returns an empty one.
func NewTally() *Tally {
	return &Tally{Points: map[Verdict]int{}, detectable: map[string]float64{}}
}

// Add counts a report.
func (t *Tally) Add(r *Report) {
	t.Points[r.Verdict]++
	t.short = t.short || r.Warnings.Has("run-too-short") || r.StabilityVerdict == Undecided
	t.slots = max(t.slots, r.Run.Slots/int64(r.Params.Replications))
	if t.Explanation == "" {
		t.Explanation = r.Explanation
	}
	for _, c := range r.Checks {
		if c.DetectablePercent == nil || r.Line == 0 && !slices.Contains([]string{"throughput", "delay", "queue_mean"}, c.Metric) {
			continue
		}
		if !slices.Contains(t.metrics, c.Metric) {
			t.metrics = append(t.metrics, c.Metric)
		}
		t.detectable[c.Metric] = max(t.detectable[c.Metric], *c.DetectablePercent)
	}
}

// Power says what errors the runs could have detected, and how to detect smaller ones.
// With inColumn, the user's file has a column of slots.
func (t *Tally) Power(inColumn bool) string {
	remedy := "--set slots=" + digits.ForPeople(digits.Round(4*float64(t.slots), 2), 'e', -1)
	if inColumn {
		remedy = "raise the file's column slots"
	}
	if t.metrics == nil {
		return "no error could have been detected, so nothing has been confirmed; if a run is too short, " + remedy + " or more"
	}
	var sizes []string
	for _, name := range t.metrics {
		sizes = append(sizes, fmt.Sprintf("%s%% in %s", digits.ForPeople(t.detectable[name], 'f', -1), name))
	}
	where := ""
	if t.short {
		where = ", except where a run is too short"
	}
	return fmt.Sprintf("an error of %s would have been detected%s; four times the slots halve what chance hides: %s",
		strings.Join(sizes, ", "), where, remedy)
}
