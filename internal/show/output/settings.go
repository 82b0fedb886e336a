package output

import (
	"math"
	"slices"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/scenarios"
)

// A Notation writes settings for people. It lists the keys to write in decibels, as [scenarios.Sweep.InDecibels] does.
type Notation []string

func (n Notation) of(p scenarios.Param) scenarios.Param {
	if ratio, _ := p.Value.(float64); ratio > 0 && slices.Contains(n, p.Key) {
		p.Value = digits.ForPeople(10*math.Log10(ratio), 'g', 6) + " dB"
	}
	return p
}

// Describe says how a scenario differs from the default, in its other keys than these.
func (n Notation) Describe(s *scenarios.Scenario, leaveOut ...string) string {
	var settings []string
	for _, change := range s.Changes() {
		if change.Key != "name" && !slices.Contains(leaveOut, change.Key) && !strings.HasPrefix(change.Key, "group.") {
			settings = append(settings, n.of(change).String())
		}
	}
	if len(s.Groups) > 0 {
		settings = append(settings, Count(len(s.Groups), "group"))
	}
	if settings == nil {
		return "the default network"
	}
	return "the network with " + strings.Join(settings, ", ")
}

// Settings writes a point's values of some keys, as in "n_ues = 4, q_u = 0.5".
func (n Notation) Settings(s *scenarios.Scenario, keys []string) string { return n.List(Pick(s, keys)) }

// List writes parameters as Settings does.
func (n Notation) List(params []scenarios.Param) string {
	var settings []string
	for _, p := range params {
		settings = append(settings, n.of(p).String())
	}
	return strings.Join(settings, ", ")
}

// Short writes a parameter's value without quotes, and with at most six digits.
func (n Notation) Short(p scenarios.Param) string {
	switch v := n.of(p).Value.(type) {
	case float64:
		return significant(v, 6)
	case string:
		return v
	}
	return strings.TrimPrefix(p.String(), p.Key+" = ")
}

// Pick returns a point's parameters of those keys, in their order.
func Pick(s *scenarios.Scenario, keys []string) []scenarios.Param {
	params, picked := s.Params(), make([]scenarios.Param, len(keys))
	for i, key := range keys {
		picked[i] = params[slices.IndexFunc(params, func(p scenarios.Param) bool { return p.Key == key })]
	}
	return picked
}
