// Package metric lists the metrics. The order and the columns of every output,
// axis labels, help and the reference page all come from this list.
package metric

import (
	"fmt"
	"slices"
	"strings"
)

// A Source is a set of the producers of a metric.
type Source uint8

// The sources.
const (
	Simulation Source = 1 << iota
	Analysis
	Group // the simulation also gives it for each [[group]]
)

// A Metric describes one number of a result.
type Metric struct {
	Name    string
	Label   string // for an axis
	Unit    string
	Meaning string
	From    Source
	Later   Source // those of From that did not give it in the first release; its CSV columns then go last
	Needs   string // the setting without which it says nothing, if there is one
	Share   bool   // it lies from 0 to 1
	Steady  bool   // it has no value unless every queue has a steady state
	Lower   bool   // less is better
	Higher  bool   // more is better
}

const (
	both      = Simulation | Analysis
	simulated = Simulation | Group
	perSlot   = "packets/slot"
	slots     = "slots"
	packets   = "packets"
)

// All lists every metric.
var All = []Metric{
	{Name: "throughput", Label: "Throughput", Unit: perSlot, From: both | Group, Higher: true,
		Meaning: "packets that the AP decodes"},
	{Name: "throughput_direct", Label: "Direct throughput", Unit: perSlot, From: both | Group,
		Meaning: "those that come straight from a UE"},
	{Name: "throughput_relayed", Label: "Relayed throughput", Unit: perSlot, From: both | Group,
		Meaning: "those that come from the relay"},
	{Name: "q_tx", Label: "Transmit probability", From: both | Group, Share: true,
		Meaning: "share of slots in which a UE sends"},

	{Name: "delay", Label: "Delay", Unit: slots, From: both | Group, Steady: true, Lower: true,
		Meaning: "mean time from a packet's first slot at its UE (if saturated, at its head) to the slot in which the AP decodes it, both counted"},
	{Name: "delay_ue", Label: "Delay at the UE", Unit: slots, From: both | Group, Steady: true, Lower: true,
		Meaning: "the part of the delay at the head of the UE, alignment aside"},
	{Name: "delay_ue_queue", Label: "UE queueing delay", Unit: slots, From: simulated, Later: simulated, Needs: "traffic", Steady: true, Lower: true,
		Meaning: "the part behind other packets at the UE"},
	{Name: "delay_alignment", Label: "Alignment delay", Unit: slots, From: both | Group, Steady: true, Lower: true,
		Meaning: "the part spent aligning"},
	{Name: "delay_relay_queue", Label: "Relay queueing delay", Unit: slots, From: both | Group, Steady: true, Lower: true,
		Meaning: "the part behind other packets in the relay"},
	{Name: "delay_relay_service", Label: "Relay service delay", Unit: slots, From: both | Group, Steady: true, Lower: true,
		Meaning: "the part at the head of the relay's queue"},
	{Name: "delay_p50", Label: "Median delay", Unit: slots, From: Simulation, Steady: true, Lower: true,
		Meaning: "median of the delay"},
	{Name: "delay_p95", Label: "Delay, 95th percentile", Unit: slots, From: Simulation, Steady: true, Lower: true,
		Meaning: "95th percentile of the delay"},
	{Name: "delay_p99", Label: "Delay, 99th percentile", Unit: slots, From: Simulation, Steady: true, Lower: true,
		Meaning: "99th percentile of the delay"},
	{Name: "deadline_missed", Label: "Share of packets late", From: simulated, Later: simulated, Needs: "deadline_slots", Share: true, Steady: true, Lower: true,
		Meaning: "share of the delivered packets whose delay is greater than deadline_slots"},
	{Name: "age_mean", Label: "Mean age", Unit: slots, From: simulated, Later: simulated, Needs: "age", Steady: true, Lower: true,
		Meaning: "time since the birth of a UE's youngest delivered packet, averaged over slots and UEs"},
	{Name: "age_peak", Label: "Peak age", Unit: slots, From: simulated, Later: simulated, Needs: "age", Steady: true, Lower: true,
		Meaning: "that time, averaged over the slots in which a younger packet is delivered"},

	{Name: "ue_queue_mean", Label: "Mean queue at a UE", Unit: packets, From: simulated, Later: simulated, Needs: "traffic", Steady: true, Lower: true,
		Meaning: "mean number of packets at a UE at the start of a slot, the head included; a saturated UE counts as 1"},
	{Name: "queue_mean", Label: "Mean queue", Unit: packets, From: both, Steady: true, Lower: true,
		Meaning: "mean length of the relay's queue at the start of a slot, the head included"},
	{Name: "queue_p99", Label: "Queue, 99th percentile", Unit: packets, From: both, Later: Analysis, Steady: true, Lower: true,
		Meaning: "99th percentile of that length"},
	{Name: "queue_empty", Label: "Probability of an empty queue", From: both, Share: true,
		Meaning: "share of slots that start with an empty queue"},
	{Name: "relay_arrival_rate", Label: "Relay arrival rate", Unit: perSlot, From: both,
		Meaning: "packets that join the queue"},
	{Name: "relay_service_rate", Label: "Relay service rate", Unit: perSlot, From: both,
		Meaning: "departures for each slot that starts with a packet queued"},
	{Name: "relay_load", Label: "Relay load", From: both, Lower: true,
		Meaning: "arrivals over departures in those slots; an unbounded queue is stable below 1"},
	{Name: "relay_refused", Label: "Share of packets refused", Needs: "buffer", From: both | Group, Later: Analysis, Share: true, Lower: true,
		Meaning: "of the packets that only the relay decodes, the share that finds its buffer full"},
	{Name: "fairness", Label: "Jain's fairness index", Needs: "[[group]]", From: Simulation, Share: true, Higher: true,
		Meaning: "Jain's index of the UEs' throughputs, each taken as its group's mean; 1 without groups"},

	{Name: "q_r_min", Label: "Least stable q_r", From: Analysis, Lower: true,
		Meaning: "the queue is stable for q_r above this; above 1, or without a value, for none"},
	{Name: "throughput_paper", Label: "Throughput, by the paper", Unit: perSlot, From: Analysis, Later: Analysis,
		Meaning: "the throughput by the paper's formula, which is exact without alignment"},
	{Name: "delay_paper", Label: "Delay, by the paper", Unit: slots, From: Analysis, Steady: true, Lower: true,
		Meaning: "the delay by the paper's formula"},
	{Name: "queue_mean_paper", Label: "Mean queue, by the paper", Unit: packets, From: Analysis, Steady: true, Lower: true,
		Meaning: "the mean queue by the paper's formula, which is exact for the table decoder without alignment"},
}

// ByPaper reports whether the metric is one of the paper's own formulas.
func (m Metric) ByPaper() bool { return strings.HasSuffix(m.Name, "_paper") }

// From lists the metrics that all of the given sources produce.
func From(sources Source) []Metric {
	return slices.DeleteFunc(slices.Clone(All), func(m Metric) bool { return m.From&sources != sources })
}

// Find looks a metric up by name.
func Find(name string) (Metric, bool) {
	if i := slices.IndexFunc(All, func(m Metric) bool { return m.Name == name }); i >= 0 {
		return All[i], true
	}
	return Metric{}, false
}

// Named looks up a metric as a user wrote it, which all of the given sources must produce.
func Named(written string, sources Source) (Metric, error) {
	m, ok := Find(strings.ToLower(strings.TrimSpace(written)))
	switch {
	case !ok:
		return m, fmt.Errorf("%q is not a metric; `mmrelay help metrics` lists them", written)
	case m.From&sources == sources:
		return m, nil
	case sources&Group != 0:
		return m, fmt.Errorf("%s is a metric of the whole network, not of a group", m.Name)
	case sources == Analysis:
		return m, fmt.Errorf("only the simulation gives %s", m.Name)
	}
	return m, fmt.Errorf("only the analysis gives %s", m.Name)
}
