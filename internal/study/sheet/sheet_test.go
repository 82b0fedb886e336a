package sheet

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"mmrelay/internal/dev/testkit"
	"mmrelay/scenarios"
)

// read returns a file's rows in words, or its mistakes.
func read(t *testing.T, scenario, text string) string {
	s, err := Parse("f.csv", strings.NewReader(text), testkit.Sweep(t, scenario))
	if err != nil {
		return err.Error()
	}
	var rows []string
	for i, row := range s.Rows {
		words := fmt.Sprint(s.Sweep.At(i).Changes())
		for j, v := range row.Values {
			if v != nil {
				words += fmt.Sprintf(" %s=%v", s.Columns[j], v.Mean)
			}
			if v != nil && !v.Exact {
				words += fmt.Sprint("±", v.Error)
			}
		}
		rows = append(rows, strings.TrimSpace(words+" "+string(row.Stability)))
	}
	return strings.Join(rows, "; ")
}

func TestReadsAFileHoweverItIsSaved(t *testing.T) {
	const (
		plain = "n_ues,q_u,throughput,delay\n4,0.5,0.9578,5.348\n2,0.25,0.5,\n"
		want  = "[n_ues = 4 q_u = 0.5] throughput=0.9578 delay=5.348 stable; [n_ues = 2 q_u = 0.25] throughput=0.5"
	)
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return testkit.Must(unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t")))(t)
	}
	for form, text := range map[string]string{
		"plain":          plain,
		"a mark, CRLF":   "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":             strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16":         wide(unicode.LittleEndian, unicode.UseBOM),
		"bare UTF-16":    wide(unicode.BigEndian, unicode.IgnoreBOM),
		"decimal commas": "sep=;\n" + strings.NewReplacer(",", ";", ".", ",").Replace(plain),
		"tabs, commas":   strings.NewReplacer(",", "\t", ".", ",").Replace(plain),
		"quoted commas":  "\"N_UES\",\"Q_u\",Throughput,Delay (slots)\n4,\"0,5\",\"0,9578\",\"5,348\"\n2,25%,\"0,5\",#N/A",
		"titles":         "Delay\nM\xfcller's formula, 12 May 2026,,\n\n,,,\n" + plain,
		"a title of two": "Throughput, delay\n" + plain,
		"gaps":           ",n_ues, q_u ,,throughput,delay,,\n\n,4,.5,,9.578E-01, 5.348\n,,,\n,2.0,0.25,,0.5,NaN,,\n\n",
		"pandas":         ",n_ues,q_u,throughput,delay\n0,4,0.5,0.9578,5.348\n1,2,0.25,0.5,\n",
		"NumPy":          "# n_ues q_u throughput delay\n4.000e+00  5.0e-01 0.9578 5.348\n# a remark\n 2 0.25 0.5 nan\n",
		"two files":      "n_ues,q_u,throughput,delay\n4,0.5,0.9578,5.348\nn_ues,q_u,throughput,delay\n2,0.25,0.5\n",
	} {
		if got := read(t, "", text); got != want {
			t.Errorf("%s: %s", form, got)
		}
	}
}

func TestPlacesRowsOverTheScenario(t *testing.T) {
	const cases = "[[case]]\nlabel = \"near\"\nd_ud_m = 40\n[[case]]\nlabel = \"far\"\nd_ud_m = 200\nalpha = 0.5\n"
	for _, c := range [][3]string{
		{"q_u = 0.3", "q_u,delay,delay_error\n,5,0.1\n0.2,Inf,", "[q_u = 0.3] delay=5±0.1 stable; [q_u = 0.2] unstable"},
		{"", "slots;delay\n-;-\n1.000.000;1.234,5\n2 000;1,234.567", "[slots = 1000000] delay=1234.5 stable; [slots = 2000] delay=1234.567 stable"},
		{"", "beta,relay_los,Relay,q_tx\n-90 dB,0,None,0.1", `[relay_los = false beta = 1e-9 relay = "none"] q_tx=0.1`},
		{"[sweep]\nq_u = [0.2, 0.3]", "q_u,q_tx\n0.30000000000000004,0.3\n0.4,0.4", "[q_u = 0.3] q_tx=0.3; [q_u = 0.4] q_tx=0.4"},
		{cases, "label,q_tx\nfar,0.1", `[label = "far" d_ud_m = 200 alpha = 0.5] q_tx=0.1`},
		{cases, "d_ud_m,q_tx\n40,0.1", `[label = "near" d_ud_m = 40] q_tx=0.1`},
		{cases, "d_ud_m,alpha,q_tx\n70,0.1,0.1", `[d_ud_m = 70] q_tx=0.1`},
		{"[[group]]\n[[group]]\nname = \"far\"", "group.FAR.q_u,group_2_delay\n0.2,7\n0.3,8", "group.2.q_u = 0.3 "},
		{"[[group]]\n[[group]]", "q_u,group.2.delay\n0.2,7", "] group.2.delay=7 stable"},
	} {
		if got := read(t, c[0], c[1]); !strings.Contains(got, c[2]) {
			t.Errorf("%q: %s, want %s", c[1], got, c[2])
		}
	}
}

func TestKnowsTheKeysOfAProgramsRules(t *testing.T) {
	rules := scenarios.Rules{{Name: "backoff", ForUE: true, Keys: []scenarios.RuleKey{{Name: "max_backoff", Max: 9, Whole: true}}}}
	base := testkit.Must(rules.Parse("test.toml", strings.NewReader(""), "ue_rule=backoff"))(t)
	s := testkit.Must(Parse("f.csv", strings.NewReader("Max_Backoff,delay\n2,5\n4,6"), base))(t)
	if got := s.Sweep.At(1).RuleValue("max_backoff"); got != 4 {
		t.Errorf("max_backoff is %v", got)
	}
}

func TestNamesTheLineAndTheRemedy(t *testing.T) {
	for _, c := range [][3]string{
		{"", "title\nn_ues,thruput\n1,2", `f.csv:2: unknown column "thruput"; `},
		{"", "N,througput\n1,2", "did you mean n_ues?\nf.csv:1: unknown column \"througput\"; did you mean throughput?"},
		{"", "q_u,delay (ms)\n0.1,2", "want delay, in slots"},
		{"", "group.1.delay\n2", "the scenario has no [[group]]"},
		{"", "delay,Delay\n1,2", "f.csv:1: delay has two columns"},
		{"", "q_u\n0.1", "no column is a metric"},
		{"", "q_u,delay_paper\n0.1,5", "the simulation does not give delay_paper"},
		{"", "q_u,delay\n0.1,NaN", "no row below this header has"},
		{"", "0.1,5\n0.2,6", "f.csv:1: there is no header"},
		{"", strings.Repeat("x,", 500_000), "up to 1,000 keys"},
		{"", "", "there is no header"},
		{"", "PK\x03\x04\x00\x00", "save it as CSV"},
		{"", "q_u,delay\n\n0.1,#DIV/0!", `f.csv:3: delay is "#DIV/0!"; want a number`},
		{"", "q_u,delay\n0.1,1+2i", "want a number"},
		{"", "q_u,throughput\n0.1,Inf", "write NaN for no value"},
		{"", "q_u,delay\n1.5,3", "f.csv:2: q_u is 1.5; want a probability"},
		{"", "q_u,delay\n0,1,3,5", "f.csv:2: the row has 4 cells and the header 2"},
		{"", "q_u,,delay\n0.1,7,3", "name the column"},
		{"", "q_u,delay\n0.1,\"3\n0.2,4", "f.csv:2: a quotation mark"},
		{"", "n_ues;delay\n1.000;3,5", "could be 1000 or a fraction"},
		{"", "n_ues\tdelay\n1,000\t3", "could be 1000 or a fraction"},
		{"", "q_u;delay\n0,1;1.23,5", "want a number"},
		{"", "q_u delay throughput\n0.1 3", "write NaN for no value"},
		{"[sweep]\nq_u = [0.2, 0.3]", "delay\n3", "f.csv:1: the scenario sweeps q_u"},
		{"[sweep]\nq_u = [0.2, 0.3]", "q_u,delay\n,3", "f.csv:2: q_u has no value"},
		{"[[case]]\nq_u = 0.2\n[[case]]\nq_u = 0.3", "delay\n3", "which [[case]]"},
		{"", "delay\n" + strings.Repeat("x\n1\n", 20), "stopped after 10 mistakes"},
		{"", "delay\n" + strings.Repeat("1\n", maxRows+1), "f.csv:10002: the file has more rows than the limit"},
		{"", strings.Repeat("1", maxBytes+1), "the limit of 4 MiB"},
	} {
		if got := read(t, c[0], c[1]); !strings.Contains(got, c[2]) {
			t.Errorf("%.60q: %.300s, want %s", c[1], got, c[2])
		}
	}
}

func TestTheSweepHasExactlyTheRowsPoints(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		first := testkit.Random(rapid.IntRange(0, 1000).Draw(t, "first"), testkit.Features{Alignment: true, Unanalysable: true, Radio: true, Timeliness: true})
		points := []scenarios.Scenario{first}
		for range rapid.IntRange(0, 3).Draw(t, "more") {
			s := first
			s.Label, s.AttemptProb = rapid.SampledFrom([]string{"", "a", `"β" \ #`}).Draw(t, "label"), rapid.Float64Range(0, 1).Draw(t, "q_u")
			if s.Groups = append([]scenarios.Group(nil), s.Groups...); s.Groups != nil {
				s.Groups[0].UEs = rapid.IntRange(1, 3).Draw(t, "n_ues")
			}
			points = append(points, s)
		}
		sweep, err := sweepOf("f.csv", points)
		if err != nil || sweep.Len() != len(points) {
			t.Fatal(err)
		}
		for i, want := range points {
			if diff := cmp.Diff(want.Params(), sweep.At(i).Params()); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

func TestReadsEveryNumberBack(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		x, mark := rapid.Float64Range(-1e9, 1e9).Draw(t, "x"), rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		cell := strings.Replace(strconv.FormatFloat(x, rapid.SampledFrom([]byte("fEg")).Draw(t, "format"), -1, 64), ".", mark, 1)
		if got, err := notation(mark).number(cell); err != nil || got != x {
			t.Fatalf("%s is read as %v: %v", cell, got, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add("title\nn_ues;q_u;delay;delay_error\n4;0,5;5,3;0,1\n")
	f.Add(",q_u,stability\n0,0.1,stable\n")
	base := testkit.Sweep(f, "")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := Parse("f.csv", strings.NewReader(text), base); err == nil && s.Sweep.Len() != len(s.Rows) {
			t.Errorf("%d points for %d rows", s.Sweep.Len(), len(s.Rows))
		} else if err != nil && !strings.HasPrefix(err.Error(), "f.csv") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
