package rule

import "github.com/tracecheck/tracecheck/internal/card"

// Holds counts a judgement if ok, and returns it.
//
// Deprecated: use Expect.
func (c *Check) Holds(ok bool) bool {
	if ok {
		c.Pass()
	}
	return ok
}

// Differs counts an agreement, and reports a difference.
//
// Deprecated: use ExpectAgreement.
func (c *Check) Differs(shown card.Agreement) bool {
	return shown != card.Untested && !c.Holds(shown == card.Agrees)
}

// Only narrows a trigger.
//
// Deprecated: use Rule.When.
func (t Trigger) Only(when Precondition) Trigger {
	t.when = when
	return t
}
