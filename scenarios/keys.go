package scenarios

import "math"

// A Key documents one parameter.
type Key struct {
	Name     string
	Meaning  string
	Symbol   string   // the paper's, with an underscore before a subscript; may be empty
	Unit     string   // may be empty
	Allowed  string   // the values it takes, in words
	Choices  []string // the words it takes, if any
	Default  any      // an int64, a float64, a bool or a string
	PerGroup bool     // a [[group]] may set it
	Min, Max float64  // of a key that takes a number; else both 0
}

// Keys lists every key of a scenario.
func Keys() []Key { return Rules(nil).Keys() }

// keys defines the keys. Parsing, --set, sweeps, help, completion, the columns
// of results and the reference page all come from it. New keys go at the end.
var keys = []*key{
	define("name", "", text, func(s *Scenario) any { return &s.Name },
		"a title for the scenario, or the name of a group").
		perGroup(func(g *Group) any { return &g.Name }),
	define("label", "", text, func(s *Scenario) any { return &s.Label },
		"the name of a [[case]]"),

	define("n_ues", 10, whole(1, maxUEs), func(s *Scenario) any { return &s.UEs },
		"number of UEs").symbol("N").
		perGroup(func(g *Group) any { return &g.UEs }).idleIfGroupsDiffer(),
	define("q_u", 0.1, probability, func(s *Scenario) any { return &s.AttemptProb },
		"attempt probability: a free UE starts an attempt").symbol("q_u").
		perGroup(func(g *Group) any { return &g.AttemptProb }).idleIfGroupsDiffer(),
	define("q_uf", 0.5, probability, func(s *Scenario) any { return &s.DirectionalProb },
		"directional probability: an attempt is directional, not broadcast").symbol("q_uf").
		perGroup(func(g *Group) any { return &g.DirectionalProb }).idleIfGroupsDiffer(),
	define("q_ur", 0.5, probability, func(s *Scenario) any { return &s.ToRelayProb },
		"probability of aiming at the relay: a directional attempt goes to it").symbol("q_ur").
		perGroup(func(g *Group) any { return &g.ToRelayProb }).idleIfGroupsDiffer().idleWith(onlyBroadcast),
	define("q_r", 1.0, probability, func(s *Scenario) any { return &s.RelaySendProb },
		"relay's send probability: it sends when it has a packet").symbol("q_r").idleWith(noRelay),

	define("d_ud_m", 50.0, distance, func(s *Scenario) any { return &s.APDistanceM },
		"distance from UE to AP: on the ground").symbol("d_ud").
		perGroup(func(g *Group) any { return &g.APDistanceM }),
	define("d_ur_m", 30.0, distance, func(s *Scenario) any { return &s.RelayDistanceM },
		"distance from UE to relay: on the ground").symbol("d_ur").
		perGroup(func(g *Group) any { return &g.RelayDistanceM }),
	define("theta_rd_deg", 30.0, number(0, 180, "°"), func(s *Scenario) any { return &s.AngleDeg },
		"angle between AP and relay: seen from the UE").symbol("θ_rd"),
	define("h_ap_m", 10.0, height, func(s *Scenario) any { return &s.APHeightM },
		"height of the AP"),
	define("h_relay_m", 1.5, height, func(s *Scenario) any { return &s.RelayHeightM },
		"height of the relay").idleWith(noRelay),
	define("h_ue_m", 1.5, height, func(s *Scenario) any { return &s.UEHeightM },
		"height of the UEs"),

	define("channel", "umi", choice("umi", "uma", "rma", "inh-mixed", "inh-open"), func(s *Scenario) any { return &s.Channel },
		"channel: the TR 38.901 environment"),
	define("carrier_ghz", 30.0, carrier, func(s *Scenario) any { return &s.CarrierGHz },
		"carrier frequency").symbol("f_c"),
	define("tx_power_dbm", 24.0, number(-100, 100, "dBm"), func(s *Scenario) any { return &s.TxPowerDBm },
		"transmit power: of the UEs and the relay").symbol("P_t"),
	define("noise_dbm", -80.0, number(-200, 100, "dBm"), func(s *Scenario) any { return &s.NoiseDBm },
		"noise power: at each receiver").symbol("P_N"),
	define("relay_los", true, boolean, func(s *Scenario) any { return &s.RelayLOS },
		"relay in LOS: it always sees the AP").idleWith(noRelay),

	define("gamma_db", 10.0, number(-100, 100, "dB"), func(s *Scenario) any { return &s.ThresholdDB },
		"SINR threshold").symbol("γ"),
	define("alpha", 0.1, ratio, func(s *Scenario) any { return &s.BeamLeakage },
		"interference between beams: the share that is left").symbol("α"),
	define("beta", 0.0, ratio, func(s *Scenario) any { return &s.SelfInterference },
		"self-interference: the share of the relay's transmit power that is left").symbol("β").idleWith(notFullDuplex),
	define("decoder", "sinr", choice("sinr", "table"), func(s *Scenario) any { return &s.Decoder },
		"decoder: drawn powers, or the paper's independent coins"),

	define("beamwidth_deg", 5.0, number(0.01, 360, "°"), func(s *Scenario) any { return &s.BeamwidthDeg },
		"beamwidth: of a directional beam").symbol("θ_BW"),
	define("sigma_deg", 0.0, number(0, 360, "°"), func(s *Scenario) any { return &s.AlignErrorDeg },
		"alignment error: its standard deviation").symbol("σ"),
	define("alignment", "fixed", choice("fixed", "codebook"), func(s *Scenario) any { return &s.Alignment },
		"alignment: how its duration is set"),
	define("align_slots", 0.0, number(0, 1e9, "slots"), func(s *Scenario) any { return &s.AlignSlots },
		"alignment time: when it is fixed; may be fractional").symbol("D_a").idleWith(alignmentIs("codebook")),
	define("directions", 16, whole(1, 1e6), func(s *Scenario) any { return &s.Directions },
		"directions searched at once: for the codebook").symbol("L").idleWith(alignmentIs("fixed")),
	define("pilots_per_slot", 100, whole(1, 1e9), func(s *Scenario) any { return &s.PilotsPerSlot },
		"pilots per slot: for the codebook").symbol("M").idleWith(alignmentIs("fixed")),

	define("relay", "full-duplex", choice("full-duplex", "half-duplex", "none"), func(s *Scenario) any { return &s.Relay },
		"relay: whether it decodes while it sends, only while silent, or never"),
	define("buffer", 0, capacity, func(s *Scenario) any { return &s.Buffer },
		"relay buffer: its capacity; 0 is unbounded").idleWith(noRelay),
	define("los_coherence_slots", 1.0, number(1, maxSlots, "slots"), func(s *Scenario) any { return &s.CoherenceSlots },
		"LOS coherence time: the mean time between draws of a link's LOS state"),

	define("slots", 100_000, whole(1, maxSlots), func(s *Scenario) any { return &s.Slots },
		"measured slots: in each replication"),
	define("warmup", "auto", autoOrSlots, func(s *Scenario) any { return &s.Warmup },
		"warm-up: the slots run before the measured ones"),
	define("replications", 1, whole(1, 100_000), func(s *Scenario) any { return &s.Replications },
		"replications: independent runs, pooled"),
	define("seed", 1, whole(0, math.MaxInt64), func(s *Scenario) any { return &s.Seed },
		"seed: of all random streams"),
	define("confidence", 0.95, level, func(s *Scenario) any { return &s.Confidence },
		"confidence: of the intervals"),
	define("precision", 0.0, fraction, func(s *Scenario) any { return &s.Precision },
		"precision: above 0, run on until the half-widths of throughput, delay and mean queue are within this fraction of their means"),
	define("max_slots", 1_000_000_000, whole(1, maxSlots), func(s *Scenario) any { return &s.MaxSlots },
		"most slots: where precision gives up, with a warning").idleWith(noPrecision),

	define("ue_rule", "paper", choice(builtinUERules...), func(s *Scenario) any { return &s.UERule },
		"UEs' rule: when a UE attempts, and with which strategy"),
	define("relay_rule", "paper", choice(builtinRelayRules...), func(s *Scenario) any { return &s.RelayRule },
		"relay's rule: whether it sends").idleWith(noRelay),

	define("traffic", "saturated", choice("saturated", "bernoulli"), func(s *Scenario) any { return &s.Traffic },
		"traffic: a UE always has a packet, or they arrive by chance").
		perGroup(func(g *Group) any { return &g.Traffic }).idleIfGroupsDiffer(),
	define("arrival_rate", 0.05, perSlot, func(s *Scenario) any { return &s.ArrivalRate },
		"arrival rate: at each UE, with bernoulli traffic").symbol("λ_u").
		perGroup(func(g *Group) any { return &g.ArrivalRate }).idleIfGroupsDiffer().idleWith(allSaturated),
	define("error_coherence_slots", 1.0, number(1, maxSlots, "slots"), func(s *Scenario) any { return &s.ErrorCoherenceSlots },
		"error coherence time: the mean time between draws of which ends of a link are on target").idleWith(noErrors),
	define("side_lobe", 0.0, ratio, func(s *Scenario) any { return &s.SideLobe },
		"side-lobe gain: that of an end which misses").symbol("z"),
	define("fading_m_los", 0.0, nakagami, func(s *Scenario) any { return &s.FadingLOS },
		"Nakagami shape in LOS: 1 is Rayleigh fading, and 0 is none").symbol("m_LOS"),
	define("fading_m_nlos", 0.0, nakagami, func(s *Scenario) any { return &s.FadingNLOS },
		"Nakagami shape in NLOS: likewise").symbol("m_NLOS"),
	define("shadowing", true, boolean, func(s *Scenario) any { return &s.Shadowing },
		"shadowing: lognormal, as TR 38.901 has it"),
	define("deadline_slots", 0, deadline, func(s *Scenario) any { return &s.DeadlineSlots },
		"deadline: above 0, adds the metric deadline_missed"),
	define("age", false, boolean, func(s *Scenario) any { return &s.Age },
		"age of information: adds the metrics age_mean and age_peak"),
}

var defaults = func() (s Scenario) {
	for _, k := range keys {
		k.set(&s, k.Default)
	}
	return s
}()

// A key is a Key with the means to read and check its value.
type key struct {
	Key
	domain
	field      func(*Scenario) any // returns a pointer; nil for a rule's key
	groupField func(*Group) any
	idle       []func(*Scenario) string // each returns a setting that makes the key idle, if any
}

func define(name string, def any, d domain, field func(*Scenario) any, meaning string) *key {
	if n, ok := def.(int); ok {
		def = int64(n)
	}
	k := &key{Key: Key{Name: name, Meaning: meaning, Default: def}, field: field}
	return k.takes(d)
}

func (k *key) takes(d domain) *key {
	k.domain, k.Unit, k.Allowed, k.Choices = d, d.unit, d.want, d.words
	k.Min, k.Max = d.low, d.high
	return k
}

func named(name string) func(*key) bool { return func(k *key) bool { return k.Name == name } }

func (k *key) symbol(s string) *key {
	k.Symbol = s
	return k
}

func (k *key) perGroup(field func(*Group) any) *key {
	k.PerGroup, k.groupField = true, field
	return k
}

func (k *key) idleWith(cause func(*Scenario) string) *key {
	k.idle = append(k.idle, cause)
	return k
}

// get returns the key's value at a scenario's top level, in the form that parse gives.
func (k *key) get(s *Scenario) any {
	if k.field == nil {
		return k.ruleValue(s)
	}
	return k.load(k.field(s))
}

// set is the inverse of get.
func (k *key) set(s *Scenario, value any) {
	if k.field == nil {
		k.setRuleValue(s, value)
	} else {
		store(k.field(s), value)
	}
}

// load returns the value behind a field's pointer, in the form that parse gives.
func (k *key) load(field any) any {
	switch p := field.(type) {
	case *int:
		return int64(*p)
	case *int64:
		if *p == AutoWarmup && k.words != nil {
			return k.words[0]
		}
		return *p
	case *float64:
		return *p
	case *bool:
		return *p
	default:
		if k.PerGroup && k.kind == choiceKind && *field.(*string) == "" { // a Group literal from before the key
			return k.Default
		}
		return *field.(*string)
	}
}

// store is the inverse of load.
func store(field, value any) {
	switch p := field.(type) {
	case *int:
		*p = int(value.(int64))
	case *int64:
		n, isNumber := value.(int64)
		if !isNumber {
			n = AutoWarmup
		}
		*p = n
	case *float64:
		*p = value.(float64)
	case *bool:
		*p = value.(bool)
	case *string:
		*p = value.(string)
	}
}
