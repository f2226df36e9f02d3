package console

import (
	"bufio"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// minTextWidth keeps text readable in a narrow window, even if it then runs over.
const minTextWidth = 16

// Printer writes text that is escaped and wrapped to the screen. A write error sticks to Out.
type Printer struct {
	Out    *bufio.Writer
	Screen Screen
}

// Hang writes text after lead, and what does not fit after margin. Both are the
// caller's own text, and as wide as each other.
func (p Printer) Hang(lead, margin, text string, style Style) {
	width := max(minTextWidth, p.Screen.Width-Width(margin)) &^ 1 // so that hex breaks between bytes
	for _, line := range Wrap(Escape(text), width) {
		p.Out.WriteString(lead)
		p.Out.WriteString(p.Screen.Paint(style, line))
		p.Out.WriteByte('\n')
		lead = margin
	}
}

// Tree writes nodes with their values aligned, and children further in.
func (p Printer) Tree(margin string, nodes []outline.Node) {
	const maxNameWidth = 26
	width := 0
	for _, node := range nodes {
		if w := Width(node.Name); w <= maxNameWidth && node.Value != "" {
			width = max(width, w)
		}
	}
	for _, node := range nodes {
		name := Escape(node.Name)
		switch {
		case node.Value == "":
			p.Hang(margin, margin, node.Name, Dim)
		case Width(name) > width:
			p.Hang(margin, margin, node.Name+": "+node.Value, Normal)
		default:
			lead := margin + p.Screen.Paint(Dim, Pad(name, width+2))
			p.Hang(lead, margin+strings.Repeat(" ", width+2), node.Value, Normal)
		}
		p.Tree(margin+"  ", node.Children)
	}
}
