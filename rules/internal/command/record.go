package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// recordRules hold reads and updates of records against the file's FCP.
var recordRules = []rule.Rule{
	// Only the oldest record of a cyclic EF can be written (TS 102 221 clause 8.2.2.3).
	{
		ID:    "6.5.2.2.3/CR6",
		Also:  []rule.ID{"6.8.1.6/CR4"},
		How:   "An update of a cyclic EF in any mode but PREVIOUS must be refused, with any error.",
		On:    rule.Commands(decode.UpdateRecord),
		When:  rule.Obstructed,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Obstacles&card.WrongMode != 0 {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message:  fmt.Sprintf("%s is cyclic but is updated in %s mode", c.FileName(), c.Record.Mode),
						Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "selected as a cyclic EF")},
					}
				})
			}
		},
	},
	// UPDATE RECORD replaces one whole record (TS 102 221 clause 11.1.6).
	{
		ID:    "6.8.1.6/CR1",
		How:   "An update whose length is not the record length must be refused.",
		On:    rule.Commands(decode.UpdateRecord),
		When:  rule.Obstructed,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Obstacles&card.WrongLength != 0 {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message: fmt.Sprintf("UPDATE RECORD accepts %d bytes, which is not one record", c.Lc), Cause: "length",
						Evidence: []rule.Evidence{geometry(c)},
					}
				})
			}
		},
	},
	// The records of a linear fixed EF have one length (TS 102 221 clause 8.2.2.2).
	{
		ID: "6.5.2.2.2/CR1", Also: []rule.ID{"6.5.2.2.2/CR3", "6.8.1.5/D1"},
		How: howRecordLength,
		On:  rule.Commands(decode.ReadRecord), Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.WholeRecordByNumber | rule.WithinLe,
		Check:    lengthMustMatchFCP(inLinearFixedEF),
	},
	// The records of a cyclic EF have one length (TS 102 221 clause 8.2.2.3).
	{
		ID: "6.5.2.2.3/CR1", Also: []rule.ID{"6.8.1.5/D1"},
		How: howRecordLength,
		On:  rule.Commands(decode.ReadRecord), When: rule.CyclicFile, Topic: rule.OutcomeTopic,
		Check: lengthMustMatchFCP(inCyclicEF),
	},
	// A linear fixed EF has as many records as its FCP counts (TS 102 221 clause 8.2.2.2).
	{
		ID:  "6.5.2.2.2/CR4",
		How: howRecordCount,
		On:  rule.Commands(decode.ReadRecord, decode.UpdateRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: numberPastLastMustBeRefused(inLinearFixedEF),
	},
	// A cyclic EF has a fixed number of records (TS 102 221 clause 8.2.2.3).
	{
		ID:  "6.5.2.2.3/CR1",
		How: howRecordCount,
		On:  rule.Commands(decode.ReadRecord, decode.UpdateRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: numberPastLastMustBeRefused(inCyclicEF),
	},
	// P1 means nothing in NEXT and PREVIOUS mode (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR17",
		How: "An update in NEXT or PREVIOUS mode must not be refused for its P1.",
		On:  rule.Commands(decode.UpdateRecord), Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(func(c *rule.Check) bool { return c.Record.Mode.MovesPointer() && c.P1 != 0 }),
	},
	// A cyclic EF always has an oldest record to overwrite (TS 102 221 clause 11.1.6).
	{
		ID: "6.8.1.6/CR15", Refutes: true,
		How: "An update of a cyclic EF in PREVIOUS mode must not be refused without cause.",
		On:  rule.Commands(decode.UpdateRecord), Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(inCyclicEF),
	},
	// Records are numbered from 1 (TS 102 221 clause 8.2.2.2).
	{
		ID:  "6.5.2.2.2/CR2",
		How: "Record 1 of a linear fixed EF must be readable by its number.",
		On:  rule.Commands(decode.ReadRecord), Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(func(c *rule.Check) bool { return byNumber(c) && inLinearFixedEF(c) && c.P1 == 1 }),
	},
	// ABSOLUTE writes the record that P1 names (TS 102 221 clause 11.1.6).
	{
		ID: "6.8.1.6/CR7", Refutes: true,
		How: "Each record that the FCP counts must be updatable by its number.",
		On:  rule.Commands(decode.UpdateRecord), Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(both(byNumber, inLinearFixedEF)),
	},
	// UPDATE RECORD takes a mode, a number and a record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR2",
		How: "An update of a record that the FCP counts must not be refused without cause.",
		On:  rule.Commands(decode.UpdateRecord), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(func(c *rule.Check) bool { return c.Shown.Pointer != card.Differs }),
	},
	// A number reaches each record of a linear fixed EF (TS 102 221 clause 8.2.2.2).
	{
		ID:  "6.5.2.2.2/CR5",
		How: "Each record that the FCP counts must be accessible by its number.",
		On:  rule.Commands(decode.ReadRecord, decode.UpdateRecord), Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.WholeRecordByNumber,
		Check:    recordMustBeReached(both(byNumber, inLinearFixedEF)),
	},
	// Le 00 asks for the whole record (TS 102 221 clause 11.1.5).
	{
		ID: "6.8.1.5/D1", Refutes: true,
		How: "A read with Le 00 of the record that the pointer leads to must not be refused without cause.",
		On:  rule.Commands(decode.ReadRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(func(c *rule.Check) bool { return c.AsksForAll() && !byNumber(c) }),
	},
	// A cyclic EF can be read in every mode (TS 102 221 clause 8.2.2.3).
	{
		ID:  "6.5.2.2.3/CR7",
		How: "Each record that the FCP counts must be readable by its number.",
		On:  rule.Commands(decode.ReadRecord), When: rule.CyclicFile, Topic: rule.OutcomeTopic,
		Check: recordMustBeReached(byNumber),
	},
}

const (
	howRecordLength = "Each record that is read must have the length that the FCP gives, unless the terminal asked for less."
	howRecordCount  = "A record number above the count in the FCP must be refused, with any error."
)

func byNumber(c *rule.Check) bool { return c.Record.Mode == apdu.Absolute }

func geometry(c *rule.Check) rule.Evidence {
	length, count := c.Records()
	return rule.Seen(c.File.FCP.Origin, "the FCP gives %d records of %d bytes", count, length)
}

// addressEvidence adds the pointer, for a command that goes by it.
func addressEvidence(c *rule.Check) []rule.Evidence {
	evidence := []rule.Evidence{geometry(c)}
	if selected := c.Selected(); selected.Frame != evidence[0].Frame {
		evidence = append(evidence, selected)
	}
	if pointer := &c.Record.Pointer; !byNumber(c) && pointer.Value() != card.Unset {
		evidence = append(evidence, rule.Seen(pointer.Origin, "pointer at record %d", pointer.Value()))
	}
	return evidence
}

func lengthMustMatchFCP(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		length, _ := c.Records()
		if !applies(c) || length == 0 || c.Result != card.Done || c.Defect != nil {
			return
		}
		// After 6Cxx, the length was the card's choice.
		if askedForLess := c.Le < length && len(c.TPDUs) == 1 && len(c.Response) <= length; askedForLess {
			return
		}
		c.Expect(len(c.Response) == length, func() rule.Fault {
			return rule.Fault{
				Message: "a record of " + c.FileName() + " does not have the length that the FCP gives", Cause: "length",
				Expected: fmt.Sprintf("%d bytes", length), Observed: fmt.Sprintf("%d bytes", len(c.Response)), Evidence: []rule.Evidence{geometry(c)},
			}
		})
	}
}

func numberPastLastMustBeRefused(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.Obstacles&card.NoRecord != 0 && byNumber(c) && applies(c) {
			c.ExpectRefusal(func() rule.Fault {
				return rule.Fault{Message: c.FileName() + " has more records than its FCP counts", Evidence: []rule.Evidence{geometry(c)}}
			})
		}
	}
}

func recordMustBeReached(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		switch {
		case c.Description == nil || !applies(c):
		case c.Result == card.Done:
			c.Pass()
		case addressRefused(c):
			c.Fail(rule.Fault{
				Message:  fmt.Sprintf("%s (%s) is refused for a record that %s has", c.Command, c.Record.Mode, c.FileName()),
				Expected: "9000", Observed: c.Answer(), Caveat: leCaveat(c), UnlessMissed: otherSelection(c), Evidence: addressEvidence(c),
			})
		}
	}
}
