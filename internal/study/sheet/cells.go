package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"mmrelay/internal/core/metric"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// A notation is the decimal mark of a file's numbers, or "" if they do not show it.
type notation string

var (
	// In 1,234 or 1.234 the mark may also part the thousands.
	ambiguous = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,])\d{3}$`)
	decimal   = regexp.MustCompile(`^[-+]?(?:\d+|\d*([.,])\d+|\d+[.,])(?:e[-+]?\d+)?$`)
	// Here it can only be the thousands': there are several, or the decimal mark is another.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:(,)\d{3}(?:(?:,\d{3})*\.\d+|(?:,\d{3})+)|(\.)\d{3}(?:(?:\.\d{3})*,\d+|(?:\.\d{3})+)|` +
		`(?:([' \x{a0}\x{202f}’])\d{3})+(?:[.,]\d+)?)$`)

	noValue    = []string{"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "<missing>", "-"}
	minusSigns = strings.NewReplacer("−", "-", "–", "-")
)

func fold(cell string) string { return minusSigns.Replace(strings.ToLower(width.Fold.String(cell))) }

func (c column) numeric() bool {
	switch c.key.Default.(type) {
	case int64, float64:
		return true
	}
	return c.role == valueColumn || c.role == errorColumn || c.role == keyColumn && c.unit != ""
}

func (t table) notation(columns []column) notation {
	marks := map[string]bool{}
	for _, row := range t.rows {
		for i, cell := range row.cells[:min(len(row.cells), len(columns))] {
			if parts := decimal.FindStringSubmatch(fold(cell)); columns[i].numeric() && parts != nil && !ambiguous.MatchString(fold(cell)) {
				marks[parts[1]] = true
			}
		}
	}
	switch {
	case marks[","] && marks["."]:
		return ""
	case marks[","], t.separator == ';' && !marks["."]:
		return ","
	}
	return "."
}

var errNoNumber = errors.New("want a number, or NaN or an empty cell for no value")

func (n notation) number(cell string) (float64, error) {
	cell, percent := strings.CutSuffix(fold(cell), "%")
	cell = strings.TrimSpace(cell)
	mark := ambiguous.FindStringSubmatch(cell)
	if thousands := grouped.FindStringSubmatch(cell); thousands != nil {
		cell = strings.ReplaceAll(cell, cmp.Or(thousands[1:]...), "")
	}
	switch {
	case mark != nil && mark[1] != string(n):
		return 0, fmt.Errorf("that could be %s or a fraction; write it without the mark, or as %s0", strings.Replace(cell, mark[1], "", 1), cell)
	case slices.Contains([]string{"inf", "+inf", "infinity", "∞"}, cell):
		return math.Inf(1), nil
	case !decimal.MatchString(cell):
		return 0, errNoNumber
	}
	x, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil {
		return 0, errors.New("that is too large a number")
	}
	if percent {
		x /= 100
	}
	return x, nil
}

// keyValue returns a key's cell in a form that the scenario can check.
func (n notation) keyValue(c column, cell string) (any, error) {
	if _, isSwitch := c.key.Default.(bool); isSwitch && (cell == "0" || cell == "1") { // as MATLAB writes them
		return cell == "1", nil
	}
	if !c.numeric() {
		return cell, nil
	}
	if whole, err := strconv.ParseInt(cell, 10, 64); err == nil {
		return whole, nil
	}
	x, err := n.number(cell)
	if errors.Is(err, errNoNumber) { // such as "-90 dB" or "auto"
		return cell, nil
	}
	return x, err
}

func (r *reader) readRow(line record, columns []column, n notation) (row Row, params []scenarios.Param) {
	row = Row{Line: line.line, Values: make([]*result.Value, len(r.Columns))}
	if len(line.cells) > len(columns) {
		r.mistake(line.line, "the row has %d cells and the header %d; name every column and, if numbers have a decimal comma, "+
			"part the cells with semicolons", len(line.cells), len(columns))
		return row, nil
	}
	errs, said := make([]float64, len(r.Columns)), result.Stability("")
	for i, cell := range line.cells {
		c, index := columns[i], slices.Index(r.Columns, columns[i].of)
		if cell == "" || slices.Contains(noValue, fold(cell)) && (c.role != keyColumn || c.numeric() || c.key.Choices != nil) {
			continue
		}
		var err error
		switch c.role {
		case unnamed:
			c.name, err = fmt.Sprintf("column %d", i+1), errors.New("name the column in the header, or remove it")
		case keyColumn:
			var value any
			if value, err = n.keyValue(c, cell); err == nil {
				params = append(params, scenarios.Param{Key: c.name, Value: value})
			}
		case valueColumn:
			err = row.setValue(index, c, cell, n)
		case errorColumn:
			var x float64
			if x, err = n.number(cell); err == nil && (index < 0 || x < 0 || math.IsInf(x, 0) || strings.HasSuffix(cell, "%")) {
				err = fmt.Errorf("want the absolute error of a column %s", c.of)
			} else if err == nil {
				errs[index] = x
			}
		case stabilityColumn:
			if said = result.Stability(fold(cell)); said == result.Undecided {
				said = ""
			} else if said != result.Stable && said != result.Unstable {
				err = errors.New(`want "stable", "unstable" or an empty cell`)
			}
		}
		if err != nil {
			r.mistake(line.line, "%s is %s; %v", c.name, quoted(cell), err)
		}
	}
	for i, v := range row.Values {
		if v != nil {
			v.Error, v.Exact = errs[i], errs[i] == 0
		}
	}
	row.Stability = cmp.Or(said, row.Stability)
	return row, params
}

func (row *Row) setValue(index int, c column, cell string, n notation) error {
	x, err := n.number(cell)
	m, _ := metric.Find(c.of.Metric)
	switch {
	case err != nil:
		return err
	case math.IsInf(x, 1) && m.Steady:
		row.Stability = result.Unstable
		return nil
	case math.IsInf(x, 1):
		return errors.New("only a delay or a queue's length can be infinite; write NaN for no value")
	case m.Steady && m.Name != "delay_ue" && m.Name != "delay_alignment": // which a formula may give for any queue
		row.Stability = cmp.Or(row.Stability, result.Stable)
	}
	row.Values[index] = &result.Value{Mean: x, Analytical: true}
	return nil
}
