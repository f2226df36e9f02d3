package command

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// condition picks the exchanges that one rule of a family judges.
type condition func(*rule.Check) bool

func always(*rule.Check) bool { return true }

func not(holds condition) condition { return func(c *rule.Check) bool { return !holds(c) } }

func both(first, second condition) condition {
	return func(c *rule.Check) bool { return first(c) && second(c) }
}

func inLinearFixedEF(c *rule.Check) bool { return c.Structure() == fcp.LinearFixed }

func inCyclicEF(c *rule.Check) bool { return c.Structure() == fcp.Cyclic }

// earlier picks the commands whose effect a rule judges, once a later exchange shows it.
type earlier func(card.Origin) bool

func did(command decode.Command) earlier { return func(o card.Origin) bool { return o.Did(command) } }

func had(trait card.Traits) earlier { return func(o card.Origin) bool { return o.Has(trait) } }

func updatedIn(mode apdu.Mode) earlier {
	return func(o card.Origin) bool { return o.Did(decode.UpdateRecord) && o.Mode == mode && !o.Has(card.Rotated) }
}

func updatedFromUnset(mode apdu.Mode) earlier {
	updated := updatedIn(mode)
	return func(o card.Origin) bool { return updated(o) && o.Has(card.FromUnset) }
}
