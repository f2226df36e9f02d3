package filetree

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

// Print writes the tree for people; verbose adds every field and all bytes.
func (t *Tree) Print(p console.Printer, verbose bool) {
	w := textWriter{p, verbose}
	for i := range t.Files {
		w.file(&t.Files[i], "", "")
		fmt.Fprintln(p.Out)
	}
	if len(t.Files)+len(t.Unplaced) == 0 {
		p.Hang("", "", "The trace shows no file that exists.", console.Normal)
		fmt.Fprintln(p.Out)
	}
	if len(t.Unplaced) > 0 {
		p.Hang("", "", "Not located by the trace", console.Bold)
		w.children(t.Unplaced, "")
		fmt.Fprintln(p.Out)
	}
	w.notFound(t.NotFound)
	for _, what := range t.LeftOut {
		p.Hang("Left out: ", "          ", what, console.Normal)
	}
}

type textWriter struct {
	console.Printer
	verbose bool
}

// file starts its first line with lead, and all others with margin.
func (w textWriter) file(f *File, lead, margin string) {
	below := margin + "  "
	if len(f.Children) > 0 {
		below = margin + "│ "
	}
	title := f.Title()
	if console.Width(lead+title+"  "+f.Facts) <= w.Screen.Width && f.Facts != "" {
		fmt.Fprintln(w.Out, lead+w.Screen.Paint(console.Bold, title)+"  "+f.Facts)
	} else {
		w.Hang(lead, margin, title, console.Bold)
		if f.Facts != "" {
			w.Hang(below, below, f.Facts, console.Normal)
		}
	}
	w.Tree(below, f.Details(w.verbose))
	w.children(f.Children, margin)
}

func (w textWriter) children(files []File, margin string) {
	for i := range files {
		if i < len(files)-1 {
			w.file(&files[i], margin+"├─ ", margin+"│  ")
		} else {
			w.file(&files[i], margin+"└─ ", margin+"   ")
		}
	}
}

func (w textWriter) notFound(missing []Missing) {
	if len(missing) == 0 {
		w.Hang("", "", "Asked for and not found: none", console.Bold)
		return
	}
	w.Hang("", "", "Asked for and not found", console.Bold)
	for _, m := range missing {
		text := fmt.Sprintf("%s, frame %d", m.Title(), m.Frame)
		if m.Count > 1 {
			text += fmt.Sprintf(" and %d more", m.Count-1)
		}
		w.Hang("  ", "  ", text, console.Normal)
	}
}
