package figure

import (
	"fmt"
	"slices"
	"strings"

	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

// caseDifferences names every key in which the cases on show differ, since their labels need not.
func (l *layout) caseDifferences() string {
	i := slices.IndexFunc(l.shown, func(d dimension) bool { return d.key == "label" && slices.Contains(d.sets, "label") })
	if i < 0 {
		return ""
	}
	cases := l.shown[i]
	values := make([][]any, len(cases.sets))
	for _, step := range cases.steps {
		s := l.Sweep.At(step.offset)
		for k, p := range output.Pick(&s, cases.sets) {
			values[k] = append(values[k], p.Value)
		}
	}
	return l.differences("cases", cases.sets, values)
}

// varies stands for the value of a group's key that is not the same throughout the figure.
const varies = "swept"

// groupDifferences names every key in which the groups differ.
func (l *layout) groupDifferences() string {
	var keys, all []string
	for _, k := range scenarios.Keys() {
		for g := 0; k.PerGroup && g < len(l.first.Groups); g++ {
			all = append(all, fmt.Sprintf("group.%d.%s", g+1, k.Name))
		}
		if k.PerGroup {
			keys = append(keys, k.Name)
		}
	}
	n := len(l.first.Groups)
	values, differs := make([]any, len(all)), make([]bool, len(keys))
	for _, point := range l.used {
		s := l.Sweep.At(point)
		params := output.Pick(&s, all)
		for i, p := range params {
			if differs[i/n] = differs[i/n] || p.Value != params[i-i%n].Value; values[i] == nil {
				values[i] = p.Value
			} else if values[i] != p.Value {
				values[i] = varies
			}
		}
	}
	byKey := slices.Collect(slices.Chunk(values, n))
	for k := range keys {
		if differs[k] && !differ(byKey[k]) { // each is swept in its own way
			byKey[k][0] = varies + " otherwise"
		}
	}
	return l.differences("groups", keys, byKey)
}

func differ(values []any) bool {
	return slices.ContainsFunc(values, func(v any) bool { return v != values[0] })
}

// differences lists the keys whose values differ, with those values if they are few.
func (l *layout) differences(between string, keys []string, values [][]any) string {
	var named, listed []string
	for k, key := range keys {
		name := nameOf(key, &l.first).inDecibels(slices.Contains(l.Sweep.InDecibels(), key))
		if differ(values[k]) && name.key != "label" && name.key != "name" {
			like := values[k][max(slices.IndexFunc(values[k], func(v any) bool { return v != varies }), 0)]
			named, listed = append(named, key), append(listed, name.setting(like, strings.Join(name.write(values[k]...), ", ")))
		}
	}
	switch {
	case named == nil:
		return ""
	case len(values[0]) > mostSeries || len(values[0])*len(named) > 24:
		return "The " + between + " differ in " + strings.Join(named, ", ")
	}
	return "The " + between + " have " + strings.Join(listed, "; ")
}
