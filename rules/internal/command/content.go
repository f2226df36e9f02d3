package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// contentRules compare what is read with what was read or written before.
func contentRules() []rule.Rule {
	records, binary := rule.Commands(decode.ReadRecord).Only(rule.DataShown), rule.Commands(decode.ReadBinary).Only(rule.DataShown)
	written := records.Only(rule.WrittenDataShown)
	from := func(matches func(card.Origin) bool) condition {
		return func(c *rule.Check) bool { return matches(c.Expected.Origin) }
	}
	did := func(command decode.Command) condition {
		return from(func(o card.Origin) bool { return o.Did(command) && !o.Has(card.Rotated) })
	}
	linear := func(matches func(card.Origin) bool) condition {
		return func(c *rule.Check) bool { return c.Structure() != fcp.Cyclic && matches(c.Expected.Origin) }
	}
	const readsBack = "The record that this mode must have addressed is expected to hold the new data when it is read."
	return []rule.Rule{
		contentRule("6.5.7.8/D1", "What one channel has written must be read on another.",
			rule.Commands(decode.ReadBinary, decode.ReadRecord).Only(rule.WrittenDataShown),
			func(c *rule.Check) bool { return c.Expected.Channel != c.Channel }),
		contentRule("6.8.1.8/CR1", "After INCREASE, record 1 must read as the sum.", written, did(decode.Increase), "6.8.1.8/CR2"),
		contentRule("6.8.1.6/CR15", "After an update of a cyclic EF, record 1 must read as the new data.", written,
			func(c *rule.Check) bool { return c.Structure() == fcp.Cyclic && did(decode.UpdateRecord)(c) }),
		contentRule("6.5.2.2.3/CR5", "After a write to a cyclic EF, each known record must read one place further down.", written,
			func(c *rule.Check) bool { return c.Structure() == fcp.Cyclic }),
		contentRule("6.8.1.6/CR5", readsBack, written, from(updatedIn(apdu.Current))),
		contentRule("6.8.1.6/CR7", readsBack, written, from(updatedIn(apdu.Absolute))),
		contentRule("6.8.1.6/CR10", readsBack, written, from(updatedFromUnset(apdu.Next))),
		contentRule("6.8.1.6/CR9", readsBack, written, from(updatedIn(apdu.Next))),
		contentRule("6.8.1.6/CR13", readsBack, written, linear(updatedFromUnset(apdu.Previous))),
		contentRule("6.8.1.6/CR12", readsBack, written, linear(updatedIn(apdu.Previous))),
		contentRule("6.8.1.6/CR1", "An updated record must read back as written.", written, did(decode.UpdateRecord), "6.8.1.6/CR2"),
		contentRule("6.8.1.5/D1", "A record must read the same each time while nothing can have changed it.", records, always),
		contentRule("6.8.1.4/D1", "Updated bytes must read back as written.", binary.Only(rule.WrittenDataShown), did(decode.UpdateBinary)),
		contentRule("6.8.1.3/D1", "Bytes must read the same each time while nothing can have changed them.", binary, always),
		contentRule("6.5.2.2.1/D1", "Reads at different offsets must agree where they overlap.", binary,
			func(c *rule.Check) bool { return c.Expected.Offset != apdu.Offset(c.Header) }),
	}
}

func contentRule(id rule.ID, how string, on rule.Trigger, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if applies(c) && c.Differs(c.Shown.Data) {
			c.Fail(contentFault(c))
		}
	}}
}

// contentFault quotes no content, which may be personal or secret.
func contentFault(c *rule.Check) rule.Fault {
	part, verb := c.FileName(), "read"
	if c.Record.Number != 0 {
		part = fmt.Sprintf("record %d of %s", c.Record.Number, part)
	}
	switch {
	case c.Expected.Has(card.Rotated):
		verb = "moved there"
	case rule.IsWrite(c.Expected.Command):
		verb = "written"
	}
	f := rule.Fault{
		Message:  fmt.Sprintf("%s does not hold what was %s before", part, verb),
		Expected: fmt.Sprintf("the bytes %s by %s", verb, rule.EventAt(c.Expected.Origin)), Observed: "other bytes",
		Evidence: []rule.Evidence{rule.Seen(c.Expected.Origin, "%s", rule.EventAt(c.Expected.Origin))},
	}
	if c.Record.Returned != 0 {
		f.Observed = fmt.Sprintf("the content of record %d", c.Record.Returned)
	}
	if c.File.Placed && c.File.Spec == nil && verb == "read" {
		f.Caveat = "this is no standard file, and the card may change it by itself"
	} else if poll := c.Card.Toolkit.LastStatus; c.Card.AppletsRan.Known() && poll > c.Expected.Frame {
		f.Caveat = fmt.Sprintf("an applet may have changed the file during STATUS (frame %d)", poll) // TS 102 221 clause 8.8
	}
	return f
}
