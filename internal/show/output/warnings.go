package output

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"mmrelay/result"
	"mmrelay/scenarios"
)

// A warningLog gathers a sweep's warnings, to show a few of each kind after the results.
type warningLog struct {
	Notation
	out     io.Writer
	varying []string
	shown   []*shownWarning
	byText  map[string]*shownWarning
	perCode map[string]int
	unshown map[string]int
}

type shownWarning struct {
	message, where string
	points         int
}

const shownPerCode = 4

func newWarningLog(out io.Writer, sweep *scenarios.Sweep) *warningLog {
	return &warningLog{
		Notation: sweep.InDecibels(), out: out, varying: Identifying(sweep),
		byText: map[string]*shownWarning{}, perCode: map[string]int{}, unshown: map[string]int{},
	}
}

func (l *warningLog) add(s *scenarios.Scenario, warnings result.Warnings) {
	for _, w := range warnings {
		switch shown := l.byText[w.Message]; {
		case shown != nil:
			shown.points++
		case l.perCode[w.Code] < shownPerCode:
			shown = &shownWarning{w.Message, l.Settings(s, l.varying), 1}
			l.shown, l.byText[w.Message] = append(l.shown, shown), shown
			l.perCode[w.Code]++
		default:
			l.unshown[w.Code]++
		}
	}
}

func (l *warningLog) flush() {
	for _, w := range l.shown {
		where := w.where
		if w.points > 1 && where == "" {
			where = Count(w.points, "point")
		} else if w.points > 1 {
			where += " and " + Count(w.points-1, "more point")
		}
		if where != "" {
			where = "at " + where + ": "
		}
		fmt.Fprintf(l.out, "warning: %s%s\n", where, w.message)
	}
	for _, code := range slices.Sorted(maps.Keys(l.unshown)) {
		fmt.Fprintf(l.out, "warning: %s of the kind %s; --format csv or json gives them all\n", Count(l.unshown[code], "more warning"), code)
	}
	l.shown, l.unshown = nil, nil
}

// Identifying lists the keys that name a point of a sweep in a message: its
// case's label, or else that case's keys, and the axes.
func Identifying(sweep *scenarios.Sweep) []string {
	cases, axes := SplitVarying(sweep)
	if slices.Contains(cases, "label") {
		cases = []string{"label"}
	}
	return slices.Concat(cases, axes)
}

// SplitVarying parts a sweep's varying keys into those that its cases set and its axes.
func SplitVarying(sweep *scenarios.Sweep) (cases, axes []string) {
	varying := sweep.Varying()
	n := len(varying) - len(sweep.Axes())
	return varying[:n:n], varying[n:]
}
