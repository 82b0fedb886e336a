package explorer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mmrelay/internal/batch/shell"
	"mmrelay/scenarios"
)

// A script is a scenario as a command takes it, complete in itself. The page
// works from what a script parses to, so its numbers are those of the commands that it shows.
type script struct {
	*Explorer
	top    []scenarios.Param
	tables string // the [[group]] and [[case]] tables
	axis   string // KEY=VALUES, for curves
}

// caseLabels name a view's settings, in their order.
var caseLabels = [...]string{"now", "pinned"}

// pointScript states the settings as one point each.
func (v *view) pointScript(r round, settings ...setting) script {
	var stated [][]scenarios.Param
	for _, s := range settings {
		stated = append(stated, statements(r.of(s.Scenario), nil))
	}
	return v.script(stated)
}

// curveScript states the view's curves.
func (v *view) curveScript(r round) script {
	var stated [][]scenarios.Param
	for _, s := range v.settings() {
		// A group that does not follow the top level along the curve must say so, even where the two are equal.
		var held []string
		for g := 1; v.x.PerGroup && v.x.Group == "" && g <= len(s.Groups); g++ {
			key := fmt.Sprintf("group.%d.%s", g, v.x.Name)
			if slices.ContainsFunc(v.along, func(value any) bool {
				moved, err := v.moved(s, value)
				return err == nil && valueOf(moved, key) != value
			}) {
				held = append(held, key)
			}
		}
		stated = append(stated, slices.DeleteFunc(statements(r.of(s.Scenario), held), func(p scenarios.Param) bool { return p.Key == v.x.Name }))
	}
	s := v.script(stated)
	s.axis = v.x.Name + "=" + v.x.series(v.along)
	return s
}

// statements returns what a file must say to give a scenario, and the held keys besides.
func statements(s scenarios.Scenario, held []string) []scenarios.Param {
	unsaid := map[string]any{}
	for _, k := range s.Rules.Keys() {
		unsaid[k.Name] = k.Default
	}
	plain := s
	plain.Groups = slices.Repeat([]scenarios.Group{s.NewGroup()}, len(s.Groups))
	for _, p := range plain.Params()[len(unsaid):] {
		unsaid[p.Key] = p.Value
	}
	return slices.DeleteFunc(s.Params(), func(p scenarios.Param) bool { return p.Value == unsaid[p.Key] && !slices.Contains(held, p.Key) })
}

// script lays out one list of statements, or two as the cases of caseLabels.
func (v *view) script(stated [][]scenarios.Param) script {
	s, groups, cases := script{Explorer: v.Explorer}, make([]string, len(v.now.Groups)), ""
	isShared := func(p scenarios.Param) bool {
		return len(stated) == 1 || p.Key != "label" && slices.Contains(stated[0], p) && slices.Contains(stated[1], p)
	}
	for _, p := range stated[0] {
		var g int
		switch _, err := fmt.Sscanf(p.Key, "group.%d.", &g); {
		case !isShared(p):
		case err != nil:
			s.top = append(s.top, p)
		default:
			groups[g-1] += p.Key[strings.LastIndex(p.Key, ".")+1:] + " = " + v.controls[p.Key].literal(p.Value) + "\n"
		}
	}
	for i := 0; len(stated) > 1 && i < len(stated); i++ {
		own := slices.DeleteFunc(slices.Clone(stated[i]), func(p scenarios.Param) bool { return isShared(p) || p.Key == "label" })
		cases += "[[case]]\n" + v.lines(slices.Insert(own, 0, scenarios.Param{Key: "label", Value: caseLabels[i]}))
	}
	for _, lines := range groups {
		s.tables += "[[group]]\n" + lines
	}
	s.tables += cases
	return s
}

func (e *Explorer) lines(params []scenarios.Param) (text string) {
	for _, p := range params {
		text += p.Key + " = " + e.controls[p.Key].literal(p.Value) + "\n"
	}
	return text
}

// literal is text, in TOML.
func (c control) literal(value any) string {
	if text := c.text(value); text != literal(value) {
		return literal(text)
	}
	return literal(value)
}

// series writes a curve's values: as a range if they are evenly spaced, and otherwise as a list.
func (c control) series(values []any) string {
	var written []string
	step, even := 0.0, len(values) > 2 && !c.IsChoice()
	for i, value := range values {
		written = append(written, c.literal(value))
		if even && i > 0 {
			gap := float64(float32(c.span.place(value) - c.span.place(values[i-1])))
			even = (i == 1 || gap == step) && c.span.decibels == strings.Contains(written[i-1], "dB")
			step = gap
		}
	}
	if last := written[len(written)-1]; even && c.span.decibels == strings.Contains(last, "dB") {
		return fmt.Sprintf("{from=%s,to=%s,points=%d}", written[0], last, len(values))
	}
	return "[" + strings.Join(written, ",") + "]"
}

// bare matches the texts that --set reads without quotes.
var bare = regexp.MustCompile(`^([a-z-]+|[-0-9.]+ dB)$`)

func (s script) overrides() (overrides []string) {
	for _, p := range s.top {
		c := s.controls[p.Key]
		text := c.text(p.Value)
		if !bare.MatchString(text) {
			text = c.literal(p.Value)
		}
		overrides = append(overrides, p.Key+"="+text)
	}
	if s.axis != "" {
		overrides = append(overrides, s.axis)
	}
	return overrides
}

func (s script) parse() (*scenarios.Sweep, error) {
	return s.sweep.At(0).Rules.Parse("the page", strings.NewReader(s.tables), s.overrides()...)
}

// command writes a command line for a POSIX shell. Tables go to its standard input.
func (s script) command(name string, flags ...string) string {
	words, input := []string{s.Program, name}, ""
	if s.tables != "" {
		words, input = append(words, "-"), " <<'END'\n"+s.tables+"END"
	}
	for _, override := range s.overrides() {
		words = append(words, "--set", override)
	}
	return shell.Join(append(words, flags...)...) + input
}

// file writes a script without curves as a scenario file.
func (s script) file() string {
	return strings.TrimLeft(s.lines(s.top)+strings.ReplaceAll("\n"+s.tables, "\n[[", "\n\n[[")[1:], "\n")
}
