package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// recordRules hold reads and updates of records against the file's FCP.
var recordRules = []rule.Rule{
	{
		ID:    "6.5.2.2.3/CR6",
		Also:  []rule.ID{"6.8.1.6/CR4"},
		How:   "An update of a cyclic EF in any mode but PREVIOUS must be refused, with any error.",
		On:    rule.Commands(decode.UpdateRecord).Only(rule.Obstructed),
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
	{
		ID:    "6.8.1.6/CR1",
		Also:  []rule.ID{"6.8.1.6/CR2"},
		How:   "An update whose length is not the record length must be refused.",
		On:    rule.Commands(decode.UpdateRecord).Only(rule.Obstructed),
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
	recordLength("6.5.2.2.2/CR1", fcp.LinearFixed, "6.5.2.2.2/CR3", "6.8.1.5/D1"),
	recordLength("6.5.2.2.3/CR1", fcp.Cyclic, "6.8.1.5/D1"),
	noRecordPastLast("6.5.2.2.2/CR4", fcp.LinearFixed),
	noRecordPastLast("6.5.2.2.3/CR1", fcp.Cyclic),
	addressable("6.8.1.6/CR17", "An update in NEXT or PREVIOUS mode must not be refused for its P1.", rule.Commands(decode.UpdateRecord),
		func(c *rule.Check) bool { return c.Record.Mode.MovesPointer() && c.P1 != 0 }),
	addressable("6.8.1.6/CR15", "An update of a cyclic EF in PREVIOUS mode must not be refused without cause.", rule.Commands(decode.UpdateRecord),
		func(c *rule.Check) bool { return c.Structure() == fcp.Cyclic }),
	addressable("6.5.2.2.2/CR2", "Record 1 of a linear fixed EF must be readable by its number.", rule.Commands(decode.ReadRecord),
		func(c *rule.Check) bool { return byNumberIn(c, fcp.LinearFixed) && c.P1 == 1 }),
	addressable("6.8.1.6/CR7", "Each record that the FCP counts must be updatable by its number.", rule.Commands(decode.UpdateRecord),
		func(c *rule.Check) bool { return byNumberIn(c, fcp.LinearFixed) }, "6.8.1.6/CR2"),
	addressable("6.5.2.2.2/CR5", "Each record that the FCP counts must be accessible by its number.", rule.Commands(decode.ReadRecord, decode.UpdateRecord),
		func(c *rule.Check) bool { return byNumberIn(c, fcp.LinearFixed) }),
	addressable("6.5.2.2.3/CR7", "Each record that the FCP counts must be readable by its number.", rule.Commands(decode.ReadRecord).Only(rule.CyclicFile),
		func(c *rule.Check) bool { return byNumberIn(c, fcp.Cyclic) }),
}

func byNumberIn(c *rule.Check, structure fcp.Structure) bool {
	return c.Record.Mode == apdu.Absolute && c.Structure() == structure
}

func geometry(c *rule.Check) rule.Evidence {
	length, count := c.Records()
	return rule.Seen(c.File.FCP.Origin, "the FCP gives %d records of %d bytes", count, length)
}

func recordLength(id rule.ID, structure fcp.Structure, also ...rule.ID) rule.Rule {
	return rule.Rule{
		ID: id, Also: also, On: rule.Commands(decode.ReadRecord), Topic: rule.OutcomeTopic,
		How: "Each record that is read must have the length that the FCP gives, unless the terminal asked for less.",
		Check: func(c *rule.Check) {
			length, _ := c.Records()
			if c.Structure() != structure || length == 0 || c.Result != card.Done || c.Defect != nil {
				return
			}
			// After 6Cxx, the length was the card's choice.
			askedForLess := c.Le < length && len(c.TPDUs) == 1 && len(c.Response) <= length
			if askedForLess || c.Holds(len(c.Response) == length) {
				return
			}
			c.Fail(rule.Fault{
				Message: "a record of " + c.FileName() + " does not have the length that the FCP gives", Cause: "length",
				Expected: fmt.Sprintf("%d bytes", length), Observed: fmt.Sprintf("%d bytes", len(c.Response)), Evidence: []rule.Evidence{geometry(c)},
			})
		},
	}
}

func noRecordPastLast(id rule.ID, structure fcp.Structure) rule.Rule {
	return rule.Rule{
		ID: id, How: "A record number above the count in the FCP must be refused, with any error.",
		On: rule.Commands(decode.ReadRecord, decode.UpdateRecord).Only(rule.Obstructed), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Obstacles&card.NoRecord != 0 && byNumberIn(c, structure) {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{Message: c.FileName() + " has more records than its FCP counts", Evidence: []rule.Evidence{geometry(c)}}
				})
			}
		},
	}
}

func addressable(id rule.ID, how string, on rule.Trigger, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if c.Description == nil || !applies(c) || c.Holds(c.Result == card.Done) || !c.UnfoundedAddress() || !refusedWithoutCause(c) {
			return
		}
		c.Fail(rule.Fault{
			Message:  fmt.Sprintf("%s (%s) is refused for a record that %s has", c.Command, c.Record.Mode, c.FileName()),
			Expected: "9000", Observed: c.Answer(), Evidence: []rule.Evidence{geometry(c)},
		})
	}}
}

// structureRules judge commands on a file of another structure than theirs.
func structureRules() []rule.Rule {
	needsStructure := func(id rule.ID, command decode.Command) rule.Rule {
		return rule.Rule{
			ID: id, How: "The command must be refused on a file of another structure.",
			On: rule.Commands(command).Only(rule.Obstructed), Topic: rule.OutcomeTopic,
			Check: func(c *rule.Check) {
				if c.Obstacles&card.WrongStructure != 0 {
					c.ExpectRefusal(func() rule.Fault {
						return rule.Fault{
							Message: fmt.Sprintf("%s runs on %s, which is %s", command, c.FileName(), c.Structure()), Cause: "structure",
							Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "FCP of %s", c.FileName())},
						}
					})
				}
			},
		}
	}
	return []rule.Rule{
		needsStructure("6.8.1.3/D1", decode.ReadBinary), needsStructure("6.8.1.4/D1", decode.UpdateBinary),
		needsStructure("6.8.1.5/D1", decode.ReadRecord), needsStructure("6.8.1.6/CR1", decode.UpdateRecord),
		needsStructure("6.8.1.7/CR1", decode.SearchRecord), needsStructure("6.8.1.8/CR1", decode.Increase),
		needsStructure("6.8.2.1/D1", decode.RetrieveData), needsStructure("6.8.2.2/D1", decode.SetData),
	}
}
