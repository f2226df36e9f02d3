package diff

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// Without --verbose, so many fields of a subject and subjects of a section are listed, and values cut to this width.
const maxFields, maxSubjects, maxWidth = 6, 20, 200

const arrow = " -> "

func shownFields(n int, verbose bool) int { return shownOf(n, maxFields, verbose) }

// shownOf never leaves out a single item, which takes no more room than saying so.
func shownOf(n, most int, verbose bool) int {
	if verbose || n <= most+1 {
		return n
	}
	return most
}

func moreFields(n int) string { return fmt.Sprintf("... and %d more (--verbose lists all)", n) }

func abridge(text string, verbose bool) string {
	if verbose {
		return text
	}
	return console.Truncate(text, maxWidth)
}

func titled(field, title string) string {
	if title == "" {
		return field
	}
	return field + " (" + title + ")"
}

// section is the differences under one heading, in groups of one subject.
type section struct {
	heading string
	groups  [][]Difference
	// more counts the differences of the subjects that are not listed.
	more int
}

func (c *Comparison) sections(verbose bool) (sections []section) {
	add := func(heading string, list []Difference) {
		s := section{heading: heading}
		if !verbose {
			list = folded(list)
		}
		for i, d := range list {
			if i == 0 || d.Subject != list[i-1].Subject {
				s.groups = append(s.groups, nil)
			}
			s.groups[len(s.groups)-1] = append(s.groups[len(s.groups)-1], d)
		}
		shown := shownOf(len(s.groups), maxSubjects, verbose)
		for _, group := range s.groups[shown:] {
			s.more += len(group)
		}
		if s.groups = s.groups[:shown]; shown > 0 {
			sections = append(sections, s)
		}
	}
	for _, kind := range kinds {
		add(kind.heading, ofKind(c.Differences, kind.Kind))
	}
	add("No difference: changed while a trace ran, and alike before", c.Changed)
	add("No difference: failures of which the other trace says nothing", ofKind(c.Unmatched, Failure))
	if verbose {
		add("No difference: findings that the other trace does not put to the test", ofKind(c.Unmatched, Finding))
	}
	return sections
}

// folded lists once, where it first comes, a difference that many subjects share.
func folded(list []Difference) (kept []Difference) {
	const many = 4
	alike := func(d *Difference) [3]string { return [3]string{d.Field, d.A, d.B} }
	counts := map[[3]string]int{}
	for i := range list {
		counts[alike(&list[i])]++
	}
	for _, d := range list {
		n := counts[alike(&d)]
		if n >= many {
			counts[alike(&d)], d.others = 0, n-1
		}
		if n > 0 {
			kept = append(kept, d)
		}
	}
	return kept
}

func ofKind(list []Difference, kind Kind) (chosen []Difference) {
	for _, d := range list {
		if d.Kind == kind {
			chosen = append(chosen, d)
		}
	}
	return chosen
}

// label names the field, and says of a finding which way it went.
func (d *Difference) label() string {
	label := titled(d.Field, d.Title)
	switch {
	case d.others > 0:
		return fmt.Sprintf("%s, here and in %d more", label, d.others)
	case d.Assumed:
		return label + " (file assumed)"
	case d.Kind != Finding || d.A == notShown || d.B == notShown:
		return label
	case d.A == noFinding:
		return label + " gained"
	}
	return label + " lost"
}

func (d *Difference) values(verbose bool) (a, b string) {
	side := func(value string, written bool) string {
		if written {
			return abridge(value, verbose) + " (written)"
		}
		return abridge(value, verbose)
	}
	return side(d.A, d.AWritten), side(d.B, d.BWritten)
}

func (d *Difference) frames() string { return frameOrDash(d.AFrame) + ", " + frameOrDash(d.BFrame) }

func frameOrDash(frame capture.Position) string {
	if frame == 0 {
		return "-"
	}
	return fmt.Sprint(frame)
}

// Vacuous reports that the traces show nothing that could be compared.
func (c *Comparison) Vacuous() bool { return len(c.Compared)+len(c.Differences) == 0 }

func (c *Comparison) verdict() string {
	switch {
	case c.Vacuous():
		return "NOT COMPARED: the traces show nothing in common"
	case len(c.Differences) > 0:
		return "DIFFERENT: " + plural.Count(len(c.Differences), "difference")
	}
	verdict := "SAME in what both traces show"
	if n := len(ofKind(c.Unmatched, Failure)); n > 0 {
		verdict += "; only one shows " + plural.Count(n, "failure")
	}
	if len(c.Changed) > 0 {
		verdict += "; " + plural.Count(len(c.Changed), "field") + " changed while a trace ran"
	}
	return verdict
}

func (s *Side) String() string {
	name := s.name
	if s.Slot != 0 {
		name += fmt.Sprint(", slot ", s.Slot)
	}
	return fmt.Sprintf("%s (%s, %s; reached: %s)", name, s.InputFormat, plural.Count(s.Exchanges, "exchange"), s.Reached)
}

func (d *Divergence) String() string {
	what, detail := d.Command, titled(d.Field, d.Title)+": "
	if d.Subject != wholeCard {
		what += " of " + d.Subject
	}
	if d.Kind != Content && d.Kind != FCP {
		detail = ""
	}
	a, b := d.values(false)
	return fmt.Sprintf("%s, at frame %d of A and %d of B: %s%s%s%s", what, d.AFrame, d.BFrame, detail, a, arrow, b)
}

// line is a labelled sentence above or below the differences.
type line struct{ label, text string }

func (c *Comparison) head() []line {
	var lines []line
	for _, side := range []struct {
		label string
		*Side
	}{{"A", &c.A}, {"B", &c.B}} {
		lines = append(lines, line{side.label, strings.Join(append([]string{side.String()}, side.Notes...), "; ")})
	}
	if c.First != nil {
		lines = append(lines, line{"First", "answered differently: " + c.First.String()})
	}
	return lines
}

func (c *Comparison) foot() []line {
	lines := []line{{"Compared", counted(c.Compared)}, {"Only in A", counted(c.A.Only)}, {"Only in B", counted(c.B.Only)}}
	if c.LeftOut > 0 {
		lines = append(lines, line{"Left out", plural.Count(c.LeftOut, "difference") + " in what changes in normal use (--all lists them)"})
	}
	return lines
}

func counted(counts map[Kind]int) string {
	var items []string
	for _, kind := range kinds {
		if n := counts[kind.Kind]; n > 0 {
			items = append(items, plural.Count(n, kind.noun))
		}
	}
	if items == nil {
		return "nothing"
	}
	return strings.Join(items, ", ")
}
