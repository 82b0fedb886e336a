package explorer

import (
	"math"
	"slices"

	"mmrelay/internal/core/digits"
	"mmrelay/scenarios"
)

// A span is the values over which a key is worth looking at: the points of a
// curve, and the reach of a slider. A key's whole range is mostly far too wide for either.
type span struct {
	values   []float64 // ascending
	decibels bool      // the values are in dB, and the key is a ratio
	whole    bool
	off      bool // the slider starts at 0, which switches the feature off and lies on no curve
}

// spans has every key with a number, but for those of the run.
var spans = map[string]span{
	"n_ues": steps(1, 20, 1), "q_u": steps(0.05, 1, 0.05), "q_uf": steps(0, 1, 0.1), "q_ur": steps(0, 1, 0.1),
	"arrival_rate": steps(0.01, 0.2, 0.01),

	"q_r": steps(0.1, 1, 0.05), "beta": steps(-120, -40, 5).inDecibels().orOff(), "buffer": steps(1, 16, 1).orOff(),

	"beamwidth_deg": steps(2.5, 45, 2.5), "sigma_deg": steps(0, 15, 1), "error_coherence_slots": lasting,
	"side_lobe": steps(-40, 0, 2.5).inDecibels().orOff(), "align_slots": steps(0, 15, 1),
	"directions": steps(4, 64, 4), "pilots_per_slot": steps(25, 400, 25),

	"d_ud_m": steps(10, 200, 10), "d_ur_m": steps(5, 100, 5), "theta_rd_deg": steps(0, 180, 10),
	"h_ap_m": steps(2.5, 30, 2.5), "h_relay_m": steps(1.5, 15, 1.5), "h_ue_m": steps(1.5, 15, 1.5),

	"carrier_ghz": steps(5, 100, 5), "los_coherence_slots": lasting,
	"fading_m_los": steps(0.5, 8, 0.5).orOff(), "fading_m_nlos": steps(0.5, 8, 0.5).orOff(),

	"tx_power_dbm": steps(0, 40, 2.5), "noise_dbm": steps(-100, -50, 2.5), "gamma_db": steps(-5, 30, 2.5), "alpha": steps(0, 1, 0.05),

	"deadline_slots": steps(10, 200, 10).orOff(),
}

var lasting = span{values: []float64{1, 2, 5, 10, 20, 50, 100, 200, 500, 1000}}

func steps(from, to, step float64) (s span) {
	for i := 0.0; from+i*step <= to+step/1e6; i++ {
		s.values = append(s.values, tidy(from+i*step))
	}
	return s
}

func (s span) inDecibels() span {
	s.decibels = true
	return s
}

func (s span) orOff() span {
	s.off = true
	return s
}

// tidy drops the last digits of a computed value, as package scenarios does.
func tidy(x float64) float64 { return digits.Round(x, 12) }

// spanOf returns a key's span, which is empty if it has none. That of a rule's key is its whole range.
func spanOf(key scenarios.Key, rules scenarios.Rules) span {
	s := spans[key.Name]
	for _, rule := range rules {
		if i := slices.IndexFunc(rule.Keys, func(k scenarios.RuleKey) bool { return k.Name == key.Name }); i >= 0 {
			own := rule.Keys[i]
			step := (own.Max - own.Min) / 20
			if own.Whole {
				step = math.Ceil(step)
			}
			s = steps(own.Min, own.Max, step)
		}
	}
	_, s.whole = key.Default.(int64)
	return s
}

// value returns the key's value at a place in the span.
func (s span) value(x float64) any {
	switch {
	case s.decibels:
		return tidy(math.Pow(10, x/10))
	case s.whole:
		return int64(math.Round(x))
	}
	return x
}

// place is the inverse of value.
func (s span) place(value any) float64 {
	if n, isWhole := value.(int64); isWhole {
		return float64(n)
	}
	x, _ := value.(float64)
	if s.decibels {
		return digits.Round(10*math.Log10(x), 9)
	}
	return x
}

// stops returns the values at which a slider rests.
func (s span) stops() (stops []any) {
	const perStep = 5
	if s.off {
		stops = append(stops, span{whole: s.whole}.value(0))
	}
	for i, x := range s.values {
		for part := 1.0; i > 0 && part < perStep; part++ {
			stops = append(stops, s.value(tidy(s.values[i-1]+(x-s.values[i-1])*part/perStep)))
		}
		stops = append(stops, s.value(x))
	}
	return slices.Compact(stops)
}

// around returns the points of a curve that reaches to a value.
func (s span) around(value any) (points []any) {
	places, at := slices.Clone(s.values), s.place(value)
	switch first, last := places[0], places[len(places)-1]; {
	case at > last && first >= 0 && !s.decibels:
		for i := range places {
			places[i] = tidy(places[i] * math.Ceil(at/last))
		}
	case at > last:
		places = append(places, at)
	case at < first && !(s.off && s.place(0.0) == at):
		places = slices.Insert(places, 0, at)
	}
	for _, x := range places {
		points = append(points, s.value(x))
	}
	return points
}
