package content

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Limits that keep memory flat. Past them the ledger starts afresh.
const (
	maxFiles = 1024
	maxBytes = 1 << 19
)

// ledger holds what the proven files of one card or profile were seen to hold. The card's
// own state cannot serve: it forgets whenever an applet runs, and keeps no author of a byte.
type ledger struct {
	mf    *card.File
	began capture.Position
	files map[*card.File]*file
	// recent spares most lookups in files. It goes by the number of a file's row.
	recent [128]*file
	bytes  int
	// epoch is the frame since which nothing is known or likely to have changed the card.
	// Only facts from there on are held against each other.
	epoch capture.Position
	// sources are the files that point to records.
	sources []*file
	// isim is the latest selection of an ISIM, and isimRefused whether that failed.
	isim        card.Origin
	isimRefused bool
	writes      recentWrites

	// news is the file of the current exchange, and piece what that showed of it, if anything.
	news  *file
	piece *piece
	// disowned is what the exchange has shown to be perhaps another file's.
	disowned *piece
}

var ledgers = rule.NewMemory[ledger]()

// file is the ledger's page for one file.
type file struct {
	*card.File
	coding    *content.Coding
	structure fcp.Structure
	// records has record n at n, and the latest whose number is not known at 0. runs do not overlap.
	records, runs []*piece
	// count is the most records that it can have, as the exchange at counted showed.
	count   int
	counted card.Origin
	// awaited: a relation has asked for the count, and found it too old or unknown.
	awaited bool
	// targets name the files that its pointers lead to.
	targets []string
	// used is the latest read or write, and misfit the latest that cannot have been this file's.
	used, misfit capture.Position
	// overwritten: the terminal has written bytes that the ledger lacks, so none has a known author.
	overwritten bool
	// wrote has the terminal's bytes of a transparent file by offset, which outlast the runs.
	wrote []writtenByte
	// faultyWrite: the terminal has had a finding here, which reading its bytes back does not repeat.
	faultyWrite bool
}

func (l *ledger) follow(c *rule.Check) {
	state := c.Card
	if l.mf != state.MF || l.began < state.ProfileStart || len(l.files) > maxFiles || l.bytes > maxBytes {
		*l = ledger{mf: state.MF, began: c.Frame, files: map[*card.File]*file{}}
	}
	l.epoch = max(l.epoch, state.SessionStart, state.Reconfigured.Frame)
	l.news, l.piece, l.disowned = nil, nil, nil
}

func (l *ledger) open(of *card.File) *file {
	recent := &l.recent[uint(of.Spec.Number)%uint(len(l.recent))]
	if *recent == nil || (*recent).File != of {
		*recent = l.page(of)
	}
	return *recent
}

func (l *ledger) page(of *card.File) *file {
	f := l.files[of]
	if f == nil {
		f = &file{File: of, structure: of.Spec.Structure, overwritten: of.Updated}
		if of.Spec.Name != "EF.ARR" { // the conformance rules judge access rules
			f.coding = content.Of(of.Spec)
		}
		l.files[of] = f
	}
	return f
}

// current reports whether a piece may be held against others. If it is too old, reading it again is news.
func (l *ledger) current(p *piece) bool {
	if p == nil {
		return false
	}
	current := p.confirmedFrom >= l.epoch && p.confirmed == len(p.data)
	p.awaited = p.awaited || !current
	return current
}

// parts returns the current and well-coded parts of a transparent file below a root.
func (l *ledger) parts(root *card.File, path spec.Path) []*piece {
	f := l.files[root.Find(path)]
	if f == nil {
		return nil
	}
	unfit := func(run *piece) bool { return !l.current(run) || !run.sound() }
	if !slices.ContainsFunc(f.runs, unfit) {
		return f.runs
	}
	if len(f.runs) == 1 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(f.runs), unfit)
}

// start is the part that the file begins with, or nil.
func (l *ledger) start(root *card.File, path spec.Path) *piece {
	for _, run := range l.parts(root, path) {
		if run.offset == 0 {
			return run
		}
	}
	return nil
}

// field is a value, and the piece that it stands in.
type field struct {
	content.Field
	in *piece
}

func (f field) seen() bool    { return f.in != nil }
func (f field) written() bool { return f.in.wrote(f.Span) }

// field finds a value of a transparent file, whether it is in use or not.
func (l *ledger) field(root *card.File, path spec.Path, name string) field {
	for _, run := range l.parts(root, path) {
		if found, seen := run.reading().Field(name); seen {
			return field{found, run}
		}
	}
	return field{}
}
