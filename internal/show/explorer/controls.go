package explorer

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

// foremost are the keys whose controls do not fold away.
var foremost = []string{"n_ues", "q_u", "q_uf", "q_ur", "beta", "sigma_deg", "beamwidth_deg", "align_slots"}

// A control sets one key. Its Name is as in [scenarios.Scenario.Params].
type control struct {
	scenarios.Key
	Group string // whose key it is, if not the top level's
	span  span
}

// A subject is a heading with its controls.
type subject struct {
	Title    string
	Open     bool
	Controls []control
}

// Axes are the controls along whose keys a curve can run.
func (s subject) Axes() []control {
	return slices.DeleteFunc(slices.Clone(s.Controls), func(c control) bool { return !c.HasCurve() })
}

// subjectsOf lays out a control for every key of a scenario.
func subjectsOf(s scenarios.Scenario) []subject {
	first := subject{Title: "Start here", Open: true, Controls: make([]control, len(foremost))}
	var groups, rest []subject
	for i, g := range s.Groups {
		groups = append(groups, subject{Title: output.GroupName(g.Name, i)})
	}
	for _, heading := range s.Rules.Subjects() {
		folded := subject{Title: heading.Title}
		for _, key := range heading.Keys {
			c := control{Key: key, span: spanOf(key, s.Rules)}
			if i := slices.Index(foremost, key.Name); i >= 0 {
				first.Controls[i] = c
			} else {
				folded.Controls = append(folded.Controls, c)
			}
			for g := 0; key.PerGroup && g < len(groups); g++ {
				c.Name, c.Group = fmt.Sprintf("group.%d.%s", g+1, key.Name), groups[g].Title
				groups[g].Controls = append(groups[g].Controls, c)
			}
		}
		rest = append(rest, folded)
	}
	return slices.Concat([]subject{first}, groups, rest)
}

// Words name the control for people.
func (c control) Words() string {
	words, _, _ := strings.Cut(c.Meaning, ":")
	if words == "" {
		return c.Name
	}
	return words
}

// Detail is the rest of the key's meaning.
func (c control) Detail() string {
	_, detail, _ := strings.Cut(c.Meaning, ": ")
	return detail
}

// Lettering parts the symbol into its letter and its subscript.
func (c control) Lettering() []string { return strings.SplitN(c.Symbol, "_", 2) }

// IsChoice reports whether the key takes nothing but its Choices.
func (c control) IsChoice() bool { return c.Choices != nil && c.Unit == "" }

// HasCurve reports whether a curve can run along the key.
func (c control) HasCurve() bool { return c.IsChoice() || c.span.values != nil }

// Stops are the texts that its slider gives, if it has one.
func (c control) Stops() (texts []string) {
	for _, value := range c.span.stops() {
		texts = append(texts, c.text(value))
	}
	return texts
}

// A reading is what a control shows.
type reading struct {
	Text string `json:"text"`
	Stop int    `json:"stop"` // the slider's nearest
}

func (c control) reading(value any) reading {
	r, nearest := reading{Text: c.text(value)}, math.Inf(1)
	for i, stop := range c.span.stops() {
		if gap := math.Abs(c.span.place(stop) - c.span.place(value)); gap < nearest {
			r.Stop, nearest = i, gap
		}
	}
	return r
}

// text writes a value as a user would type it: in decibels, where that is short and loses nothing.
func (c control) text(value any) string {
	if word, isWord := value.(string); isWord {
		return word
	}
	if db := math.Round(10*c.span.place(value)) / 10; c.span.decibels && !math.IsInf(db, 0) && c.span.value(db) == value {
		return literal(db) + " dB"
	}
	return literal(value)
}

// literal writes a value in TOML.
func literal(value any) string {
	return strings.TrimPrefix(scenarios.Param{Value: value}.String(), " = ")
}

// param reads a typed text as --set does, but never as a list or a range.
func (c control) param(text string) scenarios.Param {
	if c.Choices == nil && c.Default == "" {
		return scenarios.Param{Key: c.Name, Value: text}
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && x < 1<<53 {
		return scenarios.Param{Key: c.Name, Value: x}
	}
	return scenarios.Param{Key: c.Name, Value: strings.Trim(text, `"'`)}
}
