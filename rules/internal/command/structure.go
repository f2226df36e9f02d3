package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// structureRules judge commands on a file of another structure than theirs.
var structureRules = []rule.Rule{
	// READ BINARY is for transparent EFs (TS 102 221 clause 11.1.3).
	{
		ID:  "6.8.1.3/D1",
		How: howStructure,
		On:  rule.Commands(decode.ReadBinary), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// UPDATE BINARY is for transparent EFs (TS 102 221 clause 11.1.4).
	{
		ID:  "6.8.1.4/D1",
		How: howStructure,
		On:  rule.Commands(decode.UpdateBinary), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// READ RECORD is for EFs with records (TS 102 221 clause 11.1.5).
	{
		ID:  "6.8.1.5/D1",
		How: howStructure,
		On:  rule.Commands(decode.ReadRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// UPDATE RECORD is for EFs with records (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR1",
		How: howStructure,
		On:  rule.Commands(decode.UpdateRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// SEARCH RECORD is for EFs with records (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR1",
		How: howStructure,
		On:  rule.Commands(decode.SearchRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// INCREASE is for cyclic EFs (TS 102 221 clause 11.1.8).
	{
		ID:  "6.8.1.8/CR1",
		How: howStructure,
		On:  rule.Commands(decode.Increase), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// RETRIEVE DATA is for BER-TLV EFs (TS 102 221 clause 11.3.1).
	{
		ID:  "6.8.2.1/D1",
		How: howStructure,
		On:  rule.Commands(decode.RetrieveData), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
	// SET DATA is for BER-TLV EFs (TS 102 221 clause 11.3.2).
	{
		ID:  "6.8.2.2/D1",
		How: howStructure,
		On:  rule.Commands(decode.SetData), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: otherStructureIsRefused,
	},
}

const howStructure = "The command must be refused on a file of another structure."

func otherStructureIsRefused(c *rule.Check) {
	if c.Obstacles&card.WrongStructure != 0 {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{
				Message: fmt.Sprintf("%s runs on %s, which is %s", c.Command, c.FileName(), c.Structure()), Cause: "structure",
				Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "FCP of %s", c.FileName())},
			}
		})
	}
}
