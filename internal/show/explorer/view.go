package explorer

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/model"
	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

// A setting is what the controls say: a case of the scenario, with values over it.
type setting struct {
	scenarios.Scenario
	point  int // of the sweep
	params []scenarios.Param
}

// A view is all that the page shows. The page's URL holds it:
//
//	case=2&set=q_u=0.3&set=beta=-90+dB&x=n_ues&pin=CASE_AND_SETS
type view struct {
	*Explorer
	now    setting
	pinned *setting
	x      control // the curves' key
	along  []any   // its values
}

// A mistake is a wrong value of a key.
type mistake struct {
	Key     string `json:"key"`
	Message string `json:"message"`
}

func (m *mistake) Error() string { return m.Message }

func (e *Explorer) readView(state url.Values) (v *view, err error) {
	v = &view{Explorer: e}
	if v.now, err = e.readSetting(state); err != nil {
		return nil, err
	}
	if state.Has("pin") {
		pin, err := url.ParseQuery(state.Get("pin"))
		if v.pinned = new(setting); err == nil {
			*v.pinned, err = e.readSetting(pin)
		}
		if err != nil {
			return nil, errors.New("the pinned setting: " + err.Error()) // no control is to blame
		}
	}
	x := cmp.Or(state.Get("x"), e.firstX)
	if v.x = e.controls[x]; !v.x.HasCurve() {
		return nil, fmt.Errorf("no curve runs along %.40q", x)
	}
	v.along = slices.DeleteFunc(v.candidates(), func(value any) bool {
		return slices.ContainsFunc(v.settings(), func(s setting) bool {
			_, err := v.moved(s, value)
			return err != nil
		})
	})
	return v, nil
}

func (e *Explorer) readSetting(state url.Values) (s setting, err error) {
	number, err := strconv.Atoi(cmp.Or(state.Get("case"), "1"))
	if err != nil || number < 1 || number > len(e.cases) {
		return s, fmt.Errorf("there is no case %.40q; the scenario has %d", state.Get("case"), len(e.cases))
	}
	s.point = (number - 1) * e.sweep.Len() / len(e.cases)
	for _, set := range state["set"] {
		key, text, _ := strings.Cut(set, "=")
		c, known := e.controls[key]
		if !known {
			return s, fmt.Errorf("this scenario has no key %.40q", key)
		}
		if slices.ContainsFunc(s.params, func(p scenarios.Param) bool { return p.Key == key }) {
			return s, fmt.Errorf("%s is set twice in this address", key)
		}
		s.params = append(s.params, c.param(strings.TrimSpace(text)))
	}
	if s.Scenario, err = e.at(s.point, s.params); err == nil || s.params == nil {
		return s, err
	}
	// A message starts with its likeliest culprit. If the page did not set that, the last change brought it about.
	culprit := slices.IndexFunc(s.params, func(p scenarios.Param) bool { return strings.HasPrefix(err.Error(), p.Key+" is ") })
	if culprit < 0 {
		culprit = len(s.params) - 1
	}
	return s, &mistake{s.params[culprit].Key, err.Error()}
}

// at returns a point of the sweep under further values, if it is valid and not too large.
func (e *Explorer) at(point int, params []scenarios.Param) (scenarios.Scenario, error) {
	s, err := e.sweep.AtWith(point, params...)
	if err != nil {
		return s, err
	}
	if n := model.Derive(s).AllUEs; n > mostUEs {
		return s, fmt.Errorf("n_ues is %d in all, and the explorer's limit is %d; `run` takes more", n, mostUEs)
	}
	return s, nil
}

// settings returns the current setting and then, if there is one, the pinned one.
func (v *view) settings() []setting {
	if v.pinned == nil {
		return []setting{v.now}
	}
	return []setting{v.now, *v.pinned}
}

// moved returns a setting's scenario at another place on its curve.
func (v *view) moved(s setting, value any) (scenarios.Scenario, error) {
	return v.at(s.point, append(slices.Clone(s.params), scenarios.Param{Key: v.x.Name, Value: value}))
}

// candidates returns the values for the curves: the scenario's own if they make a
// curve that holds the current value, and otherwise the key's span or choices.
func (v *view) candidates() (values []any) {
	if v.x.IsChoice() {
		for _, word := range v.x.Choices {
			if _, isBool := v.x.Default.(bool); isBool {
				values = append(values, word == "true")
			} else {
				values = append(values, word)
			}
		}
		return values
	}
	now, place := valueOf(v.now.Scenario, v.x.Name), v.x.span.place
	own := v.swept[v.x.Name]
	if len(own) >= fewestPoints && place(own[0]) <= place(now) && place(now) <= place(own[len(own)-1]) {
		return slices.Clone(own)
	}
	return v.x.span.around(now)
}

func valueOf(s scenarios.Scenario, key string) any { return output.Pick(&s, []string{key})[0].Value }

// readings returns what each control shows of a scenario.
func (e *Explorer) readings(s scenarios.Scenario) map[string]reading {
	readings := map[string]reading{}
	for _, p := range s.Params() {
		readings[p.Key] = e.controls[p.Key].reading(p.Value)
	}
	return readings
}

// typed is readings for a state with a mistake: the scenario's values, under the texts as they were typed.
func (e *Explorer) typed(state url.Values) map[string]reading {
	base, _ := e.readSetting(url.Values{"case": state["case"]})
	readings := e.readings(e.sweep.At(base.point))
	for _, set := range state["set"] {
		key, text, _ := strings.Cut(set, "=")
		if r, known := readings[key]; known {
			if s, err := e.at(base.point, []scenarios.Param{e.controls[key].param(text)}); err == nil {
				r = e.controls[key].reading(valueOf(s, key))
			}
			readings[key] = reading{text, r.Stop}
		}
	}
	return readings
}
