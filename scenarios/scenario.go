// Package scenarios describes the network to simulate or analyse.
//
// A [Scenario] is one point: a value for every key. A [Sweep] is a scenario
// file: the list of points that its [sweep] and [[case]] tables span.
package scenarios

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Scenario holds a value for every key. Start from [Default]: the zero value
// is not valid, and later versions may add fields. Each comment gives the key.
type Scenario struct {
	Name  string // name
	Label string // label

	UEs             int     // n_ues: N
	AttemptProb     float64 // q_u
	DirectionalProb float64 // q_uf
	ToRelayProb     float64 // q_ur
	RelaySendProb   float64 // q_r

	APDistanceM    float64 // d_ud_m
	RelayDistanceM float64 // d_ur_m
	AngleDeg       float64 // theta_rd_deg: θ_rd
	APHeightM      float64 // h_ap_m
	RelayHeightM   float64 // h_relay_m
	UEHeightM      float64 // h_ue_m

	Channel    string  // channel: "umi", "uma", "rma", "inh-mixed" or "inh-open"
	CarrierGHz float64 // carrier_ghz
	TxPowerDBm float64 // tx_power_dbm
	NoiseDBm   float64 // noise_dbm
	RelayLOS   bool    // relay_los

	ThresholdDB      float64 // gamma_db: γ
	BeamLeakage      float64 // alpha: α
	SelfInterference float64 // beta: β, as a ratio
	Decoder          string  // decoder: "sinr" or "table"

	BeamwidthDeg  float64 // beamwidth_deg
	AlignErrorDeg float64 // sigma_deg: σ
	Alignment     string  // alignment: "fixed" or "codebook"
	AlignSlots    float64 // align_slots: D_a
	Directions    int     // directions: L
	PilotsPerSlot int     // pilots_per_slot: M

	Relay          string  // relay: "full-duplex", "half-duplex" or "none"
	Buffer         int64   // buffer; 0 is unbounded
	CoherenceSlots float64 // los_coherence_slots

	Slots        int64   // slots
	Warmup       int64   // warmup: a number of slots, or AutoWarmup
	Replications int     // replications
	Seed         int64   // seed
	Confidence   float64 // confidence
	Precision    float64 // precision
	MaxSlots     int64   // max_slots

	UERule     string             // ue_rule: "paper", "keep-on-success" or one of Rules
	RelayRule  string             // relay_rule: "paper" or one of Rules
	Rules      Rules              // the program's own, if it has any
	RuleValues map[string]float64 // of their keys; one that is left out has its default

	Traffic             string  // traffic: "saturated" or "bernoulli"
	ArrivalRate         float64 // arrival_rate
	ErrorCoherenceSlots float64 // error_coherence_slots
	SideLobe            float64 // side_lobe: z, as a ratio
	FadingLOS           float64 // fading_m_los
	FadingNLOS          float64 // fading_m_nlos
	Shadowing           bool    // shadowing
	DeadlineSlots       int64   // deadline_slots; 0 is none
	Age                 bool    // age

	Groups []Group // [[group]]; if there are any, they replace the UEs above
}

// AutoWarmup is the [Scenario.Warmup] that lets the run find the length of its warm-up.
const AutoWarmup = -1

// A Group is a set of equal UEs. Start from [Scenario.NewGroup].
type Group struct {
	Name            string  // name
	UEs             int     // n_ues
	AttemptProb     float64 // q_u
	DirectionalProb float64 // q_uf
	ToRelayProb     float64 // q_ur
	APDistanceM     float64 // d_ud_m
	RelayDistanceM  float64 // d_ur_m
	Traffic         string  // traffic
	ArrivalRate     float64 // arrival_rate
}

// Default returns the network of the paper, as an empty file does.
func Default() Scenario { return defaults }

// NewGroup returns an unnamed group with the scenario's top-level values.
func (s Scenario) NewGroup() Group {
	return Group{
		UEs:             s.UEs,
		AttemptProb:     s.AttemptProb,
		DirectionalProb: s.DirectionalProb,
		ToRelayProb:     s.ToRelayProb,
		APDistanceM:     s.APDistanceM,
		RelayDistanceM:  s.RelayDistanceM,
		Traffic:         s.Traffic,
		ArrivalRate:     s.ArrivalRate,
	}
}

// HasArrivals reports whether any UE's packets arrive by chance, so that it has a queue.
func (s Scenario) HasArrivals() bool {
	if len(s.Groups) == 0 {
		return s.Traffic == "bernoulli"
	}
	return slices.ContainsFunc(s.Groups, func(g Group) bool { return g.Traffic == "bernoulli" })
}

// A Param is a key with its value: an int64, a float64, a bool or a string.
type Param struct {
	Key   string
	Value any
}

// String returns the parameter as a line of a scenario file.
func (p Param) String() string { return p.Key + " = " + formatValue(p.Value) }

// Params lists every key with its value, in the order of [Rules.Keys], and then
// the keys of each group, as "group.1.q_u".
func (s Scenario) Params() []Param {
	params := make([]Param, 0, len(keys))
	for _, k := range s.Rules.table() {
		params = append(params, Param{k.Name, k.get(&s)})
	}
	for g := range s.Groups {
		for _, k := range keys {
			if k.PerGroup {
				params = append(params, Param{target{k, g + 1}.String(), k.load(k.groupField(&s.Groups[g]))})
			}
		}
	}
	return params
}

// Changes lists the parameters that differ from [Default], and all those of the groups
// but the traffic of a saturated one.
func (s Scenario) Changes() []Param {
	params, table := s.Params(), s.Rules.table()
	changes := params[:0]
	for i, p := range params {
		switch {
		case i < len(table) && p.Value == table[i].Default:
		case i >= len(table) && s.isSaturatedTraffic(p.Key):
		default:
			changes = append(changes, p)
		}
	}
	return changes
}

// isSaturatedTraffic reports whether a group's key is one of those for its traffic, and it is saturated.
func (s *Scenario) isSaturatedTraffic(groupKey string) bool {
	number, name, _ := strings.Cut(strings.TrimPrefix(groupKey, "group."), ".")
	g, _ := strconv.Atoi(number) // as Params wrote it
	return (name == "traffic" || name == "arrival_rate") && s.Groups[g-1].Traffic != "bernoulli"
}

// MarshalJSON writes an object of [Scenario.Params].
func (s Scenario) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, p := range s.Params() {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(strconv.AppendQuote(out, p.Key), ':')
		value, err := json.Marshal(p.Value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Key, err)
		}
		out = append(out, value...)
	}
	return append(out, '}'), nil
}
