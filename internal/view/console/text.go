// Package console makes text fit for a terminal: harmless, measured, wrapped
// and, where that is wanted, in colour.
package console

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/displaywidth"
)

// Escape spells out whatever a terminal would act on instead of showing:
// control characters (line ends included), direction marks and invalid UTF-8.
// Every string from a trace, and every file name, must pass through it.
func Escape(s string) string {
	if isPlainASCII(s) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case size == 1 && (r == utf8.RuneError || unicode.IsControl(r)):
			fmt.Fprintf(&out, `\x%02X`, s[0])
		case isActive(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
		s = s[size:]
	}
	return out.String()
}

func isActive(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp, unicode.Noncharacter_Code_Point)
}

func isPlainASCII(s string) bool {
	for i := range len(s) {
		if s[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}

// Quote is Escape and Truncate in one, with the width of the result.
func Quote(s string, most int) (quoted string, width int) {
	if len(s) <= most && isPlainASCII(s) {
		return s, len(s)
	}
	quoted = Truncate(Escape(s), most)
	return quoted, Width(quoted)
}

// Width is the number of columns that escaped, unpainted text takes.
func Width(s string) int {
	if isPlainASCII(s) {
		return len(s)
	}
	return displaywidth.String(s)
}

// Pad fills s with spaces to width columns.
func Pad(s string, width int) string {
	return s + strings.Repeat(" ", max(0, width-Width(s)))
}

// Truncate shortens s to width columns, ending it with "..." if it was longer.
func Truncate(s string, width int) string {
	const ellipsis = "..."
	if Width(s) <= width {
		return s
	}
	if width <= len(ellipsis) {
		return ellipsis[:max(0, width)]
	}
	return displaywidth.TruncateString(s, width, ellipsis)
}

// Wrap breaks s into lines of at most width columns, at spaces or else within a
// path where it can. It returns at least one line.
func Wrap(s string, width int) []string {
	var lines []string
	for Width(s) > width {
		end := fittingPrefix(s, width)
		if end == len(s) {
			break
		}
		if space := strings.LastIndexByte(s[:end+1], ' '); space > 0 {
			end = space
		} else if slash := strings.LastIndexByte(s[:end], '/'); slash > 0 {
			end = slash + 1
		}
		lines = append(lines, strings.TrimRight(s[:end], " "))
		if s = strings.TrimLeft(s[end:], " "); s == "" {
			return lines
		}
	}
	return append(lines, s)
}

// fittingPrefix is the length in bytes of as much of s as fits, but at least
// one character.
func fittingPrefix(s string, width int) int {
	if 0 < width && width < len(s) && isPlainASCII(s[:width+1]) { // one more, which might be a combining mark
		return width
	}
	end := 0
	for characters := displaywidth.StringGraphemes(s); characters.Next(); {
		if width -= characters.Width(); width < 0 && end > 0 {
			break
		}
		end += len(characters.Value())
	}
	return end
}
