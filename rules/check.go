package rules

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// check is what a rule sees, and how it gives its verdict. A rule that calls
// neither holds nor fail has said nothing.
type check struct {
	*card.Step
	// Revised is the file that a revisedFile rule is to judge.
	Revised *card.File
	// resetATR and resetSound are what soundATR makes of a reset's answer.
	resetATR   atr.ATR
	resetSound bool

	run  *run
	rule *ruleState
}

// fault describes how a rule was broken.
type fault struct {
	// Message says in plain words what is wrong. No field may hold a secret.
	Message, Expected, Observed string
	Evidence                    []Evidence
	// Cause tells apart the faults of one rule in one file. Baselines store it,
	// so it is short, never reworded, and free of frames and card content. It
	// is the command's name if empty.
	Cause string
	// Caveat makes the finding a warning, and says why.
	Caveat string
	// Frame and File are those of the event if not given.
	Frame capture.Position
	File  *card.File
	// NoFile leaves the file out, for a fault of the card as a whole.
	NoFile bool
	// SelfEvident overrides the rule's basis: the event alone proves the fault.
	SelfEvident bool
	// RestsOnSelection overrides it the other way.
	RestsOnSelection bool
}

// holds counts one judgement and returns ok. If that is false, fail must follow:
//
//	if !c.holds(size >= minimum) {
//		c.fail(fault{...})
//	}
func (c *check) holds(ok bool) bool {
	if ok {
		c.rule.checks++
	}
	return ok
}

// differs counts an agreement as a judgement, and reports a difference.
func (c *check) differs(shown card.Agreement) bool {
	return shown != card.Untested && !c.holds(shown == card.Agrees)
}

// fail reports a broken rule.
func (c *check) fail(f fault) {
	c.rule.checks++
	c.run.line.doubt(c.Step, &f)
	c.run.raise(c, &f)
}

// note adds a remark that blames nobody to the result, once.
func (c *check) note(text string) { c.run.addNote(text) }

// release is the declared release, or spec.Undeclared.
func (c *check) release() spec.Release { return c.run.settings.card.Release }

// declared reports whether the card is declared to have an option.
func (c *check) declared(option spec.Option) bool {
	supported, _ := c.run.settings.card.Options.Get(option)
	return supported
}

// supports reports an option that the trace has proved or the user declared.
func (c *check) supports(option spec.Option) bool {
	proven, _ := c.Card.Proven.Get(option)
	return proven || c.declared(option)
}

// since is the caveat of a requirement that came with a later release than
// some cards have. It is empty if the declared release has the requirement.
func (c *check) since(release spec.Release) string {
	if c.release() >= release || c.release() == spec.Undeclared && release <= spec.OldestAssumed {
		return ""
	}
	return "required from " + release.String() + " on; declare the card's release with --release"
}
