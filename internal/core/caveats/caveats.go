// Package caveats finds the warnings that a scenario's settings alone call for.
package caveats

import (
	"fmt"
	"math"

	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A validity is where TR 38.901 vouches for an environment's formulas.
type validity struct {
	ground, direct interval
	nlosGround     interval
	base, terminal interval
	carrier        interval
}

type interval struct{ low, high float64 }

var (
	anything = interval{0, math.Inf(1)}
	office   = validity{
		ground: anything, direct: interval{1, 150}, nlosGround: anything,
		base: anything, terminal: anything, carrier: interval{0.5, 100},
	}
	validities = map[string]validity{
		"umi": urbanValidity(10), "uma": urbanValidity(25), "inh-mixed": office, "inh-open": office,
		"rma": {
			ground: interval{10, 10_000}, direct: anything, nlosGround: interval{10, 5000},
			base: interval{10, 150}, terminal: interval{1, 10}, carrier: interval{0.5, 30},
		},
	}
)

func urbanValidity(baseM float64) validity {
	return validity{
		ground: interval{10, 5000}, direct: anything, nlosGround: interval{10, 5000},
		base: interval{baseM, baseM}, terminal: interval{1.5, 22.5}, carrier: interval{0.5, 100},
	}
}

func (r interval) String() string {
	if r.low == r.high {
		return fmt.Sprint(r.low)
	}
	return fmt.Sprintf("%v to %v", r.low, r.high)
}

// Of returns a valid scenario's idle keys, and its values outside the standard's ranges.
func Of(s scenarios.Scenario) []result.Warning {
	var warnings []result.Warning
	for _, note := range s.IdleKeys() {
		warnings = append(warnings, result.Warning{Code: "idle-key", Message: note})
	}
	check := func(what string, value float64, unit string, r interval) {
		if value < r.low*(1-1e-9) || value > r.high*(1+1e-9) {
			warnings = append(warnings, result.Warning{Code: "outside-standard", Message: fmt.Sprintf(
				"%s is %.4g %s, but TR 38.901 gives %q for %s %[3]s; its formulas are extrapolated",
				what, value, unit, s.Channel, r)})
		}
	}
	valid := validities[s.Channel]
	checkPath := func(what string, groundM, riseM float64, ground interval) {
		check(what, groundM, "m", ground)
		check(what+", with the heights,", math.Hypot(groundM, riseM), "m", valid.direct)
	}

	check("carrier_ghz", s.CarrierGHz, "GHz", valid.carrier)
	check("h_ap_m", s.APHeightM, "m", valid.base)
	check("h_ue_m", s.UEHeightM, "m", valid.terminal)
	hasRelay := s.Relay != "none"
	for i, p := range model.Derive(s).Populations {
		group := ""
		if len(s.Groups) > 0 {
			group = fmt.Sprintf("group.%d.", i+1)
		}
		checkPath(group+"d_ud_m", p.APDistanceM, s.APHeightM-s.UEHeightM, valid.nlosGround)
		if hasRelay {
			checkPath(group+"d_ur_m", p.RelayDistanceM, s.RelayHeightM-s.UEHeightM, valid.nlosGround)
		}
	}
	if !hasRelay {
		return warnings
	}
	ground := valid.nlosGround
	if s.RelayLOS {
		ground = valid.ground
	}
	checkPath("the distance from relay to AP (set by theta_rd_deg, d_ur_m and d_ud_m)", model.RelayToAPM(&s), s.APHeightM-s.RelayHeightM, ground)
	// The default relay is lower than any base station. The manual says so, once.
	if s.RelayHeightM != scenarios.Default().RelayHeightM {
		check("h_relay_m, as a receiver,", s.RelayHeightM, "m", valid.base)
		check("h_relay_m, as a sender,", s.RelayHeightM, "m", valid.terminal)
	}
	return warnings
}
