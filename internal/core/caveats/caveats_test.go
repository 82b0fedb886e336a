package caveats

import (
	"strings"
	"testing"

	"mmrelay/internal/dev/testkit"
	"mmrelay/scenarios"
)

func TestWarningsNameTheKey(t *testing.T) {
	for settings, key := range map[string]string{
		"": "", "channel=rma h_relay_m=10": "", "channel=inh-open": "", "channel=uma h_ap_m=25": "", "relay=none q_uf=1 q_ur=0 d_ur_m=1": "",
		"channel=uma": "h_ap_m", "channel=rma h_relay_m=10 carrier_ghz=60": "carrier_ghz", "d_ur_m=5": "d_ur_m", "h_ue_m=1.2": "h_ue_m",
		"channel=rma": "h_relay_m", "d_ur_m=150": "h_relay_m", "d_ur_m=90": "", "carrier_ghz=5 d_ur_m=12": "below 6 GHz",
		"channel=uma h_ap_m=25 h_ue_m=22.5 d_ur_m=150": "h_ue_m = 22.5 is above h_relay_m", "channel=inh-open h_ue_m=2": "",
		"relay=none": "q_ur = 0", "relay=none q_uf=0": "q_uf = 1", "relay=none q_uf=0 sigma_deg=5": "",
		"channel=inh-mixed d_ud_m=160 d_ur_m=100": "d_ud_m", "d_ur_m=48 theta_rd_deg=3": "theta_rd_deg", "h_relay_m=5": "h_relay_m",
	} {
		got := Of(testkit.Scenario(t, settings))
		if key == "" && len(got) > 0 || key != "" && (len(got) != 1 || !strings.Contains(got[0].Message, key)) {
			t.Errorf("%s: want a warning of %q, got %v", settings, key, got)
		}
	}
}

func TestBuiltinsAreSound(t *testing.T) {
	for _, name := range scenarios.Builtins() {
		sweep := testkit.Must(scenarios.Load(name))(t)
		for i := range sweep.Len() {
			if got := Of(sweep.At(i)); got != nil {
				t.Errorf("%s: %v", name, got)
				break
			}
		}
	}
}
