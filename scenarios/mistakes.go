package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// A place is a line of a file, or with line 0 a whole file or an override.
type place struct {
	file string
	line int
}

var overridePlace = place{file: "--set"}

func (p place) String() string {
	if p.line == 0 {
		return p.file
	}
	return fmt.Sprintf("%s:%d", p.file, p.line)
}

// mistakes collects what is wrong with a scenario, to report it all at once.
type mistakes struct {
	list   []mistake
	halted bool
}

type mistake struct {
	at      place
	message string
}

const maxMistakes = 100

func (m *mistakes) add(at place, format string, args ...any) {
	if !m.full() {
		m.list = append(m.list, mistake{at, fmt.Sprintf(format, args...)})
	}
}

func (m *mistakes) twice(key string, at, first place) {
	m.add(at, "%s is set twice, first at %s (letter case does not count); keep one", printable(key), first)
}

// halt ends the search for mistakes, after one that makes the rest unreadable.
func (m *mistakes) halt() { m.halted = true }

func (m *mistakes) full() bool { return m.halted || len(m.list) >= maxMistakes }

func (m *mistakes) err() error {
	slices.SortStableFunc(m.list, func(a, b mistake) int { return cmp.Compare(a.at.line, b.at.line) })
	var errs []error
	for _, x := range m.list {
		errs = append(errs, fmt.Errorf("%s: %s", x.at, x.message))
	}
	if len(m.list) >= maxMistakes {
		errs = append(errs, fmt.Errorf("stopped after %d mistakes", maxMistakes))
	}
	return errors.Join(errs...)
}

// printable makes the user's text short and safe to show on a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, clip(s))
}
