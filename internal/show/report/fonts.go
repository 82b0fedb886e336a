package report

import (
	"encoding/base64"
	"fmt"
	"html"
	"maps"
	"math"
	"slices"

	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// fontsFor returns the style that gives a page its own fonts, cut down to its
// letters, so that it looks the same whatever fonts are installed.
func fontsFor(page []byte) []byte {
	used := map[rune]bool{'•': true}
	for _, r := range html.UnescapeString(string(page)) {
		if r >= ' ' && r < math.MaxUint16 {
			used[r] = true
		}
	}
	letters, style := string(slices.Sorted(maps.Keys(used))), ""
	for _, face := range []struct {
		family, weight string
		file           []byte
	}{{"text", "normal", liberationsansregular.TTF}, {"text", "bold", liberationsansbold.TTF}, {"code", "normal", liberationmonoregular.TTF}} {
		cut := fpdf.UTF8CutFont(slices.Clone(face.file), letters) // it writes to them
		style += fmt.Sprintf("@font-face { font-family: mmrelay-%s; font-weight: %s; src: url(data:font/ttf;base64,%s); }\n",
			face.family, face.weight, base64.StdEncoding.EncodeToString(cut))
	}
	return []byte(style)
}
