package rule

import (
	"cmp"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Check is what a rule sees, and how it gives its verdict. A rule that calls
// none of Expect, Pass and Fail has said nothing.
type Check struct {
	*card.Step
	Given
	Line Line
	// Revised is the file that a RevisedFile rule is to judge.
	Revised *card.File
	// Exchanges counts the exchanges so far, with this one.
	Exchanges int
	// Verdicts counts the verdicts of all rules so far.
	Verdicts int
	// Rule is the one that is running.
	Rule   *Running
	Driver Driver

	memories []any
}

// Driver collects what the rules find.
type Driver interface {
	// Raise makes a finding of a fault of the running rule.
	Raise(*Fault)
	// Note adds a remark that blames nobody to the result, once.
	Note(text string)
	// Failed reports whether a rule of the topic has failed on this event.
	Failed(Topic) bool
	// Withdraw takes back a finding of the running rule, if it was made from that frame on.
	Withdraw(file *card.File, cause string, since capture.Position)
}

// Running is a rule within one trace.
type Running struct {
	*Rule
	// Check stands for the rule's in this trace, and does nothing once that has crashed.
	Check            func(*Check)
	Checks, Findings int
	// Blind says why the rule, although it ran, could not judge what it saw.
	Blind string
}

// Fault describes how a rule was broken.
type Fault struct {
	// Message says in plain words what is wrong. No field may hold a secret.
	Message, Expected, Observed string
	Evidence                    []Evidence
	// Recalled are the facts of the card's configuration that the rule used without
	// asking Card.Fresh. If the card may have changed since, the finding is a warning.
	Recalled []card.Origin
	// Cause tells apart the faults of one rule in one file. Baselines store it,
	// so it is short, never reworded, and free of frames and card content. It
	// is the command's name if empty.
	Cause string
	// Caveat makes the finding a warning, and says why.
	Caveat string
	// UnlessMissed names traffic that would explain the fault, and whose loss leaves
	// no sign. On an input that may drop frames the finding is a warning.
	UnlessMissed string
	// Frame and File are those of the event if not given.
	Frame capture.Position
	File  *card.File
	// NoFile leaves the file out, for a fault of the card as a whole.
	NoFile bool
	// SelfEvident overrides the rule's basis: the event alone proves the fault.
	SelfEvident bool
	// RestsOnSelection overrides it the other way.
	RestsOnSelection bool
	// Belated marks the fault of an earlier exchange, which shares no finding with those of this one.
	Belated bool
	// ByTerminal overrides the rule's party: the terminal wrote the faulty bytes.
	ByTerminal bool
	// YieldsTo are the requirements whose finding in the same file, whenever it comes, makes this one needless.
	YieldsTo []ID
	// NeedsEveryFrame marks a fault that is dropped if the capture proves to lose frames at random.
	NeedsEveryFrame bool
}

// Evidence is an earlier frame on which a fault rests.
type Evidence struct {
	Frame capture.Position
	Note  string

	since capture.Position
}

// RestsOn returns the oldest frame behind the evidence.
func (e Evidence) RestsOn() capture.Position { return cmp.Or(e.since, e.Frame) }

// Expect gives one verdict. The fault is described only if there is one.
func (c *Check) Expect(ok bool, describe func() Fault) {
	if ok {
		c.Pass()
	} else {
		c.Fail(describe())
	}
}

// ExpectAgreement is Expect for a comparison that may not have been possible.
func (c *Check) ExpectAgreement(shown card.Agreement, describe func() Fault) {
	if shown != card.Untested {
		c.Expect(shown == card.Agrees, describe)
	}
}

// ExpectRefusal is Expect for a command that must not be carried out. It fills
// in what was expected and observed.
func (c *Check) ExpectRefusal(describe func() Fault) {
	if c.Result == card.Uncertain {
		return
	}
	c.Expect(c.Result == card.Refused, func() Fault {
		f := describe()
		f.Expected, f.Observed = cmp.Or(f.Expected, "an error"), c.Answer()
		return f
	})
}

// Pass and Fail are the halves of Expect, for a rule in which some outcomes prove nothing.
func (c *Check) Pass() {
	c.Rule.Checks++
	c.Verdicts++
}

// Fail reports that the rule is broken.
func (c *Check) Fail(f Fault) {
	c.Rule.Checks++
	c.Verdicts++
	c.Driver.Raise(&f)
}

// FailCard reports a fault of the card as a whole.
func (c *Check) FailCard(f Fault) {
	f.NoFile = true
	c.Fail(f)
}

// Note adds a remark that blames nobody to the result, once.
func (c *Check) Note(text string) { c.Driver.Note(text) }

// CannotJudge makes the rule's verdict not-observable, unless it judges something else.
func (c *Check) CannotJudge(reason string) { c.Rule.Blind = reason }

// Declared reports whether the card is declared to have an option.
func (c *Check) Declared(option spec.Option) bool {
	supported, _ := c.Options.Get(option)
	return supported
}

// Supports reports an option that the trace has proved or the user declared.
func (c *Check) Supports(option spec.Option) bool {
	proven, _ := c.Card.Proven.Get(option)
	return proven || c.Declared(option)
}

// Since is the caveat of a requirement that came with a later release than
// some cards have. It is empty if the declared release has the requirement.
func (c *Check) Since(release spec.Release) string {
	if c.Release >= release || c.Release == spec.Undeclared && release <= spec.OldestAssumed {
		return ""
	}
	return "required from " + release.String() + " on; declare the card's release with --release"
}
