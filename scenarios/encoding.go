package scenarios

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decodeText turns a file, as any common editor saves it, into UTF-8 with LF line ends.
func decodeText(file string, data []byte, m *mistakes) string {
	refuse := func(why string) string {
		m.add(place{file: file}, "%s", why)
		m.halt()
		return ""
	}
	const tooLarge = "the file is larger than the limit of 1 MiB"
	if len(data) > maxFileBytes {
		return refuse(tooLarge)
	}
	data, err := wideEncoding(data).NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return refuse("this is not a text file; want a scenario in TOML")
	}
	var text strings.Builder
	at := place{file, 0}
	for line := range strings.Lines(lineEnds.Replace(strings.TrimLeft(string(data), "\ufeff"))) {
		if at.line++; inUnknownCodePage(line) {
			m.add(at, "this text is neither UTF-8 nor Windows-1252; save the file as UTF-8")
			line = "\n"
		}
		text.WriteString(mendBytes(line))
	}
	if text.Len() > maxFileBytes { // a result folder keeps this form, and must be able to read it
		return refuse(tooLarge)
	}
	return text.String()
}

// wideEncoding recognises UTF-16 and UTF-32.
func wideEncoding(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// A scenario begins with ASCII, so a zero byte there gives UTF-16 away without its mark.
	zeroAt := func(i int) bool { return len(data) >= 2 && data[i] == 0 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return encoding.Nop
	}
}

// mendBytes reads the bytes that are not UTF-8 as Windows-1252.
func mendBytes(line string) string {
	if utf8.ValidString(line) {
		return line
	}
	var mended strings.Builder
	for i, r := range line {
		if _, size := utf8.DecodeRuneInString(line[i:]); r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[i])
		}
		mended.WriteRune(r)
	}
	return mended.String()
}

// inUnknownCodePage reports whether a line, outside its comment, has a run of
// bytes that Western text has not. Read as Windows-1252, a name would be garbled.
func inUnknownCodePage(line string) bool {
	code, _, _ := strings.Cut(line, "#")
	if utf8.ValidString(code) {
		return false
	}
	for run := range strings.FieldsFuncSeq(code, func(r rune) bool { return r < utf8.RuneSelf }) {
		if len(run) >= 3 && !utf8.ValidString(run) {
			return true
		}
	}
	return false
}
