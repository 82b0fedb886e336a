package figure

import (
	"fmt"
	"slices"
	"strings"

	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

// Select keeps the points that have the given values, each written as after
// --set. Its error is the user's mistake.
func (d *Data) Select(settings []string) error {
	first := d.Sweep.At(0)
	for _, setting := range settings {
		name, _, _ := strings.Cut(setting, "=")
		key := canonicalKey(name, &first)
		wanted, err := d.valuesOf(key, setting)
		if err != nil {
			return err
		}
		lacks := func(s step) bool {
			point := d.Sweep.At(s.offset)
			return !slices.Contains(wanted, output.Pick(&point, []string{key})[0].Value)
		}
		i := slices.IndexFunc(d.dims, func(dim dimension) bool { return slices.Contains(dim.sets, key) })
		if i >= 0 {
			d.dims[i].steps = slices.DeleteFunc(d.dims[i].steps, lacks)
		}
		if i >= 0 && len(d.dims[i].steps) == 0 || i < 0 && lacks(step{}) {
			return fmt.Errorf("no point has %s; here --set picks among the values that were run", setting)
		}
		if i >= 0 && !d.dims[i].numeric {
			d.dims[i] = d.dims[i].categorical()
		}
	}
	return nil
}

// valuesOf reads a setting's value, or its list or range of values.
func (d *Data) valuesOf(key, setting string) ([]any, error) {
	sweep, err := d.Sweep.With(setting)
	if err != nil {
		return nil, err
	}
	for _, axis := range sweep.Axes() {
		if axis.Key == key {
			return axis.Values, nil
		}
	}
	point := sweep.At(0)
	for _, p := range point.Params() {
		if p.Key == key {
			return []any{p.Value}, nil
		}
	}
	return nil, fmt.Errorf("cannot read %s; want KEY=VALUE", setting)
}

// canonicalKey returns a key as results name it.
func canonicalKey(written string, s *scenarios.Scenario) string {
	key := strings.ToLower(strings.TrimSpace(written))
	if path, inGroup := strings.CutPrefix(key, "group."); inGroup && strings.Contains(path, ".") {
		dot := strings.LastIndex(path, ".")
		return fmt.Sprintf("group.%d%s", groupNumber(path[:dot], s), path[dot:])
	}
	return key
}
