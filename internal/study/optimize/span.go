package optimize

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mmrelay/scenarios"
)

// A span is the range in which a key is searched. A coordinate from 0 to 1 runs through it.
type span struct {
	key       string
	low, high float64
	min, max  float64 // that the key takes
	whole     bool
	swept     bool

	log    bool
	offset float64 // added before the logarithm, for a range that starts at 0
	power  float64 // of the coordinate, if not log
}

// widest bounds the range of a key that is not swept.
const widest = 1000

// spanOf returns the range of a key's axis, or else all that it takes. Its error reads on from --over.
func spanOf(sweep *scenarios.Sweep, name string) (span, error) {
	first := sweep.At(0)
	value := valueOf(&first, name)
	if value == nil {
		return span{}, fmt.Errorf("has %q, which is not a key of this scenario; `mmrelay help keys` lists them", name)
	}
	var key scenarios.Key
	for _, subject := range first.Rules.Subjects() {
		for _, k := range subject.Keys {
			if k.Name != name[strings.LastIndex(name, ".")+1:] {
				continue
			}
			if key = k; slices.ContainsFunc(subject.Keys, func(k scenarios.Key) bool { return k.Name == "seed" }) {
				return span{}, fmt.Errorf("has %s, which belongs to the run and not to the network", name)
			}
		}
	}
	if math.IsNaN(number(value)) {
		return span{}, fmt.Errorf("has %s, which is not a number; sweep it, and use compare", name)
	}
	r := span{key: name, low: key.Min, high: min(key.Max, max(widest, 10*number(value), 10*key.Min)), min: key.Min, max: key.Max, power: 1}
	_, r.whole = value.(int64)
	smallest := 1.0 // the least value above 0 that matters
	switch name {
	case "beta":
		smallest = 1e-14
	case "buffer", "deadline_slots": // where 0 is not small, but none
		r.low, r.min = 1, 1
	}
	for _, a := range sweep.Axes() {
		if a.Key != name {
			continue
		}
		r.low, r.high, smallest, r.swept, r.log = math.Inf(1), math.Inf(-1), math.Inf(1), true, a.Log || a.Decibels
		for _, v := range a.Values {
			x := number(v)
			if r.low, r.high = min(r.low, x), max(r.high, x); x > 0 {
				smallest = min(smallest, x)
			}
		}
	}
	if r.low > 0 {
		smallest = r.low
	} else {
		r.offset = smallest
	}
	r.log = r.log || r.low >= 0 && r.high >= widest*smallest
	return r, nil
}

// at returns the value at a coordinate.
func (r span) at(x float64) float64 {
	value := r.low + (r.high-r.low)*math.Pow(x, r.power)
	switch {
	case x <= 0:
		return r.low
	case x >= 1:
		return r.high
	case r.log:
		value = (r.low+r.offset)*math.Pow((r.high+r.offset)/(r.low+r.offset), x) - r.offset
	}
	if r.whole {
		return math.Round(value)
	}
	return value
}

// coordinate is the inverse of at.
func (r span) coordinate(value float64) float64 {
	switch {
	case r.low == r.high:
		return 0
	case r.log:
		return math.Log((value+r.offset)/(r.low+r.offset)) / math.Log((r.high+r.offset)/(r.low+r.offset))
	}
	return math.Pow((value-r.low)/(r.high-r.low), 1/r.power)
}

func (r span) holds(value float64) bool { return r.low <= value && value <= r.high }

// resolve stretches the range so that a small value lies at least a quarter of the way along.
func (r *span) resolve(value float64) {
	if value > r.low && value < r.high {
		r.power = max(1, math.Log((value-r.low)/(r.high-r.low))/math.Log(0.25))
	}
}

// valueOf returns a key's value, or nil if the scenario has no such key.
func valueOf(s *scenarios.Scenario, key string) any {
	for _, p := range s.Params() {
		if p.Key == key {
			return p.Value
		}
	}
	return nil
}

// number returns a key's value if it is a number, and else NaN.
func number(value any) float64 {
	switch v := value.(type) {
	case int64:
		return float64(v)
	case float64:
		return v
	}
	return math.NaN()
}
