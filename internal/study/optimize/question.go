package optimize

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mmrelay/internal/core/digits"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/core/model"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A Question asks, at each point of a sweep, for the best stable values of some keys.
type Question struct {
	Points      *scenarios.Sweep // without the axes of those keys
	Keys        []string
	Goal        Goal
	Constraints []Constraint

	ranges []span // of the Keys
}

// A Quantity is a metric, perhaps of a group, or one of the keys that are searched.
type Quantity struct {
	Name   string // as in CSV
	Metric metric.Metric
	group  int // from 1
	key    int // its place among the Keys, or -1
}

// IsKey reports whether the quantity is a key.
func (q Quantity) IsKey() bool { return q.key >= 0 }

// Of returns the quantity's value at a point, or nil.
func (q Quantity) Of(p *result.Point) *result.Value {
	switch {
	case q.IsKey():
		x := number(valueOf(&p.Params, q.Name))
		return &result.Value{Mean: x, Low: x, High: x, Analytical: true, Exact: true}
	case q.group > len(p.Groups):
		return nil
	case q.group > 0:
		return p.Groups[q.group-1].Metrics[q.Metric.Name]
	}
	return p.Metrics[q.Metric.Name]
}

// A Goal is a quantity to make as great, or as small, as can be.
type Goal struct {
	Quantity
	Least bool
}

func (g Goal) String() string {
	if g.Least {
		return "Least " + g.Name
	}
	return "Greatest " + g.Name
}

// cost signs a value of the goal so that less is better.
func (g Goal) cost(x float64) float64 {
	if g.Least {
		return x
	}
	return -x
}

// A Constraint bounds a quantity.
type Constraint struct {
	Quantity
	AtMost bool
	Bound  float64
}

func (c Constraint) String() string {
	sign := " >= "
	if c.AtMost {
		sign = " <= "
	}
	return c.Name + sign + digits.ForPeople(c.Bound, 'g', 12)
}

// slack returns how far a value keeps within the bound, as a share of their sizes: from -1 to 1.
func (c Constraint) slack(x float64) float64 {
	if x == c.Bound {
		return 0
	}
	slack := (x - c.Bound) / (math.Abs(x) + math.Abs(c.Bound))
	if c.AtMost {
		return -slack
	}
	return slack
}

// Holds reports whether all of a simulated value's interval keeps the bound, and whether any of it may.
func (c Constraint) Holds(v *result.Value) (surely, maybe bool) {
	low, high := c.slack(v.Low), c.slack(v.High)
	return low >= 0 && high >= 0, !(low < 0 && high < 0)
}

const mostKeys = 4

// Ask reads the keys to search, the goal and the constraints, as the flags of `optimize` give them.
func Ask(sweep *scenarios.Sweep, over []string, goal string, constraints []string) (*Question, error) {
	if len(over) == 0 || len(over) > mostKeys {
		return nil, fmt.Errorf("--over has %d keys; want 1 to %d, such as q_uf,q_ur", len(over), mostKeys)
	}
	q := &Question{}
	var pinned []string
	for _, written := range over {
		r, err := spanOf(sweep, canonical(written, sweep))
		if err != nil {
			return nil, fmt.Errorf("--over %w", err)
		}
		if slices.Contains(q.Keys, r.key) {
			return nil, fmt.Errorf("--over has %s twice; keep one", r.key)
		}
		if q.Keys, q.ranges = append(q.Keys, r.key), append(q.ranges, r); r.swept {
			first := sweep.At(0)
			pin := scenarios.Param{Key: r.key, Value: valueOf(&first, r.key)}
			if x := number(pin.Value); x > 0 && slices.Contains(sweep.InDecibels(), r.key) { // so that the answer is in decibels too
				pin.Value = fmt.Sprint(10*math.Log10(x), " dB")
			}
			pinned = append(pinned, pin.String())
		}
	}
	var err error
	if q.Points, err = sweep.With(pinned...); err != nil {
		return nil, err
	}
	if q.Goal, err = q.readGoal(goal); err != nil {
		return nil, fmt.Errorf("--goal %s: %w", goal, err)
	}
	for _, written := range constraints {
		c, err := q.readConstraint(written)
		if err != nil {
			return nil, fmt.Errorf("--subject-to %s: %w", written, err)
		}
		q.Constraints = append(q.Constraints, c)
	}
	return q, nil
}

// canonical folds a name's case, and gives a group by its number.
func canonical(written string, sweep *scenarios.Sweep) string {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(written)), ".")
	if len(parts) == 3 && parts[0] == "group" {
		if i := slices.IndexFunc(sweep.At(0).Groups, func(g scenarios.Group) bool { return strings.EqualFold(g.Name, parts[1]) }); i >= 0 {
			parts[1] = strconv.Itoa(i + 1)
		}
	}
	return strings.Join(parts, ".")
}

var groupMetric = regexp.MustCompile(`^group\.([^.]*)\.(.*)$`)

func (q *Question) readQuantity(written string) (Quantity, error) {
	name, first := canonical(written, q.Points), q.Points.At(0)
	found, bare, source := Quantity{Name: name, key: slices.Index(q.Keys, name)}, name, metric.Source(0)
	switch parts := groupMetric.FindStringSubmatch(name); {
	case found.IsKey():
		return found, nil
	case valueOf(&first, name) != nil:
		return found, fmt.Errorf("%s is a key, so it must be in --over", name)
	case parts != nil:
		if found.group, _ = strconv.Atoi(parts[1]); found.group < 1 || found.group > len(first.Groups) {
			return found, fmt.Errorf("the scenario has no group %s", parts[1])
		}
		bare, source = parts[2], metric.Group
	}
	var err error
	if found.Metric, err = metric.Named(bare, source); err != nil {
		return found, err
	}
	if needs := found.Metric.Needs; needs != "" && !slices.Contains(q.Keys, needs) && !slices.Contains(q.Points.Varying(), needs) && !model.Shows(found.Metric, &first) {
		return found, fmt.Errorf("%s says nothing without %s, which the scenario does not set", bare, needs)
	}
	return found, nil
}

func (q *Question) readGoal(written string) (g Goal, err error) {
	direction, name, directed := strings.Cut(strings.ToLower(written), ":")
	if !directed {
		name = written
	}
	if g.Quantity, err = q.readQuantity(name); err != nil {
		return g, err
	}
	if directed && direction != "min" && direction != "max" || !directed && !g.Metric.Lower && !g.Metric.Higher {
		return g, fmt.Errorf("want max:%s or min:%[1]s", g.Name)
	}
	g.Least = directed && direction == "min" || !directed && g.Metric.Lower
	return g, nil
}

var inequality = regexp.MustCompile(`^([^<>=]+)(<=|>=)([^<>=]+)$`)

func (q *Question) readConstraint(written string) (c Constraint, err error) {
	parts := inequality.FindStringSubmatch(strings.NewReplacer("≤", "<=", "≥", ">=").Replace(written))
	if parts == nil {
		return c, errors.New("want NAME<=VALUE or NAME>=VALUE, in quotes for the shell")
	}
	if c.Bound, err = strconv.ParseFloat(strings.TrimSpace(parts[3]), 64); err != nil || math.IsNaN(c.Bound-c.Bound) {
		return c, fmt.Errorf("the bound is %q; want a number", parts[3])
	}
	c.AtMost = parts[2] == "<="
	c.Quantity, err = q.readQuantity(parts[1])
	return c, err
}

// lacking names a metric of the question that a source does not give, if there is one.
func (q *Question) lacking(source metric.Source) string {
	for _, c := range append(slices.Clone(q.Constraints), Constraint{Quantity: q.Goal.Quantity}) {
		if !c.IsKey() && c.Metric.From&source == 0 {
			return c.Name
		}
	}
	return ""
}
