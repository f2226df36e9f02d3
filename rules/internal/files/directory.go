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
	{
		ID:      "6.10/D1",
		How:     "Each used record of EF_DIR must be a template 61 that holds an AID.",
		On:      rule.Commands(decode.ReadRecord).Only(rule.BelowMF),
		RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if !readsDirectory(c) || !wholeRecordOf(c, "EF.DIR") || c.Response[0] == 0xFF || c.Response[0] == 0x00 {
				return
			}
			if aid, _ := directoryEntry(c.Response); !c.Holds(len(aid) >= 1 && len(aid) <= 16) {
				c.Fail(rule.Fault{
					Message: "a record of EF.DIR is no application entry", Cause: "entry",
					Expected: "template 61 with an AID in tag 4F", Observed: "no readable AID", Evidence: []rule.Evidence{c.Selected()},
				})
			}
		},
	},
	entryRule("8.4.1/CR2", tagLabel, true, "Each entry of EF_DIR for a 3GPP application must hold tag 50.",
		rule.Fault{Message: "a 3GPP application has no label in EF.DIR", Expected: "tag 50", Observed: "no tag 50"}),
	entryRule("8.4.1/CR3", tagPath, false, "No entry of EF_DIR for a 3GPP application may hold tag 51.",
		rule.Fault{Message: "a 3GPP application has a path in EF.DIR", Expected: "no tag 51", Observed: "tag 51"}),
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

func entryRule(id rule.ID, tag tlv.Tag, wanted bool, how string, f rule.Fault) rule.Rule {
	return rule.Rule{ID: id, How: how, On: rule.Commands(decode.ReadRecord).Only(rule.BelowMF), RestsOn: rule.OnSelection, Check: func(c *rule.Check) {
		if !readsDirectory(c) {
			return
		}
		aid, objects := directoryEntry(c.Response)
		if _, found := tlv.Find(objects, tag); card.Is3GPP(aid) && !c.Holds(found == wanted) {
			c.Fail(f)
		}
	}}
}
