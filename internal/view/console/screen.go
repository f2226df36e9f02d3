package console

import (
	"io"
	"os"

	"golang.org/x/term"
)

// DefaultWidth is the width of output that goes to a file or a pipe.
const DefaultWidth = 80

// minWidth is the least that layouts have to cope with.
const minWidth = 40

// Screen describes where output goes.
type Screen struct {
	Width    int
	Terminal bool
	Colour   bool
}

// Plain is the screen of a file or a pipe.
var Plain = Screen{Width: DefaultWidth}

// Detect describes w. Colour is used only on a terminal, and not if NO_COLOR
// is set.
func Detect(w io.Writer) Screen {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return Plain
	}
	screen := Screen{Width: DefaultWidth, Terminal: true}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		screen.Width = max(width, minWidth)
	}
	screen.Colour = colourWanted() && enableColour(file)
	return screen
}

func colourWanted() bool {
	return os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// Style is a look for text, as the parameters of an SGR sequence.
type Style string

// The styles.
const (
	Normal Style = ""
	Bold   Style = "1"
	Dim    Style = "2"
	Red    Style = "1;31"
	Green  Style = "32"
	Yellow Style = "33"
	Cyan   Style = "36"
)

// Paint styles text if the screen has colour. Measure and pad text first.
func (s Screen) Paint(style Style, text string) string {
	if !s.Colour || style == Normal || text == "" {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}

// AppendPainted is Paint for a line that is put together in a buffer.
func (s Screen) AppendPainted(line []byte, style Style, text []byte) []byte {
	if !s.Colour || style == Normal {
		return append(line, text...)
	}
	return append(line, s.Paint(style, string(text))...)
}
