package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// contentRules compare what is read with what was read or written before.
var contentRules = []rule.Rule{
	// All channels see the same file (TS 102 221 clause 8.8).
	{
		ID:  "6.5.7.8/D1",
		How: "What one channel has written must be read on another.",
		On:  rule.Commands(decode.ReadBinary, decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(func(c *rule.Check) bool { return c.Expected.Channel != c.Channel }),
	},
	// INCREASE stores the sum as the newest record (TS 102 221 clause 11.1.8).
	{
		ID: "6.8.1.8/CR1", Also: []rule.ID{"6.8.1.8/CR2"},
		How: "After INCREASE, record 1 must read as the sum.",
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(writtenBy(decode.Increase)),
	},
	// An update turns the oldest record of a cyclic EF into the newest (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR15",
		How: "After an update of a cyclic EF, record 1 must read as the new data.",
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(both(inCyclicEF, writtenBy(decode.UpdateRecord))),
	},
	// A cyclic EF numbers its records by age (TS 102 221 clause 8.2.2.3).
	{
		ID:  "6.5.2.2.3/CR5",
		How: "After a write to a cyclic EF, each known record must read one place further down.",
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(inCyclicEF),
	},
	// CURRENT writes the record under the pointer (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR5",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(contentFrom(updatedIn(apdu.Current))),
	},
	// ABSOLUTE writes the record that P1 names (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR7",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(contentFrom(updatedIn(apdu.Absolute))),
	},
	// With no pointer set, NEXT writes record 1 (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR10",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(contentFrom(updatedFromUnset(apdu.Next))),
	},
	// NEXT writes the record after the pointer (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR9",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(contentFrom(updatedIn(apdu.Next))),
	},
	// With no pointer set, PREVIOUS writes the last record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR13",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(both(not(inCyclicEF), contentFrom(updatedFromUnset(apdu.Previous)))),
	},
	// PREVIOUS writes the record before the pointer (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR12",
		How: howUpdateReadsBack,
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(both(not(inCyclicEF), contentFrom(updatedIn(apdu.Previous)))),
	},
	// UPDATE RECORD replaces one whole record (TS 102 221 clause 11.1.6).
	{
		ID: "6.8.1.6/CR1", Also: []rule.ID{"6.8.1.6/CR2"},
		How: "An updated record must read back as written.",
		On:  rule.Commands(decode.ReadRecord), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(writtenBy(decode.UpdateRecord)),
	},
	// READ RECORD returns what the record holds (TS 102 221 clause 11.1.5).
	{
		ID:  "6.8.1.5/D1",
		How: "A record must read the same each time while nothing can have changed it.",
		On:  rule.Commands(decode.ReadRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check:    contentMustAgree(always),
	},
	// UPDATE BINARY replaces the bytes at its offset (TS 102 221 clause 11.1.4).
	{
		ID:  "6.8.1.4/D1",
		How: "Updated bytes must read back as written.",
		On:  rule.Commands(decode.ReadBinary), When: rule.WrittenDataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(writtenBy(decode.UpdateBinary)),
	},
	// READ BINARY returns the bytes at its offset (TS 102 221 clause 11.1.3).
	{
		ID:  "6.8.1.3/D1",
		How: "Bytes must read the same each time while nothing can have changed them.",
		On:  rule.Commands(decode.ReadBinary), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(always),
	},
	// Offsets count from the start of the file (TS 102 221 clause 8.2.2.1).
	{
		ID:  "6.5.2.2.1/D1",
		How: "Reads at different offsets must agree where they overlap.",
		On:  rule.Commands(decode.ReadBinary), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: contentMustAgree(func(c *rule.Check) bool { return c.Expected.Offset != apdu.Offset(c.Header) }),
	},
}

const howUpdateReadsBack = "The record that this mode must have addressed is expected to hold the new data when it is read."

func contentFrom(matches earlier) condition {
	return func(c *rule.Check) bool { return matches(c.Expected.Origin) }
}

// writtenBy leaves out the records of a cyclic EF that the command only moved.
func writtenBy(command decode.Command) condition {
	return func(c *rule.Check) bool { return c.Expected.Did(command) && !c.Expected.Has(card.Rotated) }
}

func contentMustAgree(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			c.ExpectAgreement(c.Shown.Data, func() rule.Fault { return contentFault(c) })
		}
	}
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
