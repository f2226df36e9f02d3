package timeline

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

// maxHeld bounds the lines that wait behind a group which is still open.
const maxHeld = 256

// folder gathers the entries that belong together into groups, and writes each
// group as one line, at the place of its first entry. The tables in folds.go say
// what belongs together.
type folder struct {
	Writer
	// held waits for the groups in it to close. Its first is always open.
	held, open, spare []*group
}

// group is a line in the making.
type group struct {
	first, last Entry
	count       int
	second      capture.Position
	// again are the repeated warnings of all but the first.
	again []string
	open  bool
}

// Fold wraps a text writer so that what belongs together takes one line. Of a
// group that a filter picks in part, all is shown.
func Fold(w Writer) Writer { return &folder{Writer: w} }

func (f *folder) Write(e *Entry) {
	if !f.join(e) {
		f.endOthers(e)
		if e.part.begins || len(f.held) > 0 {
			f.hold(e)
		} else if !e.context {
			f.Writer.Write(e)
		}
	}
	f.drain(maxHeld)
}

// join adds an entry to the open group that takes it, if there is one.
func (f *folder) join(e *Entry) bool {
	for _, g := range f.open {
		if g.first.Slot == e.Slot && g.first.part.fold == e.part.fold && e.part.fold.takes(g, e) {
			g.add(e)
			f.closeIf(func(other *group) bool { return other == g && e.part.ends })
			return true
		}
	}
	return false
}

// endOthers closes the groups that cannot go on after an entry which is none of theirs.
func (f *folder) endOthers(e *Entry) {
	f.closeIf(func(g *group) bool {
		fold := g.first.part.fold
		return g.first.Slot == e.Slot && (!fold.joins || e.Kind != decode.ExchangeEvent || fold == e.part.fold && g.first.Channel == e.Channel)
	})
}

func (f *folder) closeIf(ends func(*group) bool) {
	f.open = slices.DeleteFunc(f.open, func(g *group) bool {
		g.open = !ends(g)
		return !g.open
	})
}

func (f *folder) hold(e *Entry) {
	var g *group
	if n := len(f.spare) - 1; n >= 0 {
		g, f.spare = f.spare[n], f.spare[:n]
	} else {
		g = new(group)
	}
	g.first, g.count, g.again, g.open = *e, 1, nil, e.part.begins
	if f.held = append(f.held, g); g.open {
		f.open = append(f.open, g)
	}
}

func (g *group) add(e *Entry) {
	if g.count++; g.count == 2 {
		g.second = e.Frame
	}
	g.last = *e
	g.first.context = g.first.context && e.context
	g.first.Findings = append(g.first.Findings, e.Findings...)
	g.again = withAll(g.again, e.Again)
}

func withAll(list, more []string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// drain writes the groups that are closed, and more until at most so many are held.
func (f *folder) drain(most int) {
	n := 0
	for ; n < len(f.held) && (!f.held[n].open || len(f.held)-n > most); n++ {
		g := f.held[n]
		crowdedOut := g.open && most > 0
		f.closeIf(func(other *group) bool { return other == g })
		switch {
		case g.first.context:
		case g.count == 1 && (crowdedOut || !g.first.part.begins || !g.first.part.fold.lone):
			f.Writer.Write(&g.first)
		default:
			g.first.part.fold.write(g, f.Writer)
		}
	}
	f.spare = append(f.spare, f.held[:n]...)
	f.held = slices.Delete(f.held, 0, n)
}

func (f *folder) Close() {
	f.drain(0)
	f.Writer.Close()
}
