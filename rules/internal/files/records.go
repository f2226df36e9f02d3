package files

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	howDescriptor = "Tag 82 of a record file must have five bytes, with a record length and a number of records."
	howProduct    = "Tag 80 of a record file must equal the record length times the number of records."
)

// recordRules judge what an FCP says of a file's records.
var recordRules = []rule.Rule{
	// A linear fixed EF states its record length (TS 102 221 clause 8.2.2.2).
	{
		ID: "6.5.2.2.2/CR3", How: howDescriptor,
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: statesRecords(fcp.LinearFixed),
	},
	// A cyclic EF has a set number of records of one length (TS 102 221 clause 8.2.2.3).
	{
		ID: "6.5.2.2.3/CR1", How: howDescriptor,
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: statesRecords(fcp.Cyclic),
	},
	// A linear fixed EF is as large as its records together (TS 102 221 clause 8.2.2.2).
	{
		ID: "6.5.2.2.2/CR4", How: howProduct,
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: sizeFitsRecords(fcp.LinearFixed),
	},
	// A cyclic EF is as large as its records together (TS 102 221 clause 8.2.2.3).
	{
		ID: "6.5.2.2.3/CR1", How: howProduct,
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: sizeFitsRecords(fcp.Cyclic),
	},
}

func statesRecords(structure fcp.Structure) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.FCP.Structure != structure {
			return
		}
		descriptor, _ := c.FCP.Find(fcp.TagDescriptor)
		empty := c.FCP.Size == 0 && len(descriptor) == 5 // as an optional EF may be (TS 31.101 clause 8.0)
		c.Expect(c.FCP.RecordLength > 0 && c.FCP.RecordCount > 0 || empty, func() rule.Fault {
			return rule.Fault{
				Message:  "the FCP does not state the length and number of the records",
				Expected: "5 bytes in tag 82", Observed: fmt.Sprintf("tag 82 is %X", descriptor), Cause: "descriptor",
			}
		})
	}
}

func sizeFitsRecords(structure fcp.Structure) func(*rule.Check) {
	return func(c *rule.Check) {
		product := c.FCP.RecordLength * c.FCP.RecordCount
		if c.FCP.Structure != structure || product == 0 || c.FCP.Size == fcp.NoSize {
			return
		}
		c.Expect(c.FCP.Size == product, func() rule.Fault {
			return rule.Fault{
				Message:  "the file size is not the record length times the number of records",
				Expected: fmt.Sprintf("%d x %d = %d bytes", c.FCP.RecordLength, c.FCP.RecordCount, product),
				Observed: fmt.Sprintf("%d bytes in tag 80", c.FCP.Size), Cause: "size",
			}
		})
	}
}
