package output

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"mmrelay/internal/core/metric"
	"mmrelay/internal/study/compare"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// Compared is the layout of `compare`. A table has a block for each comparison: of all
// metrics if there are few, and else of the main ones.
func Compared(sweep *scenarios.Sweep) Layout[*compare.Comparison] {
	first, identifying := true, Identifying(sweep)
	return Layout[*compare.Comparison]{
		params:   func(c *compare.Comparison) *scenarios.Scenario { return &c.Params },
		warnings: func(c *compare.Comparison) result.Warnings { return c.Warnings },
		rows:     comparedRow,
		detail: func(pg *page, c *compare.Comparison) {
			if first {
				pg.heading("Paired comparison ("+Percent(c.Params.Confidence)+")", &c.Params, slices.Concat(sweep.Varying(), keysOf(c.Base.Differing))...)
				pg.blank()
			}
			if first = false; sweep.Len() > 2 && pg.only == nil {
				pg.only = mainMetrics(&c.Params)
			}
			comparedDetail(pg, c, identifying)
		},
	}
}

func keysOf(params []scenarios.Param) (keys []string) {
	for _, p := range params {
		keys = append(keys, p.Key)
	}
	return keys
}

func comparedDetail(pg *page, c *compare.Comparison, identifying []string) {
	all := keysOf(c.Base.Differing)
	keys := slices.DeleteFunc(slices.Clone(all), func(key string) bool { // a group's keys follow the top level's
		i := strings.LastIndex(key, ".")
		return i > 0 && slices.Contains(all, key[i+1:]) && !slices.Contains(identifying, key)
	})
	if slices.Contains(keys, "label") {
		keys = slices.DeleteFunc(keys, func(key string) bool { return !slices.Contains(identifying, key) })
	}
	at := ""
	if shared := slices.DeleteFunc(slices.Clone(identifying), func(key string) bool { return slices.Contains(keys, key) }); len(shared) > 0 {
		at = "At " + pg.Settings(&c.Params, shared) + ": "
	}
	pg.paragraph("%s%s against the base, %s", at, pg.Settings(&c.Params, keys), pg.Settings(&c.Base.Params, keys))
	if c.Stability != result.Stable || c.Base.Stability != result.Stable {
		pg.paragraph("This point is %s, and the base is %s.", c.Stability, c.Base.Stability)
	}
	rows := [][]string{{"metric", "base", "difference", "percent", "verdict"}}
	list := func(differences compare.Differences, base result.Metrics, source metric.Source) {
		for _, m := range pg.metrics(source, &c.Params, &c.Base.Params) {
			d := cmp.Or(differences[m.Name], &compare.Difference{})
			mean, _ := WithInterval(base[m.Name])
			rows = append(rows, []string{m.Name, mean, Signed(d.Absolute), Signed(d.Percent), d.Verdict})
		}
	}
	list(c.Differences, c.Base.Metrics, metric.Simulation)
	for i, differences := range c.GroupDifferences {
		rows = append(rows, []string{fmt.Sprintf("%.18s:", GroupName(c.Groups[i].Name, i))})
		list(differences, c.Base.Groups[i].Metrics, metric.Group)
	}
	pg.grid(rows)
}

// Signed writes a difference as [Brief] does, with its sign.
func Signed(v *result.Value) string {
	if v == nil {
		return none
	}
	size, sign := *v, "+"
	if v.Mean < 0 {
		size.Mean, size.Low, size.High, sign = -v.Mean, -v.High, -v.Low, "-"
	}
	text := Brief(&size)
	if mean, _, _ := strings.Cut(text, " "); strings.Trim(mean, "0.") == "" {
		sign = " "
	}
	return sign + text
}

func comparedRow(c *compare.Comparison) iter.Seq[row] {
	r := newRow(&c.Params)
	r.text("stability", string(c.Stability))
	r.text("base", Notation(nil).List(c.Base.Differing))
	r.text("base_stability", string(c.Base.Stability))
	add := func(prefix string, own result.Metrics, differences compare.Differences, source metric.Source) {
		for _, m := range metric.From(source) {
			d, name := cmp.Or(differences[m.Name], &compare.Difference{}), prefix+m.Name
			r.value(name, own[m.Name])
			r.value(name+"_difference", d.Absolute)
			r.value(name+"_percent", d.Percent)
			r.text(name+"_verdict", d.Verdict)
		}
	}
	add("", c.Metrics, c.Differences, metric.Simulation)
	for i, differences := range c.GroupDifferences {
		add(fmt.Sprintf("group.%d.", i+1), c.Groups[i].Metrics, differences, metric.Group)
	}
	return r.finish(c.Warnings)
}
