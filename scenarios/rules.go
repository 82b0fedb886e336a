package scenarios

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"mmrelay/internal/core/metric"
)

// Rules are the rules that a program adds to the built-in ones, as far as a
// scenario needs to know them. Package node makes them from its own Rules.
type Rules []Rule

// A Rule is a further choice for ue_rule, for relay_rule or for both, with its keys.
type Rule struct {
	Name     string    `json:"name"`
	ForUE    bool      `json:"for_ue"`
	ForRelay bool      `json:"for_relay"`
	Keys     []RuleKey `json:"keys"`
}

// A RuleKey is a number that a rule takes from the scenario. It can be set and
// swept like any other key.
type RuleKey struct {
	Name    string  `json:"name"`    // in lower case, such as "max_backoff"
	Meaning string  `json:"meaning"` // for help; up to its first colon, it labels an axis
	Default float64 `json:"default"`
	Min     float64 `json:"min"`
	Max     float64 `json:"max"`
	Whole   bool    `json:"whole"` // it takes whole numbers only
}

var (
	builtinUERules    = []string{"paper", "keep-on-success"}
	builtinRelayRules = []string{"paper"}

	ruleName    = regexp.MustCompile(`^[a-z][a-z0-9]*(-[a-z0-9]+)*$`)
	ruleKeyName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
)

// Keys lists every key of a scenario, and then those of the rules.
func (rules Rules) Keys() []Key {
	table := rules.table()
	list := make([]Key, len(table))
	for i, k := range table {
		list[i] = k.Key
		list[i].Choices = slices.Clone(k.Choices)
	}
	return list
}

// table returns the table of keys with the rules' names and keys in it.
func (rules Rules) table() []*key {
	if len(rules) == 0 {
		return keys
	}
	table := slices.Clone(keys)
	offer := func(keyName, rule string) {
		i := slices.IndexFunc(table, named(keyName))
		widened := *table[i]
		table[i] = widened.takes(choice(append(slices.Clone(widened.words), rule)...))
	}
	for _, r := range rules {
		if r.ForUE {
			offer("ue_rule", r.Name)
		}
		if r.ForRelay {
			offer("relay_rule", r.Name)
		}
		for _, k := range r.Keys {
			if !slices.ContainsFunc(table, named(k.Name)) { // rules may share a key
				table = append(table, k.define())
			}
		}
	}
	return table
}

func (own RuleKey) define() *key {
	k := define(own.Name, own.Default, number(own.Min, own.Max, ""), nil, own.Meaning)
	if own.Whole {
		k.Default = int64(own.Default)
		k.takes(whole(own.Min, own.Max))
	}
	return k.idleWith(func(s *Scenario) string {
		return causeIf(!s.followsRuleWith(own.Name), fmt.Sprintf("ue_rule = %q and relay_rule = %q", s.UERule, s.RelayRule))
	})
}

// Followed returns the program's own rules that the scenario follows.
func (s Scenario) Followed() (followed Rules) {
	for _, r := range s.Rules {
		if r.ForUE && r.Name == s.UERule || r.ForRelay && r.Name == s.RelayRule {
			followed = append(followed, r)
		}
	}
	return followed
}

func (s *Scenario) followsRuleWith(keyName string) bool {
	_, found := s.Followed().findKey(keyName)
	return found
}

func (rules Rules) findKey(name string) (RuleKey, bool) {
	for _, r := range rules {
		if i := slices.IndexFunc(r.Keys, func(k RuleKey) bool { return k.Name == name }); i >= 0 {
			return r.Keys[i], true
		}
	}
	return RuleKey{}, false
}

// RuleValue returns the value of a rule's key. It panics unless a rule that the
// scenario follows has declared the key: results are stored under those keys alone.
func (s Scenario) RuleValue(name string) float64 {
	k, found := s.Followed().findKey(name)
	if !found {
		panic(fmt.Sprintf("it reads the key %q, which is not among its Keys", name))
	}
	if x, isSet := s.RuleValues[name]; isSet {
		return x
	}
	return k.Default
}

// ruleValue is [key.get] for a rule's key.
func (k *key) ruleValue(s *Scenario) any {
	x, isSet := s.RuleValues[k.Name]
	switch {
	case !isSet:
		return k.Default
	case k.kind == wholeKind && x == math.Trunc(x):
		return int64(x)
	}
	return x
}

// setRuleValue is [key.set] for a rule's key. Copies of the scenario keep their values.
func (k *key) setRuleValue(s *Scenario, value any) {
	values := map[string]float64{}
	maps.Copy(values, s.RuleValues)
	values[k.Name], _ = readNumber(value, "")
	s.RuleValues = values
}

// Validate reports every rule and key whose name is taken or malformed, and every range that makes no sense.
func (rules Rules) Validate() error {
	var errs []error
	for i, r := range rules {
		refuse := func(format string, args ...any) {
			errs = append(errs, fmt.Errorf("rule %q: %s", r.Name, fmt.Sprintf(format, args...)))
		}
		switch {
		case !ruleName.MatchString(r.Name):
			refuse("want a name of lower-case letters, digits and hyphens")
		case slices.Contains(builtinUERules, r.Name), slices.ContainsFunc(rules[:i], func(other Rule) bool { return other.Name == r.Name }):
			refuse("another rule has this name")
		case !r.ForUE && !r.ForRelay:
			refuse("it is neither for the UEs nor for the relay")
		}
		for _, k := range r.Keys {
			if first, _ := rules.findKey(k.Name); k.mistake() != "" {
				refuse("key %q %s", k.Name, k.mistake())
			} else if first != k {
				refuse("key %q is declared twice, in different ways", k.Name)
			}
		}
	}
	return errors.Join(errs...)
}

func (own RuleKey) mistake() string {
	_, isMetric := metric.Find(strings.TrimSuffix(strings.TrimSuffix(own.Name, "_low"), "_high"))
	reserved := []string{"sweep", "case", "group", "stability", "warnings"}
	switch {
	case !ruleKeyName.MatchString(own.Name):
		return "needs a name of lower-case letters, digits and underscores"
	case isMetric, slices.Contains(reserved, own.Name), slices.ContainsFunc(keys, named(own.Name)):
		return "has a name that mmrelay uses"
	case !(own.Min <= own.Default && own.Default <= own.Max && own.Min < own.Max) || math.IsInf(own.Max-own.Min, 0):
		return "needs a finite Min and a greater Max, with its Default between them"
	case own.Whole && own.Default != math.Trunc(own.Default):
		return "is Whole, but its Default is not"
	}
	return ""
}
