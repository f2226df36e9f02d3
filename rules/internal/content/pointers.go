package content

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var pointerRules = []rule.Rule{{
	ID:     "content/pointer",
	Title:  "A record that another points to exists, and holds the name or the extension that is wanted of it.",
	Source: "TS 31.102 clauses 4.2.59, 4.2.62, 4.4.2.3, 4.4.2.4 and 4.4.11.9",
	How: "Each record number in a used record, such as that from EF.OPL to EF.PNN, from EF.MBI to EF.MBDN, or to an extension or capability record, " +
		"must not lie past the end of its file. A network name or an extension must not be blank, and an extension must not continue in itself.",
	On:    rule.RelatedContent,
	Check: pointersLeadSomewhere,
}}

const networkNames = "EF.PNN"

func pointersLeadSomewhere(c *rule.Check) {
	l := ledgers.Of(c)
	if l.piece != nil {
		l.judgePointers(c, l.piece, func(content.Field) bool { return true })
	}
	name := l.news.Spec.Name
	for _, source := range l.sources {
		if source.Parent != l.news.Parent || !slices.Contains(source.targets, name) || l.piece != nil && !mustBeFilled(name) {
			continue
		}
		for _, p := range source.records {
			if p != nil && p != l.piece {
				l.judgePointers(c, p, func(f content.Field) bool { return f.Target == name && (l.piece == nil || f.Number == l.piece.record) })
			}
		}
	}
}

// judgePointers gives at most one finding for a record.
func (l *ledger) judgePointers(c *rule.Check, p *piece, concerns func(content.Field) bool) {
	for pointer := range p.reading().All(content.Pointer) {
		if pointer.Target == "" || !concerns(pointer) {
			continue
		}
		l.noteSource(p.file, pointer.Target)
		target := l.sibling(p.file, pointer.Target)
		if target == nil || !l.current(p) || !p.sound() || isUnusedNumber(p) {
			continue
		}
		fault, judged := l.pointerFault(field{pointer, p}, target)
		switch {
		case fault != nil && !isSwitchedOff(c, p.file.File):
			c.Fail(*fault)
			return
		case fault == nil && judged:
			c.Pass()
		}
	}
}

func (l *ledger) pointerFault(pointer field, target *file) (fault *rule.Fault, judged bool) {
	p, number := pointer.in, pointer.Number
	var record *piece
	if number < len(target.records) && l.current(target.records[number]) {
		record = target.records[number]
	}
	counted := target.count > 0 && target.counted.Frame >= l.epoch
	target.awaited = target.awaited || !counted
	f := rule.Fault{Observed: fmt.Sprintf("%q is %d", pointer.Name, number)}
	var problem string
	switch {
	case record == p:
		problem, f.Cause, f.Expected = "itself", "loop", "another record, or FF at the end of the chain"
	case record == nil && counted && number > target.count:
		problem, f.Cause = fmt.Sprintf("record %d of %s, which does not exist", number, target.Name()), "past the end"
		f.Expected = fmt.Sprintf("a record number of at most %d", target.count)
		f.Evidence = []rule.Evidence{rule.Seen(target.counted, "%s has no more than %s", target.Name(), plural.Count(target.count, "record"))}
	// A terminal may write the two records in either order.
	case record != nil && mustBeFilled(pointer.Target) && record.blank() && !p.anyWritten() && !record.anyWritten():
		problem, f.Cause, f.Expected = record.name()+", which is empty", "empty", "the number of a record in use"
	default:
		return nil, record != nil || counted
	}
	f.Message = fmt.Sprintf("%s points to %s", p.name(), problem)
	f.Expected += " (" + p.file.coding.Clause + ")"
	if f.Cause = pointer.Target + " " + f.Cause; pointer.Target == networkNames {
		f.Message += "; the phone has no name from the card for that network"
	}
	f = p.blame(f, pointer.written(), record)
	return &f, true
}

// mustBeFilled leaves out mailboxes, which working cards leave empty, and capabilities, which may be the default.
func mustBeFilled(target string) bool {
	return target == networkNames || strings.HasPrefix(target, "EF.EXT")
}

// isUnusedNumber reports a dialling number without digits, whose pointers no terminal follows.
func isUnusedNumber(p *piece) bool {
	number, found := p.reading().Field("number")
	return found && number.Unused
}

func (l *ledger) noteSource(f *file, target string) {
	if len(f.targets) == 0 {
		l.sources = append(l.sources, f)
	}
	if !slices.Contains(f.targets, target) {
		f.targets = append(f.targets, target)
	}
}

// sibling finds the file of that name beside f. It is nil if there are several, as in a large phone book.
func (l *ledger) sibling(f *file, name string) *file {
	if f.Spec.Name == name {
		return f
	}
	row := f.Spec.Parent.ChildNamed(name)
	if row == nil {
		return nil
	}
	found := f.Parent.Child(row.ID)
	if row.ID == 0 {
		named := slices.DeleteFunc(slices.Clone(f.Parent.Children()), func(child *card.File) bool { return child.Spec != row })
		if len(named) != 1 {
			return nil
		}
		found = named[0]
	}
	return l.files[found]
}
