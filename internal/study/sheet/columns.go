package sheet

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"

	"mmrelay/internal/core/metric"
	"mmrelay/scenarios"
)

// A column says what a name in the header stands for.
type column struct {
	role role
	name string
	unit string
	key  scenarios.Key // of a keyColumn
	of   Column        // of a valueColumn or an errorColumn
}

type role int

const (
	passedOver role = iota // one that mmrelay's own CSV has, or a row number
	unnamed
	keyColumn
	valueColumn
	errorColumn
	stabilityColumn
	unsimulated // a metric of the analysis alone
)

var (
	nameSeparators = regexp.MustCompile(`[\s\x{a0}._-]+`)
	withUnit       = regexp.MustCompile(`^(.*?)\s*[(\[](.*)[)\]]$`)
)

// plain drops what does not tell two names apart. MATLAB, for one, turns dots into underscores.
func plain(name string) string {
	return nameSeparators.ReplaceAllString(strings.ToLower(strings.TrimSpace(width.Fold.String(name))), "_")
}

// knownColumns returns the columns that a file over the scenario may have, by their plain names.
func knownColumns(base *scenarios.Sweep) map[string]column {
	first, known := base.At(0), map[string]column{"stability": {role: stabilityColumn, name: "stability"}}
	for _, name := range [...]string{"warnings", "run_slots", "run_warmup", "unstable_queues"} {
		known[name] = column{name: name}
	}
	for group := range len(first.Groups) + 1 {
		prefixes := []string{""}
		if group > 0 {
			prefixes = []string{fmt.Sprintf("group.%d.", group), "group." + first.Groups[group-1].Name + "."}
		}
		add := func(name string, c column) {
			c.name = prefixes[0] + name
			known[plain(c.name)] = c
			if alias := plain(prefixes[len(prefixes)-1] + name); known[alias].name == "" && !strings.Contains(prefixes[len(prefixes)-1], "..") {
				known[alias] = c
			}
		}
		for _, m := range metric.All {
			c := column{role: valueColumn, unit: m.Unit, of: Column{m.Name, group}}
			if group > 0 && m.From&metric.Group == 0 {
				continue
			}
			for _, suffix := range [...]string{"_low", "_high", "_exact", "_error"} {
				add(m.Name+suffix, column{})
			}
			if m.From&metric.Simulation == 0 {
				add(m.Name, column{role: unsimulated})
				continue
			}
			add(m.Name, c)
			c.role = errorColumn
			add(m.Name+"_error", c)
		}
		for _, k := range first.Rules.Keys() {
			if group == 0 || k.PerGroup {
				add(k.Name, column{role: keyColumn, unit: k.Unit, key: k})
			}
		}
	}
	return known
}

// find looks a name up. It may be followed by its own unit, in brackets.
func (r *reader) find(name string) (column, bool) {
	if parts := withUnit.FindStringSubmatch(name); parts != nil {
		c, ok := r.known[plain(parts[1])]
		return c, ok && c.unit != "" && plain(parts[2]) == plain(c.unit)
	}
	c, ok := r.known[plain(name)]
	return c, ok
}

func (r *reader) readHeader(t table) (columns []column) {
	var skipped []string
	for i, name := range t.header.cells {
		c, ok := r.find(name)
		switch {
		case i == 0 && (name == "" || name == "Unnamed: 0") && t.numbersRows():
		case name == "":
			c.role = unnamed
		case !ok:
			r.mistake(t.header.line, "unknown column %s; %s", quoted(name), r.remedy(name))
		case slices.ContainsFunc(columns, func(earlier column) bool { return earlier.name == c.name }):
			r.mistake(t.header.line, "%s has two columns; keep one", c.name)
		case c.role == keyColumn:
			r.Keys = append(r.Keys, c.name)
		case c.role == valueColumn:
			r.Columns = append(r.Columns, c.of)
		case c.role == unsimulated:
			skipped = append(skipped, c.name)
		}
		columns = append(columns, c)
	}
	const rename = "to test such a formula, name its column after a simulated metric, such as delay"
	switch {
	case r.mistakes != nil:
	case r.Columns == nil && skipped != nil:
		r.mistake(t.header.line, "the simulation does not give %s; %s", strings.Join(skipped, ", "), rename)
	case r.Columns == nil && !slices.ContainsFunc(columns, func(c column) bool { return c.role == stabilityColumn }):
		r.mistake(t.header.line, "no column is a metric; add one such as throughput or delay (`mmrelay help metrics` lists them)")
	case skipped != nil:
		r.Notes = append(r.Notes, fmt.Sprintf("%s: passing over %s, which the simulation does not give; %s", r.name, strings.Join(skipped, ", "), rename))
	}
	return columns
}

// numbersRows reports whether the first column counts the rows, as pandas and R write it.
func (t table) numbersRows() bool {
	from := 0
	for i, row := range t.rows {
		n, err := strconv.Atoi(row.cells[0])
		if i == 0 {
			from = min(n, 1)
		}
		if err != nil || n != from+i {
			return false
		}
	}
	return true
}

// remedy guesses what an unknown column was meant to be.
func (r *reader) remedy(name string) string {
	if parts := withUnit.FindStringSubmatch(name); parts != nil {
		if c, ok := r.known[plain(parts[1])]; ok && c.unit != "" {
			return fmt.Sprintf("want %s, in %s", c.name, c.unit)
		}
		name = parts[1]
	}
	name = plain(name)
	if groups := len(r.base.At(0).Groups); strings.HasPrefix(name, "group_") && groups == 0 {
		return "the scenario has no [[group]]; name one that has, before --against"
	}
	best, least := "", min(len(name)/2, 2)+1
	for _, other := range slices.Sorted(maps.Keys(r.known)) {
		c := r.known[other]
		if c.role == passedOver || c.role == errorColumn || len(name) > 100 {
			continue
		}
		slips := levenshtein.ComputeDistance(name, other)
		if strings.HasPrefix(other, name+"_") || strings.HasPrefix(name, other+"_") {
			slips = min(slips, 1)
		}
		if name == plain(c.key.Symbol) {
			slips = 0
		}
		if slips < least {
			best, least = c.name, slips
		}
	}
	if best != "" {
		return "did you mean " + best + "?"
	}
	return "rename or remove it; `mmrelay help keys` and `mmrelay help metrics` list the names"
}
