package caveats

import (
	"strings"
	"testing"

	"mmrelay/internal/dev/testkit"
)

func TestWarningsNameTheKey(t *testing.T) {
	for settings, key := range map[string]string{
		"": "", "channel=rma": "", "channel=inh-open": "", "channel=uma h_ap_m=25": "", "relay=none d_ur_m=1": "",
		"channel=uma": "h_ap_m", "channel=rma carrier_ghz=60": "carrier_ghz", "d_ur_m=5": "d_ur_m", "h_ue_m=30": "h_ue_m",
		"channel=inh-mixed d_ud_m=160 d_ur_m=100": "d_ud_m", "d_ur_m=48 theta_rd_deg=3": "theta_rd_deg", "h_relay_m=5": "h_relay_m",
	} {
		got := Of(testkit.Scenario(t, settings))
		if key == "" && len(got) > 0 || key != "" && (len(got) != 1 || !strings.Contains(got[0].Message, key)) {
			t.Errorf("%s: want a warning of %q, got %v", settings, key, got)
		}
	}
}
