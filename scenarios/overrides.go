package scenarios

import (
	"slices"
	"strings"
)

// readOverride applies one KEY=VALUE.
func (r *reader) readOverride(override string) {
	name, written, ok := strings.Cut(override, "=")
	if name, written = fold(name), strings.TrimSpace(written); !ok || written == "" {
		r.add(overridePlace, "cannot read `%s`: want KEY=VALUE", printable(override))
		return
	}
	e := &entry{key: name, at: overridePlace, value: written}
	if name == "case.label" { // it renames every case, where label picks among them
		name = "label"
	}
	to, ok := r.findTarget(e, strings.TrimPrefix(name, "sweep."))
	if !ok {
		return
	}
	// Anything else stays text, which every key reads, and where # starts no comment.
	if strings.ContainsRune(`[{"'`+curlyDouble+curlySingle, []rune(written)[0]) {
		parsed, s := &table{}, scanner{rest: to.key.Name + " = " + written}
		if statement, err := s.next(); err != nil {
			r.add(overridePlace, "%s: %v", to, err)
		} else {
			parsed.assign(statement, overridePlace, &r.mistakes)
		}
		if len(parsed.entries) == 0 {
			return
		}
		e.value = parsed.entries[0].value
	} else if x, isNumber := readNumber(written, ""); isNumber && to.key.kind != textKind && x < 1<<53 {
		e.value = x
	}
	if e.key == "label" && len(r.labels()) > 0 {
		r.pickCases(to, e)
	} else {
		r.replace(to, e)
	}
}

// replace makes an entry all that the sweep says of its target.
func (r *reader) replace(to target, e *entry) {
	same := func(x setting) bool { return x.target == to }
	r.base = slices.DeleteFunc(r.base, same)
	for i := range r.cases {
		r.cases[i] = slices.DeleteFunc(r.cases[i], same)
	}
	position := r.axisOf(to)
	if position >= 0 {
		r.axes = slices.Delete(r.axes, position, position+1)
	} else {
		position = len(r.axes)
	}
	if !isSeries(e.value) {
		if x, ok := r.readSetting(to, e); ok {
			r.base = append(r.base, x)
		}
	} else if a, ok := r.readAxis(to, e); ok {
		r.axes = slices.Insert(r.axes, position, a)
	}
}

func labelOf(settings []setting) (label any) {
	if i := slices.IndexFunc(settings, func(x setting) bool { return x.key.Name == "label" }); i >= 0 {
		return settings[i].value
	}
	return nil
}

// labels lists those that the cases give themselves.
func (r *reader) labels() (labels []string) {
	for _, settings := range r.cases {
		if label := labelOf(settings); label != nil {
			labels = append(labels, label.(string))
		}
	}
	return labels
}

// pickCases keeps the cases with the entry's label, or with any in its list.
func (r *reader) pickCases(to target, e *entry) {
	wanted, isList := e.value.([]any)
	if !isList {
		wanted = []any{e.value}
	}
	if len(wanted) == 0 {
		r.add(e.at, "label is an empty list; want at least one value")
		return
	}
	for _, raw := range wanted {
		if label, isText := raw.(string); !isText || !slices.Contains(r.labels(), label) {
			r.add(e.at, "no [[case]] has the %s %s; they have %s", to, clip(formatValue(raw)), printable(strings.Join(r.labels(), ", ")))
			return
		}
	}
	r.cases = slices.DeleteFunc(r.cases, func(settings []setting) bool { return !slices.Contains(wanted, labelOf(settings)) })
}
