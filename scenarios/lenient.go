package scenarios

import (
	"regexp"
	"slices"
	"strings"
)

var (
	innermostList = regexp.MustCompile(`\[[^\[\]"']*\]`)
	commaAndSpace = regexp.MustCompile(`,\s+`)
	commaNumber   = regexp.MustCompile(`^[-+]?\d+,\d+([eE][-+]?\d+)?( ?[a-zA-Z]+)?$`)
	commaAndZero  = regexp.MustCompile(`\d,0\d`)
	stringOrWord  = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|[^\s\[\]{},="'][^\[\]{},="'\n]*=?`)
)

// hasDecimalCommas spots a list such as [7,5, 10] or [0,05], which would be read
// as other numbers than were meant. A list without any spaces, such as [7,5], is two numbers.
func hasDecimalCommas(value string) bool {
	return slices.ContainsFunc(innermostList.FindAllString(value, -1), func(list string) bool {
		items := commaAndSpace.Split(strings.Trim(list, "[], \t\n"), -1)
		crowded := slices.ContainsFunc(items, func(item string) bool { return strings.Count(item, ",") > 1 })
		return commaAndZero.MatchString(list) || len(items) > 1 && !crowded && slices.ContainsFunc(items, commaNumber.MatchString)
	})
}

// quoteBareValues puts a value, or the items of a list or a range, in quotes.
func quoteBareValues(value string) string {
	switch {
	case value == "", value[0] == '"', value[0] == '\'':
		return ""
	case value[0] != '[' && value[0] != '{':
		return formatValue(value)
	}
	return stringOrWord.ReplaceAllStringFunc(value, func(token string) string {
		if token[0] == '"' || token[0] == '\'' || strings.HasSuffix(token, "=") {
			return token
		}
		return formatValue(strings.TrimSpace(token))
	})
}
