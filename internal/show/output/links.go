package output

import (
	"fmt"
	"iter"
	"slices"
	"strconv"

	"mmrelay/channel"
	"mmrelay/internal/core/caveats"
	"mmrelay/internal/core/digits"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Budgets is a point's link budget. With groups, Links is that of the top level's geometry.
type Budgets struct {
	Params   scenarios.Scenario `json:"params"`
	Links    channel.Budget     `json:"links"`
	Groups   []groupBudget      `json:"groups,omitempty"`
	Success  []success          `json:"success,omitempty"`
	Warnings result.Warnings    `json:"warnings"`
}

type groupBudget struct {
	Name  string         `json:"name"`
	Links channel.Budget `json:"links"`
}

// A success is the chance that one transmission is decoded.
type success struct {
	Link         string  `json:"link"`
	Beam         string  `json:"beam"`
	Directional  int     `json:"directional_interferers"`
	Broadcast    int     `json:"broadcast_interferers"`
	RelaySending bool    `json:"relay_sends"`
	Prob         float64 `json:"p_success"`
}

// NewBudgets finds a valid scenario's links and, if asked, its success probabilities.
func NewBudgets(s scenarios.Scenario, withSuccess bool) *Budgets {
	top := s
	top.Groups = nil
	b := &Budgets{Params: s, Links: rounded(channel.Links(top)[0]), Warnings: caveats.Of(s)}
	for i, links := range channel.Links(s)[:len(s.Groups)] {
		b.Groups = append(b.Groups, groupBudget{s.Groups[i].Name, rounded(links)})
	}
	if !withSuccess {
		return b
	}
	ap, relay := channel.Tables(s)
	each := func(most int, visit func(directional, broadcast int)) {
		for all := range most + 1 {
			for broadcast := range all + 1 {
				visit(all-broadcast, broadcast)
			}
		}
	}
	for i, table := range [...]*channel.Table{ap, relay} {
		link := linkNames[i]
		each(s.UEs-1, func(d, n int) {
			for state := range 2 {
				b.Success = append(b.Success,
					success{link, "directional", d, n, state == 1, digits.Round(table.At(d+1, n).Directional[state], 8)},
					success{link, "broadcast", d, n, state == 1, digits.Round(table.At(d, n+1).Broadcast[state], 8)})
			}
		})
	}
	each(s.UEs, func(d, n int) {
		b.Success = append(b.Success, success{"relay_ap", "directional", d, n, true, digits.Round(ap.At(d, n).Relay, 8)})
	})
	return b
}

// rounded drops the last bits, in which processors differ.
func rounded(b channel.Budget) channel.Budget {
	for _, l := range [...]*channel.Link{&b.UEToAP, &b.UEToRelay, &b.RelayToAP} {
		figures := []*float64{&l.DistanceM, &l.LOSProb, &l.PathLossLOSDB, &l.PathLossNLOSDB}
		for _, beam := range [...]*channel.Beam{&l.Directional, &l.Broadcast} {
			figures = append(figures, &beam.WidthDeg, &beam.GainDB, &beam.AlignedProb, &beam.SNRLOSDB, &beam.SNRNLOSDB, &beam.MissGain)
		}
		for _, x := range figures {
			*x = digits.Round(*x, 12)
		}
	}
	return b
}

var linkNames = [...]string{"ue_ap", "ue_relay", "relay_ap"}

func threeLinks(b channel.Budget) [3]channel.Link {
	return [...]channel.Link{b.UEToAP, b.UEToRelay, b.RelayToAP}
}

// A linkFigure is one number of a link. A broadcast's is missing for the relay.
type linkFigure struct {
	name, unit, format string
	value              float64
	missing            bool
	later              bool // the first release lacked it, and a table shows it only where it is not 0
}

func linkFigures(l channel.Link) []linkFigure {
	figures := []linkFigure{
		{name: "distance_m", unit: "m", format: "%.2f", value: l.DistanceM},
		{name: "p_los", format: "%.4f", value: l.LOSProb},
		{name: "path_loss_los_db", unit: "dB", format: "%.2f", value: l.PathLossLOSDB},
		{name: "path_loss_nlos_db", unit: "dB", format: "%.2f", value: l.PathLossNLOSDB},
		{name: "shadowing_los_db", unit: "dB", format: "%.2f", value: l.ShadowingLOSDB},
		{name: "shadowing_nlos_db", unit: "dB", format: "%.2f", value: l.ShadowingNLOSDB},
	}
	for i, b := range [...]channel.Beam{l.Directional, l.Broadcast} {
		kind, missing := [...]string{"directional.", "broadcast."}[i], b == channel.Beam{}
		figures = append(figures,
			linkFigure{kind + "beamwidth_deg", "°", "%.2f", b.WidthDeg, missing, false},
			linkFigure{kind + "gain_db", "dB", "%.2f", b.GainDB, missing, false},
			linkFigure{kind + "p_aligned", "", "%.4f", b.AlignedProb, missing, false},
			linkFigure{kind + "snr_los_db", "dB", "%.2f", b.SNRLOSDB, missing, false},
			linkFigure{kind + "snr_nlos_db", "dB", "%.2f", b.SNRNLOSDB, missing, false},
			linkFigure{kind + "miss_gain", "", "%.3g", b.MissGain, missing, true})
	}
	return append(figures,
		linkFigure{name: "fading_m_los", format: "%.4g", value: l.FadingLOS, later: true},
		linkFigure{name: "fading_m_nlos", format: "%.4g", value: l.FadingNLOS, later: true})
}

// Linked is the layout of `links`. With success probabilities, its CSV has a row for each.
var Linked = Layout[*Budgets]{
	params:   func(b *Budgets) *scenarios.Scenario { return &b.Params },
	warnings: func(b *Budgets) result.Warnings { return b.Warnings },
	detail:   linksDetail,
	rows: func(b *Budgets) iter.Seq[row] {
		r := newRow(&b.Params)
		if b.Success != nil {
			return successRows(r, b)
		}
		r.budget("", b.Links)
		for i, g := range b.Groups {
			r.budget(fmt.Sprintf("group.%d.", i+1), g.Links)
		}
		return r.finish(b.Warnings)
	},
}

func (r *row) budget(prefix string, b channel.Budget) {
	for i, link := range threeLinks(b) {
		for _, f := range linkFigures(link) {
			if !f.missing {
				r.part(f.later).number(prefix+linkNames[i]+"."+f.name, f.value)
			}
		}
	}
}

func successRows(params row, b *Budgets) iter.Seq[row] {
	return func(yield func(row) bool) {
		for _, s := range b.Success {
			r := row{slices.Clone(params.names), slices.Clone(params.cells), params.later}
			r.add("link", s.Link)
			r.add("beam", s.Beam)
			r.add("directional_interferers", strconv.Itoa(s.Directional))
			r.add("broadcast_interferers", strconv.Itoa(s.Broadcast))
			r.add("relay_sends", strconv.FormatBool(s.RelaySending))
			r.number("p_success", s.Prob)
			if r.finish(b.Warnings); !yield(r) {
				return
			}
		}
	}
}

func linksDetail(pg *page, b *Budgets) {
	pg.heading("Links", &b.Params)
	if b.Groups == nil {
		budgetTable(pg, "", b.Links)
	}
	for i, g := range b.Groups {
		budgetTable(pg, fmt.Sprintf("%.26s", GroupName(g.Name, i)), g.Links)
	}
	if b.Success == nil {
		return
	}
	rows := [][]string{{"", "", "interferers", ""}, {"link", "beam", "directional", "broadcast", "relay", "p_success"}}
	for _, s := range b.Success {
		state := "silent"
		if s.RelaySending {
			state = "sends"
		}
		rows = append(rows, []string{s.Link, s.Beam, strconv.Itoa(s.Directional), strconv.Itoa(s.Broadcast), state, significant(s.Prob, 5)})
	}
	pg.blank()
	pg.grid(rows, 2, 3)
}

func budgetTable(pg *page, title string, b channel.Budget) {
	rows := [][]string{append([]string{title}, linkNames[:]...)}
	off := map[string]bool{}
	for _, f := range linkFigures(b.UEToAP) {
		off[f.name] = f.later && f.value == 0
	}
	for i, link := range threeLinks(b) {
		for j, f := range slices.DeleteFunc(linkFigures(link), func(f linkFigure) bool { return off[f.name] }) {
			if i == 0 {
				rows = append(rows, []string{f.name, none, none, none, f.unit})
			}
			if !f.missing {
				rows[j+1][i+1] = fmt.Sprintf(f.format, f.value)
			}
		}
	}
	pg.blank()
	pg.grid(rows, 1, 2, 3)
}
