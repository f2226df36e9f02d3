package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// recordRules hold reads and updates of records against the file's FCP.
var recordRules = []rule{
	{
		ID:    "6.5.2.2.3/CR6",
		Also:  []ID{"6.8.1.6/CR4"},
		How:   "An update of a cyclic EF in any mode but PREVIOUS must be refused, with any error.",
		On:    commands(decode.UpdateRecord).only(obstructed),
		Topic: outcomeTopic,
		Check: func(c *check) {
			if c.Obstacles&card.WrongMode != 0 {
				c.expectRefusal(func() fault {
					return fault{
						Message:  fmt.Sprintf("%s is cyclic but is updated in %s mode", c.fileName(), c.Record.Mode),
						Evidence: []Evidence{seen(c.File.FCP.Origin, "selected as a cyclic EF")},
					}
				})
			}
		},
	},
	{
		ID:    "6.8.1.6/CR1",
		Also:  []ID{"6.8.1.6/CR2"},
		How:   "An update whose length is not the record length must be refused.",
		On:    commands(decode.UpdateRecord).only(obstructed),
		Topic: outcomeTopic,
		Check: func(c *check) {
			if c.Obstacles&card.WrongLength != 0 {
				c.expectRefusal(func() fault {
					return fault{
						Message: fmt.Sprintf("UPDATE RECORD accepts %d bytes, which is not one record", c.Lc), Cause: "length",
						Evidence: []Evidence{c.geometry()},
					}
				})
			}
		},
	},
	recordLength("6.5.2.2.2/CR1", fcp.LinearFixed, "6.5.2.2.2/CR3", "6.8.1.5/D1"),
	recordLength("6.5.2.2.3/CR1", fcp.Cyclic, "6.8.1.5/D1"),
	noRecordPastLast("6.5.2.2.2/CR4", fcp.LinearFixed),
	noRecordPastLast("6.5.2.2.3/CR1", fcp.Cyclic),
	addressable("6.8.1.6/CR17", "An update in NEXT or PREVIOUS mode must not be refused for its P1.", commands(decode.UpdateRecord),
		func(c *check) bool { return c.Record.Mode.MovesPointer() && c.P1 != 0 }),
	addressable("6.8.1.6/CR15", "An update of a cyclic EF in PREVIOUS mode must not be refused without cause.", commands(decode.UpdateRecord),
		func(c *check) bool { return c.Structure() == fcp.Cyclic }),
	addressable("6.5.2.2.2/CR2", "Record 1 of a linear fixed EF must be readable by its number.", commands(decode.ReadRecord),
		func(c *check) bool { return c.byNumberIn(fcp.LinearFixed) && c.P1 == 1 }),
	addressable("6.8.1.6/CR7", "Each record that the FCP counts must be updatable by its number.", commands(decode.UpdateRecord),
		func(c *check) bool { return c.byNumberIn(fcp.LinearFixed) }, "6.8.1.6/CR2"),
	addressable("6.5.2.2.2/CR5", "Each record that the FCP counts must be accessible by its number.", commands(decode.ReadRecord, decode.UpdateRecord),
		func(c *check) bool { return c.byNumberIn(fcp.LinearFixed) }),
	addressable("6.5.2.2.3/CR7", "Each record that the FCP counts must be readable by its number.", commands(decode.ReadRecord).only(cyclicFile),
		func(c *check) bool { return c.byNumberIn(fcp.Cyclic) }),
}

func (c *check) byNumberIn(structure fcp.Structure) bool {
	return c.Record.Mode == apdu.Absolute && c.Structure() == structure
}

func (c *check) geometry() Evidence {
	length, count := c.Records()
	return seen(c.File.FCP.Origin, "the FCP gives %d records of %d bytes", count, length)
}

func recordLength(id ID, structure fcp.Structure, also ...ID) rule {
	return rule{
		ID: id, Also: also, On: commands(decode.ReadRecord), Topic: outcomeTopic,
		How: "Each record that is read must have the length that the FCP gives, unless the terminal asked for less.",
		Check: func(c *check) {
			length, _ := c.Records()
			if c.Structure() != structure || length == 0 || c.Result != card.Done || c.Defect != nil {
				return
			}
			// After 6Cxx, the length was the card's choice.
			askedForLess := c.Le < length && len(c.TPDUs) == 1 && len(c.Response) <= length
			if askedForLess || c.holds(len(c.Response) == length) {
				return
			}
			c.fail(fault{
				Message: "a record of " + c.fileName() + " does not have the length that the FCP gives", Cause: "length",
				Expected: fmt.Sprintf("%d bytes", length), Observed: fmt.Sprintf("%d bytes", len(c.Response)), Evidence: []Evidence{c.geometry()},
			})
		},
	}
}

func noRecordPastLast(id ID, structure fcp.Structure) rule {
	return rule{
		ID: id, How: "A record number above the count in the FCP must be refused, with any error.",
		On: commands(decode.ReadRecord, decode.UpdateRecord).only(obstructed), Topic: outcomeTopic,
		Check: func(c *check) {
			if c.Obstacles&card.NoRecord != 0 && c.byNumberIn(structure) {
				c.expectRefusal(func() fault {
					return fault{Message: c.fileName() + " has more records than its FCP counts", Evidence: []Evidence{c.geometry()}}
				})
			}
		},
	}
}

func addressable(id ID, how string, on trigger, applies condition, also ...ID) rule {
	return rule{ID: id, Also: also, How: how, On: on, Topic: outcomeTopic, Check: func(c *check) {
		if c.Description == nil || !applies(c) || c.holds(c.Result == card.Done) || !c.UnfoundedAddress() || !c.refusedWithoutCause() {
			return
		}
		c.fail(fault{
			Message:  fmt.Sprintf("%s (%s) is refused for a record that %s has", c.Command, c.Record.Mode, c.fileName()),
			Expected: "9000", Observed: c.answer(), Evidence: []Evidence{c.geometry()},
		})
	}}
}

// structureRules judge commands on a file of another structure than theirs.
func structureRules() []rule {
	needsStructure := func(id ID, command decode.Command) rule {
		return rule{
			ID: id, How: "The command must be refused on a file of another structure.",
			On: commands(command).only(obstructed), Topic: outcomeTopic,
			Check: func(c *check) {
				if c.Obstacles&card.WrongStructure != 0 {
					c.expectRefusal(func() fault {
						return fault{
							Message: fmt.Sprintf("%s runs on %s, which is %s", command, c.fileName(), c.Structure()), Cause: "structure",
							Evidence: []Evidence{seen(c.File.FCP.Origin, "FCP of %s", c.fileName())},
						}
					})
				}
			},
		}
	}
	return []rule{
		needsStructure("6.8.1.3/D1", decode.ReadBinary), needsStructure("6.8.1.4/D1", decode.UpdateBinary),
		needsStructure("6.8.1.5/D1", decode.ReadRecord), needsStructure("6.8.1.6/CR1", decode.UpdateRecord),
		needsStructure("6.8.1.7/CR1", decode.SearchRecord), needsStructure("6.8.1.8/CR1", decode.Increase),
		needsStructure("6.8.2.1/D1", decode.RetrieveData), needsStructure("6.8.2.2/D1", decode.SetData),
	}
}
