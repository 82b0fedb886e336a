package scenarios

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	errTooLarge = errors.New("the file is larger than the limit of 1 MiB")
	errNotText  = errors.New("this is not a text file; want a scenario in TOML")

	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// decodeText turns a file, as any common editor saves it, into UTF-8 with LF line ends.
func decodeText(data []byte) (string, error) {
	if len(data) > maxFileBytes {
		return "", errTooLarge
	}
	decoded, err := detectEncoding(data).NewDecoder().Bytes(data)
	switch {
	case err != nil || bytes.IndexByte(decoded, 0) >= 0:
		return "", errNotText
	case len(decoded) > maxFileBytes: // a result folder keeps this form, and must be able to read it
		return "", errTooLarge
	}
	return lineEnds.Replace(strings.TrimLeft(string(decoded), "\ufeff")), nil
}

func detectEncoding(data []byte) encoding.Encoding {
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
	case starts("\xef\xbb\xbf"), utf8.Valid(data):
		return unicode.UTF8
	default:
		return charmap.Windows1252
	}
}
