package scenarios

import "strings"

// subjects groups the keys for people. The table of keys keeps their order in results.
var subjects = []struct{ title, keys string }{
	{"UEs and traffic", "n_ues q_u q_uf q_ur traffic arrival_rate ue_rule"},
	{"Relay", "relay q_r beta buffer relay_rule"},
	{"Beams and alignment", "beamwidth_deg sigma_deg error_coherence_slots side_lobe alignment align_slots directions pilots_per_slot"},
	{"Places", "d_ud_m d_ur_m theta_rd_deg h_ap_m h_relay_m h_ue_m"},
	{"Channel", "channel carrier_ghz relay_los los_coherence_slots shadowing fading_m_los fading_m_nlos"},
	{"Decoding", "tx_power_dbm noise_dbm gamma_db alpha decoder"},
	{"Timeliness", "deadline_slots age"},
	{"The run", "slots warmup replications seed confidence precision max_slots name label"},
}

// A Subject is a heading, with the keys that belong under it.
type Subject struct {
	Title string
	Keys  []Key
}

// Subjects lists the same keys as [Rules.Keys], grouped for people to read.
func (rules Rules) Subjects() (list []Subject) {
	all := rules.Keys()
	byName := map[string]Key{}
	for _, k := range all {
		byName[k.Name] = k
	}
	if own := all[len(keys):]; len(own) > 0 {
		list = append(list, Subject{"This program's rules", own})
	}
	for _, s := range subjects {
		subject := Subject{Title: s.title}
		for name := range strings.FieldsSeq(s.keys) {
			subject.Keys = append(subject.Keys, byName[name])
		}
		list = append(list, subject)
	}
	return list
}
