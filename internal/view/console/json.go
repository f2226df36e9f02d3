package console

import (
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"
)

// JSONWriter goes under a json.Encoder, which writes whole values, and escapes
// the characters that JSON allows but a terminal would act on. The values stay
// the same.
func JSONWriter(w io.Writer) io.Writer {
	return jsonWriter{w}
}

type jsonWriter struct{ out io.Writer }

func (w jsonWriter) Write(text []byte) (int, error) {
	const lastOfFourDigits = 0xFFFF
	start := 0
	for i, c := range text {
		if c < unicode.MaxASCII || !utf8.RuneStart(c) {
			continue
		}
		if r, size := utf8.DecodeRune(text[i:]); r <= lastOfFourDigits && isActive(r) {
			if _, err := fmt.Fprintf(w.out, `%s\u%04x`, text[start:i], r); err != nil {
				return start, err
			}
			start = i + size
		}
	}
	n, err := w.out.Write(text[start:])
	return start + n, err
}
