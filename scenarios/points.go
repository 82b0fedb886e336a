package scenarios

import (
	"slices"
	"strings"
)

// checkPoints expands the axes and checks every point.
func (r *reader) checkPoints() {
	points, at := float64(len(r.cases)), r.file
	for _, a := range r.axes {
		if points <= maxPoints {
			at = a.at
		}
		points *= float64(a.series.count)
	}
	if points > maxPoints {
		r.add(at, "the sweep has %s points; the limit is %d", formatValue(points), maxPoints)
		return
	}
	if points*float64(r.groups) > maxGroupPoints {
		r.add(at, "the sweep has %s points of %d groups; the limit for their product is %d", formatValue(points), r.groups, maxGroupPoints)
		return
	}
	for i := range r.axes {
		r.expand(&r.axes[i])
	}
	r.axes = slices.DeleteFunc(r.axes, func(a axis) bool { return len(a.values) == 0 })

	// A refused value leaves its default in place, which may conflict where the
	// intended one would not. Conflicts over such a key wait for the next try.
	refused := func(key string) bool {
		return slices.ContainsFunc(r.list, func(m mistake) bool { return strings.HasPrefix(m.message, key+" ") })
	}
	reported := map[place]bool{}
	var varied []setting
	for i := 0; i < r.Len() && !r.full(); i++ {
		varied = r.varied(varied[:0], i)
		s := r.build(varied)
		conflicts := s.conflicts()
		for _, c := range conflicts {
			if at := r.placeOf(c, varied); !reported[at] && !slices.ContainsFunc(c.keys, refused) {
				reported[at] = true
				r.add(at, "%s", c.message)
			}
		}
		if len(conflicts) > 0 && r.Len() > 10_000 {
			return // describing every bad point of a huge sweep would delay the refusal
		}
	}
}

// expand parses the values of an axis.
func (r *reader) expand(a *axis) {
	const mostMistakes = 3
	wrong := 0
	a.values = make([]any, 0, a.series.count)
	for i := 0; i < a.series.count && wrong < mostMistakes; i++ {
		value, err := a.key.parse(a.series.value(i))
		switch {
		case err != nil:
			r.add(a.at, "%s %v", a.target, err)
			wrong++
		case a.series.log && len(a.values) > 0 && value == a.values[len(a.values)-1]:
			// Rounding a log range to whole numbers gave this one already.
		default:
			a.values = append(a.values, value)
		}
	}
}

// placeOf finds where the likeliest culprit of a conflict was set.
func (r *reader) placeOf(c conflict, varied []setting) place {
	for _, key := range c.keys {
		for _, x := range slices.Concat(varied, r.base) {
			if x.String() == key {
				return x.at
			}
		}
	}
	return r.file
}
