package files

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// The tags of an entry of EF_DIR (TS 102 221 clause 13.1).
const (
	tagApplicationTemplate tlv.Tag = 0x61
	tagApplicationID       tlv.Tag = 0x4F
	tagLabel               tlv.Tag = 0x50
	tagPath                tlv.Tag = 0x51
)

// directoryRules judge the entries of EF_DIR.
var directoryRules = []rule.Rule{
	// A used record names an application (TS 102 221 clause 13.1).
	{
		ID:  "6.10/D1",
		How: "Each used record of EF_DIR must be a template 61 that holds an AID.",
		On:  rule.Commands(decode.ReadRecord), When: rule.BelowMF, RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if !readsDirectory(c) || !wholeRecordOf(c, "EF.DIR") || c.Response[0] == 0xFF || c.Response[0] == 0x00 {
				return
			}
			aid, _ := directoryEntry(c.Response)
			c.Expect(len(aid) >= 1 && len(aid) <= 16, func() rule.Fault {
				return rule.Fault{
					Message: "a record of EF.DIR is no application entry", Cause: "entry",
					Expected: "template 61 with an AID in tag 4F", Observed: "no readable AID", Evidence: []rule.Evidence{c.Selected()},
				}
			})
		},
	},
	// A 3GPP application has a label (TS 31.101 clause 8.1).
	{
		ID:  "8.4.1/CR2",
		How: "Each entry of EF_DIR for a 3GPP application must hold tag 50.",
		On:  rule.Commands(decode.ReadRecord), When: rule.BelowMF, RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if objects, read := entryOf3GPP(c); read {
				_, hasLabel := tlv.Find(objects, tagLabel)
				c.Expect(hasLabel, func() rule.Fault {
					return rule.Fault{Message: "a 3GPP application has no label in EF.DIR", Expected: "tag 50", Observed: "no tag 50"}
				})
			}
		},
	},
	// A 3GPP application has no path (TS 31.101 clause 8.1).
	{
		ID:  "8.4.1/CR3",
		How: "No entry of EF_DIR for a 3GPP application may hold tag 51.",
		On:  rule.Commands(decode.ReadRecord), When: rule.BelowMF, RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if objects, read := entryOf3GPP(c); read {
				_, hasPath := tlv.Find(objects, tagPath)
				c.Expect(!hasPath, func() rule.Fault {
					return rule.Fault{Message: "a 3GPP application has a path in EF.DIR", Expected: "no tag 51", Observed: "tag 51"}
				})
			}
		},
	},
}

// readsDirectory leaves out what the terminal has written itself.
func readsDirectory(c *rule.Check) bool {
	return c.File.Is(spec.DIR) && c.Whole() && !c.File.Updated
}

func directoryEntry(record []byte) (aid, objects []byte) {
	template, _, err := tlv.Read(record)
	if err != nil || template.Tag != tagApplicationTemplate {
		return nil, nil
	}
	aid, _ = tlv.Find(template.Value, tagApplicationID)
	return aid, template.Value
}

// entryOf3GPP returns the objects of the record read, if that is the entry of a 3GPP application.
func entryOf3GPP(c *rule.Check) (objects []byte, read bool) {
	if !readsDirectory(c) {
		return nil, false
	}
	aid, objects := directoryEntry(c.Response)
	return objects, card.Is3GPP(aid)
}
