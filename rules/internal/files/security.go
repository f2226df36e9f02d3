package files

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// securityRules judge the form of security attributes.
var securityRules = []rule.Rule{
	// The security attributes of an FCP are well formed (TS 102 221 clause 9.2).
	{
		ID:      "6.6.2/D1",
		How:     "Tags 8B, 8C and AB in each FCP must be readable.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			if security := &c.FCP.Security; security.Form != 0 {
				c.Expect(security.Err == nil, func() rule.Fault { return malformedRule("tag "+security.Form.String(), security.Err) })
			}
		},
	},
	// The records of EF_ARR are well formed (TS 102 221 clause 9.2).
	{
		ID:       "6.6.2/D1",
		How:      "Each record read from an EF_ARR must be a list of access modes and conditions.",
		On:       rule.Commands(decode.ReadRecord),
		RestsOn:  rule.OnSelection,
		SilentIf: rule.Smooth | rule.DataShown,
		Check: func(c *rule.Check) {
			if c.Shown.Data == card.Agrees || !wholeRecordOf(c, "EF.ARR") || c.File.Updated {
				return
			}
			// Most reads repeat what was seen, and only a new record is worth parsing.
			if before := c.File.Content.SeenRecord(c.Record.Number); before != nil && slices.Equal(before.Data, c.Response) {
				return
			}
			_, err := fcp.ParseExpanded(c.Response)
			c.Expect(err == nil, func() rule.Fault { return malformedRule("a record of EF.ARR", err) })
		},
	},
	// The files of a 3GPP application take their rules from EF_ARR (TS 31.101 clause 7).
	{
		ID:      "8.3/CR1",
		Also:    []rule.ID{"7.2/CR4"},
		How:     "Each file of a USIM or ISIM must have tag 8B. That is an error for the standard EFs of the USIM, and a warning for the other files.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnSelection,
		Topic:   rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			root := c.Described().Root()
			if root == nil || !card.Is3GPP(root.AID) || c.FCP.Security.Form == 0 {
				return
			}
			c.Expect(c.FCP.Has(fcp.TagReferenced), func() rule.Fault {
				f := notReferenced(c)
				if !c.FCP.Structure.IsEF() || !root.Is(spec.USIM) {
					f.Caveat = "the test procedure looks only at the EFs of the USIM"
				} else if c.File.Spec == nil {
					f.Caveat = "this is no standard file, so it may not belong to the 3GPP application"
				} else {
					f.Caveat = c.FileCaveat(c.File, 0)
				}
				return f
			})
		},
	},
	// The files of DF_TELECOM take their rules from EF_ARR (TS 31.102 clause 6.4).
	{
		ID:      "7.2/CR5",
		How:     "Each file in DF_TELECOM must have tag 8B.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if file := c.Described(); file != nil && rule.InTelecom(file.Parent) {
				c.Expect(c.FCP.Has(fcp.TagReferenced), func() rule.Fault { return notReferenced(c) })
			}
		},
	},
	// A multi-verification card has a rule for each security environment (TS 31.101 clause 7).
	{
		ID:         "8.3/CR2",
		Also:       []rule.ID{"7.2/CR6", "6.6.3/CR1"},
		AlsoBreaks: []rule.ID{"6.6.3/CR5"},
		How:        "On a card declared O_MULTI_VER, tag 8B of each EF of the USIM must name a record for SE00 and one for SE01.",
		On:         rule.EveryFCP,
		RestsOn:    rule.OnSelection,
		Topic:      rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			security := &c.FCP.Security
			if !c.Described().Root().Is(spec.USIM) || !c.FCP.Structure.IsEF() || security.Form != fcp.TagReferenced {
				return
			}
			_, se00 := security.Record(fcp.SE00)
			_, se01 := security.Record(fcp.SE01)
			switch {
			case security.ByEnvironment() && se00 && se01:
				c.Pass()
			case c.Declared(spec.OptionMultiVer):
				reference, _ := c.FCP.Find(fcp.TagReferenced)
				c.Fail(rule.Fault{
					Message:  c.FileName() + " has no access rule for each security environment",
					Expected: "records for SE00 and SE01 in tag 8B", Observed: fmt.Sprintf("tag 8B is %X", reference),
				})
			}
		},
	},
}

// wholeRecordOf reports a READ RECORD that has returned a whole record of a file with that name.
func wholeRecordOf(c *rule.Check, name string) bool {
	length, _ := c.Records()
	return c.Whole() && length > 0 && len(c.Response) == length && c.File.Spec != nil && c.File.Spec.Name == name
}

func malformedRule(where string, err error) rule.Fault {
	return rule.Fault{
		Message: "the access rule in " + where + " cannot be read", Cause: "malformed",
		Expected: "the coding of TS 102 221 clause 9.2", Observed: err.Error(),
	}
}

func notReferenced(c *rule.Check) rule.Fault {
	return rule.Fault{
		Message:  c.FileName() + " does not take its access rule from EF.ARR",
		Expected: "tag 8B", Observed: "tag " + c.FCP.Security.Form.String(),
	}
}
