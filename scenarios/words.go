package scenarios

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"

	"mmrelay/internal/core/digits"
)

// fold drops what does not tell two keys or choices apart: case, outer space,
// and the full-width forms that an East Asian keyboard types.
func fold(s string) string { return strings.ToLower(strings.TrimSpace(width.Fold.String(s))) }

// clip shortens the user's text for a message.
func clip(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return s
}

// nearest returns the word that written is most likely a slip for, or "".
func nearest(written string, words []string) string {
	written = clip(written)
	best, least := "", max(min(2, len(written)/2), len(written)/3)+1
	for _, word := range words {
		slips := levenshtein.ComputeDistance(written, word)
		if len(written) > 2 && (strings.HasPrefix(word, written+"_") || strings.HasPrefix(written, word+"_")) {
			slips = min(slips, 1) // a unit left off, or added
		}
		if slips < least {
			best, least = word, slips
		}
	}
	return best
}

// formatValue writes a value as a scenario file would.
func formatValue(value any) string {
	switch v := value.(type) {
	case string:
		return strconv.Quote(v)
	case float64:
		if v == math.Trunc(v) && math.Abs(v) < 1e9 {
			return strconv.FormatInt(int64(v), 10)
		}
		return digits.ForPeople(v, 'g', -1)
	case []any:
		return "a list"
	case *table:
		return "a table"
	default:
		return fmt.Sprint(v)
	}
}

// roundDigits drops the last digits of a computed value, where rounding errors lie.
func roundDigits(x float64) float64 { return digits.Round(x, 12) }
