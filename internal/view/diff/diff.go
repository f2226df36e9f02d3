// Package diff compares what two traces show, and the values that a file had within one.
//
// Only what both sides show is compared. Something that changed while a trace ran differs
// only if neither trace ends with a value that the other has shown, so a part of a
// session never differs from the whole by what it misses.
package diff

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// Kind says what a difference is about.
type Kind string

// The kinds of difference.
const (
	Failure     Kind = "failure"
	StartUp     Kind = "start-up"
	Application Kind = "application"
	File        Kind = "file"
	Content     Kind = "content"
	Answer      Kind = "answer"
	Access      Kind = "access"
	Finding     Kind = "finding"
	FCP         Kind = "fcp"
	ATR         Kind = "atr"
	Terminal    Kind = "terminal"
)

// kinds has the most telling first. noun names what is counted of a kind.
var kinds = []struct {
	Kind
	heading, noun string
}{
	{Failure, "Failures", "failure"},
	{StartUp, "Start-up", ""},
	{Application, "Applications", "application"},
	{File, "Files present", "file"},
	{Content, "Contents", "content"},
	{Answer, "Answers", "command"},
	{Access, "Access rules", "access rule"},
	{Finding, "Findings", "finding"},
	{FCP, "File parameters", "FCP"},
	{ATR, "Answer to reset", "ATR"},
	{Terminal, "Terminal", "terminal statement"},
}

func (k Kind) rank() int {
	for i := range kinds {
		if kinds[i].Kind == k {
			return i
		}
	}
	return len(kinds)
}

// Difference is one field of one subject. Its text is not escaped.
type Difference struct {
	Kind    Kind   `json:"kind"`
	Subject string `json:"subject"`
	Field   string `json:"field"`
	// Title says what a numbered field stands for, such as the name of a service.
	Title  string           `json:"title,omitempty"`
	A      string           `json:"a"`
	B      string           `json:"b"`
	AFrame capture.Position `json:"a_frame"`
	BFrame capture.Position `json:"b_frame"`
	// Assumed: a trace does not prove that Subject is the file.
	Assumed bool `json:"assumed,omitempty"`
	// AWritten and BWritten mark content that the terminal wrote.
	AWritten bool `json:"a_written,omitempty"`
	BWritten bool `json:"b_written,omitempty"`

	// command is the one to which both cards gave the values, if they did.
	command string
	// minor differences come last among those of their kind.
	minor bool
	// others counts the subjects for which a folded difference also stands.
	others int
}

func newDifference(kind Kind, subject string, c change) Difference {
	return Difference{
		Kind: kind, Subject: subject, Field: c.field, Title: c.title, A: c.a, B: c.b, AFrame: c.fromA.frame, BFrame: c.fromB.frame,
		Assumed: c.fromA.assumed || c.fromB.assumed,
	}
}

// Divergence is the first command, in the order of B, that the two cards answered differently.
type Divergence struct {
	Command string `json:"command"`
	Difference
}

// Side says what was read of one input.
type Side struct {
	Path        string         `json:"path"`
	Slot        capture.Slot   `json:"slot,omitempty"`
	InputFormat capture.Format `json:"input_format"`
	Exchanges   int            `json:"exchanges"`
	Reached     story.Stage    `json:"reached"`
	Notes       []string       `json:"notes,omitempty"`
	// Only counts, by kind, what the other trace does not show.
	Only map[Kind]int `json:"only"`

	name string
}

// Comparison is all that Compare finds.
type Comparison struct {
	Schema      int          `json:"schema"`
	A           Side         `json:"a"`
	B           Side         `json:"b"`
	Differences []Difference `json:"differences"`
	First       *Divergence  `json:"first_different_answer,omitempty"`
	// Changed are the fields that end differently, but changed within a trace and were once alike.
	Changed []Difference `json:"changed"`
	// Unmatched are the failures and findings of which the other trace says nothing.
	Unmatched []Difference `json:"unmatched"`
	// Compared counts, by kind, what both traces show.
	Compared map[Kind]int `json:"compared"`
	// LeftOut counts the fields that differ and change in normal use.
	LeftOut int `json:"left_out"`
}

// Trace is one slot of an input, read to its end.
type Trace struct {
	*Recorder
	Result rules.Result
	Sight  capture.Sight
	// Name is what people are told of the input, and Notes are the caller's remarks on it.
	Name  string
	Notes []string

	entries, failures []story.Entry
}

// Options say what a comparison includes.
type Options struct {
	// All includes the fields that change in normal use.
	All         bool
	ShowSecrets bool
}

type comparer struct {
	Comparison
	Options
	a, b *Trace
	// refusals are the answers behind the failures that differ.
	refusals []Difference
}

// Compare ends both traces.
func Compare(a, b *Trace, options Options) *Comparison {
	c := comparer{Options: options, a: a, b: b, Comparison: Comparison{
		Schema: 1, A: a.close(), B: b.close(), Compared: map[Kind]int{},
		Differences: []Difference{}, Changed: []Difference{}, Unmatched: []Difference{},
	}}
	c.compareFailures()
	c.compareStartUp()
	c.compareSheets()
	c.compareContents()
	c.compareAnswers()
	c.compareFindings()
	for _, list := range [][]Difference{c.Differences, c.Changed, c.Unmatched} {
		sortDifferences(list)
	}
	for _, d := range slices.Concat(c.refusals, c.Differences) {
		if d.command != "" && (c.First == nil || d.BFrame < c.First.BFrame) {
			c.First = &Divergence{d.command, d}
		}
	}
	return &c.Comparison
}

func (t *Trace) close() Side {
	t.assumeAccess()
	t.entries = t.story.Story()
	t.failures = slices.DeleteFunc(slices.Clone(t.entries), func(e story.Entry) bool { return !e.Failure() })
	side := Side{
		Path: t.Result.Path, Slot: t.Result.Slot, InputFormat: t.Result.InputFormat, Exchanges: t.Result.Exchanges,
		Reached: t.startUp().reached, Notes: slices.Clone(t.Notes), Only: map[Kind]int{}, name: t.Name,
	}
	if t.otherCards > 0 {
		side.Notes = append(side.Notes, fmt.Sprintf("the card or profile changes; the latest values are compared (%d in all)", t.otherCards+1))
	}
	if problems := len(t.Result.CaptureProblems) + t.Result.Omitted.CaptureProblems; problems > 0 {
		side.Notes = append(side.Notes, fmt.Sprintf("capture problems: %d, the first at frame %d", problems, t.Result.CaptureProblems[0].Frame))
	}
	if t.overflowed {
		side.Notes = append(side.Notes, overflowNote)
	}
	return side
}

const overflowNote = "the trace shows more files, commands or contents than are kept"

// sortDifferences keeps the fields of a subject together and in their order, and the subjects in the order in which B shows them.
func sortDifferences(list []Difference) {
	type group struct {
		kind    Kind
		subject string
		minor   bool
	}
	first := map[group]capture.Position{}
	for _, d := range list {
		g, frame := group{d.Kind, d.Subject, d.minor}, cmp.Or(d.BFrame, d.AFrame)
		first[g] = min(cmp.Or(first[g], frame), frame)
	}
	place := func(d *Difference) int {
		if d.minor {
			return 2*d.Kind.rank() + 1
		}
		return 2 * d.Kind.rank()
	}
	slices.SortStableFunc(list, func(x, y Difference) int {
		order := cmp.Or(cmp.Compare(place(&x), place(&y)),
			cmp.Compare(first[group{x.Kind, x.Subject, x.minor}], first[group{y.Kind, y.Subject, y.minor}]), strings.Compare(x.Subject, y.Subject))
		if x.Kind == Answer || x.Kind == Access { // these come out of a map
			return cmp.Or(order, cmp.Compare(x.BFrame, y.BFrame), strings.Compare(x.Field, y.Field))
		}
		return order
	})
}

// union yields each key of either map once.
func union[K comparable, V any](a, b map[K]V) iter.Seq[K] {
	return func(yield func(K) bool) {
		for key := range a {
			if !yield(key) {
				return
			}
		}
		for key := range b {
			if _, both := a[key]; !both && !yield(key) {
				return
			}
		}
	}
}

// count notes which traces show something, and reports whether both do.
func (c *comparer) count(kind Kind, inA, inB bool) bool {
	switch {
	case inA && inB:
		c.Compared[kind]++
	case inA:
		c.A.Only[kind]++
	case inB:
		c.B.Only[kind]++
	}
	return inA && inB
}

// eachWay lets compare find what each trace has and the other lacks. It words the own trace as A,
// and says whether the other could have shown the same.
func (c *comparer) eachWay(compare func(own, other *Trace, add func(d Difference, tested bool))) {
	for _, pair := range [][2]*Trace{{c.b, c.a}, {c.a, c.b}} {
		own := pair[0]
		compare(own, pair[1], func(d Difference, tested bool) {
			if tested {
				c.Differences = append(c.Differences, c.oriented(own, d))
				return
			}
			d.B, d.BFrame = notShown, 0
			c.Unmatched = append(c.Unmatched, c.oriented(own, d))
			c.count(d.Kind, own == c.a, own == c.b)
		})
	}
}

// countShared counts once what eachWay meets in both traces.
func (c *comparer) countShared(kind Kind, own *Trace) {
	if own == c.a {
		c.Compared[kind]++
	}
}

const notShown = "not shown"

func (c *comparer) oriented(own *Trace, d Difference) Difference {
	if own == c.b {
		d.A, d.B, d.AFrame, d.BFrame = d.B, d.A, d.BFrame, d.AFrame
	}
	return d
}

// state is a sheet or a value.
type state[T any] interface {
	changes(other T) []change
	shows(c *change) bool
}

// settle compares the latest states, and tells for each change whether one of them agrees with an earlier state of the other side.
func settle[T state[T]](a, b []T, found func(c change, onceAlike bool)) {
	lastA, lastB := a[len(a)-1], b[len(b)-1]
	changes := lastA.changes(lastB)
	alike := make([]bool, len(changes))
	try := func(earlier T, against []change) {
		for i := range changes {
			c := &changes[i]
			alike[i] = alike[i] || earlier.shows(c) && !slices.ContainsFunc(against, c.overlaps)
		}
	}
	for i := 0; i < len(a)-1 && len(changes) > 0; i++ {
		try(a[i], a[i].changes(lastB))
	}
	for i := 0; i < len(b)-1 && len(changes) > 0; i++ {
		try(b[i], lastA.changes(b[i]))
	}
	for i, c := range changes {
		found(c, alike[i])
	}
}

func (c *change) overlaps(other change) bool {
	return c.field == other.field || (c.raw || other.raw) && c.span.From < other.span.To && other.span.From < c.span.To
}

func (c *comparer) add(d Difference, marks content.Marks, onceAlike bool) {
	volatile := marks&content.Volatile != 0
	switch d.minor = d.minor || volatile; {
	case volatile && !c.All:
		if !onceAlike {
			c.LeftOut++
		}
	case onceAlike:
		c.Changed = append(c.Changed, d)
	default:
		c.Differences = append(c.Differences, d)
	}
}

func (c *comparer) compareSheets() {
	topics := slices.SortedFunc(union(c.a.sheets, c.b.sheets), func(x, y topic) int { return strings.Compare(x.variant, y.variant) })
	for _, t := range topics {
		a, b := c.a.sheets[t], c.b.sheets[t]
		if !c.count(t.kind, a != nil, b != nil) {
			continue
		}
		access := topic{kind: Access, subject: t.subject}
		settle(a, b, func(found change, onceAlike bool) {
			if found.field == ruleReference && c.a.sheets[access] != nil && c.b.sheets[access] != nil {
				return // where a rule is kept does not matter if both traces show what it says
			}
			d := newDifference(t.kind, t.subject, found)
			d.minor = (t.kind == FCP || t.kind == Access) && !everyday.MatchString(d.Field)
			if t.kind == File || t.kind == Application || t.kind == FCP {
				d.command = found.fromB.command.String()
			}
			c.add(d, found.marks, onceAlike)
		})
	}
}

func (c *comparer) compareContents() {
	for path := range union(c.a.files, c.b.files) {
		a, b := cmp.Or(c.a.files[path], &file{}), cmp.Or(c.b.files[path], &file{})
		if !located(path) {
			c.count(Content, len(a.parts) > 0, false)
			c.count(Content, false, len(b.parts) > 0)
			continue
		}
		for _, p := range sortedParts(union(a.parts, b.parts)) {
			inA, inB := a.readings(p, c.ShowSecrets), b.readings(p, c.ShowSecrets)
			if c.count(Content, len(inA) > 0, len(inB) > 0) {
				settle(inA, inB, func(found change, onceAlike bool) { c.add(contentDifference(b, p, found), found.marks, onceAlike) })
			}
		}
	}
}

// readings are the values of a part that show any of its bytes.
func (f *file) readings(p part, showSecrets bool) (readings []*reading) {
	if h := f.parts[p]; h != nil {
		for _, v := range h.values {
			if !v.blind() {
				readings = append(readings, f.read(v, showSecrets))
			}
		}
	}
	return readings
}

func contentDifference(f *file, p part, c change) Difference {
	d := newDifference(Content, f.path, c)
	d.Field = strings.TrimSpace(p.String() + " " + d.Field)
	d.AWritten, d.BWritten = c.fromA.writes(), c.fromB.writes()
	if !d.AWritten && !d.BWritten {
		d.command = c.fromB.command.String()
	}
	// A user's own records, and the rules that are also listed by file, say least about the profile.
	d.minor = c.raw || strings.HasSuffix(f.path, "/EF.ARR") || c.marks&content.Personal != 0 && c.fromB.command != decode.ReadBinary
	return d
}
