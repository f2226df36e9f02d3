package files

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// securityRules judge the form of security attributes and which keys a card has.
var securityRules = []rule.Rule{
	{
		ID:      "6.6.2/D1",
		How:     "Tags 8B, 8C and AB in each FCP must be readable.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			if security := &c.FCP.Security; security.Form != 0 && !c.Holds(security.Err == nil) {
				c.Fail(malformedRule("tag "+security.Form.String(), security.Err))
			}
		},
	},
	{
		ID:      "6.6.2/D1",
		How:     "Each record read from an EF_ARR must be a list of access modes and conditions.",
		On:      rule.Commands(decode.ReadRecord),
		RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if c.Shown.Data == card.Agrees || !wholeRecordOf(c, "EF.ARR") || c.File.Updated {
				return
			}
			// Most reads repeat what was seen, and only a new record is worth parsing.
			if before := c.File.Content.SeenRecord(c.Record.Number); before != nil && slices.Equal(before.Data, c.Response) {
				return
			}
			if _, err := fcp.ParseExpanded(c.Response); !c.Holds(err == nil) {
				c.Fail(malformedRule("a record of EF.ARR", err))
			}
		},
	},
	{
		ID:      "8.3/CR1",
		Also:    []rule.ID{"7.2/CR4"},
		How:     "Each file of a USIM or ISIM must have tag 8B. That is an error for the standard EFs of the USIM, and a warning for the other files.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnSelection,
		Topic:   rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			root := c.Described().Root()
			if root == nil || !card.Is3GPP(root.AID) || c.FCP.Security.Form == 0 || c.Holds(c.FCP.Has(fcp.TagReferenced)) {
				return
			}
			f := notReferenced(c)
			if !c.FCP.Structure.IsEF() || !root.Is(spec.USIM) {
				f.Caveat = "the test procedure looks only at the EFs of the USIM"
			} else if c.File.Spec == nil {
				f.Caveat = "this is no standard file, so it may not belong to the 3GPP application"
			}
			c.Fail(f)
		},
	},
	{
		ID:      "7.2/CR5",
		How:     "Each file in DF_TELECOM must have tag 8B.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnSelection,
		Check: func(c *rule.Check) {
			if file := c.Described(); file != nil && rule.InTelecom(file.Parent) && !c.Holds(c.FCP.Has(fcp.TagReferenced)) {
				c.Fail(notReferenced(c))
			}
		},
	},
	{
		ID:      "8.3/CR2",
		Also:    []rule.ID{"7.2/CR6", "6.6.3/CR1", "6.6.3/CR5"},
		How:     "On a card declared O_MULTI_VER, tag 8B of each EF of the USIM must name a record for SE00 and one for SE01.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnSelection,
		Topic:   rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			security := &c.FCP.Security
			if !c.Described().Root().Is(spec.USIM) || !c.FCP.Structure.IsEF() || security.Form != fcp.TagReferenced {
				return
			}
			_, se00 := security.Record(fcp.SE00)
			_, se01 := security.Record(fcp.SE01)
			if c.Holds(security.ByEnvironment() && se00 && se01) || !c.Declared(spec.OptionMultiVer) {
				return
			}
			reference, _ := c.FCP.Find(fcp.TagReferenced)
			c.Fail(rule.Fault{
				Message:  c.FileName() + " has no access rule for each security environment",
				Expected: "records for SE00 and SE01 in tag 8B", Observed: fmt.Sprintf("tag 8B is %X", reference),
			})
		},
	},
	keyRule("7.2/CR1", nil, "The PIN status template of the USIM must list a global application PIN.",
		func(c *rule.Check) bool { return c.File.Is(spec.USIM) },
		func(c *rule.Check) bool { return listsKey(c, fcp.Key.IsApplicationPIN) },
		"the USIM has no global key as its PIN", "a key from 01 to 08"),
	keyRule("8.3/CR3", []rule.ID{"7.2/CR7", "6.6.1/D1"}, "On a card declared O_MULTI_VER, the USIM's PIN status template must list the Universal PIN.",
		func(c *rule.Check) bool { return c.File.Is(spec.USIM) && c.Declared(spec.OptionMultiVer) },
		func(c *rule.Check) bool { return listsKey(c, isUniversal) },
		"the USIM has no Universal PIN to replace its own", "key 11"),
	keyRule("6.6.4/D2", nil, "On a card declared O_SINGLE_VER, no PIN status template may list key 11.",
		singleVerification,
		func(c *rule.Check) bool { return !listsKey(c, isUniversal) },
		"a single-verification card lists the Universal PIN", "no key 11"),
	keyRule("6.6.1/D2", []rule.ID{"6.6.5/D2"}, "On a card declared O_SINGLE_VER, 01 must be the only application PIN listed.",
		singleVerification,
		func(c *rule.Check) bool {
			return !listsKey(c, func(key fcp.Key) bool { return key.IsApplicationPIN() && key != fcp.PIN1 })
		},
		"a single-verification card lists another application PIN", "key 01 only"),
	keyRule("6.6.5/D2", nil, "On a card declared O_SINGLE_VER, 81 must be the only second PIN listed for the USIM.",
		func(c *rule.Check) bool { return singleVerification(c) && c.File.Is(spec.USIM) },
		func(c *rule.Check) bool {
			return !listsKey(c, func(key fcp.Key) bool { return key.IsSecondPIN() && key != fcp.PIN2 })
		},
		"a single-verification card has a PIN2 other than key 81", "key 81"),
	keyRule("7.2/CR3", nil, "Each usage qualifier in the USIM's PIN status template must be 00 or 08.",
		func(c *rule.Check) bool { return c.File.Is(spec.USIM) && listsKey(c, isUniversal) },
		func(c *rule.Check) bool {
			return !slices.ContainsFunc(c.FCP.PINs, func(pin fcp.PINStatus) bool {
				return pin.Qualifier != fcp.DoNotUse && pin.Qualifier != fcp.UseForUserAuth
			})
		},
		"the PIN status template has an invalid usage qualifier", "00 or 08"),
	keyRule("6.6.5/D1", nil, "On a multi-verification card, each listed key must be one of table 9.3, and key 11 must have a usage qualifier.",
		func(c *rule.Check) bool { return c.Declared(spec.OptionMultiVer) || listsKey(c, isUniversal) },
		func(c *rule.Check) bool {
			return !slices.ContainsFunc(c.FCP.PINs, func(pin fcp.PINStatus) bool {
				return !pin.Key.IsPIN() && !pin.Key.IsADM() || pin.Key == fcp.UniversalPIN && !pin.HasQualifier
			})
		},
		"the PIN status template has a reserved key, or key 11 without a usage qualifier",
		"keys of TS 102 221 table 9.3, and tag 95 before key 11"),
	{
		ID:    "8.3/CR4",
		Also:  []rule.ID{"7.2/CR7"},
		How:   "DISABLE PIN that names any replacement but key 11 must be refused.",
		On:    rule.Commands(decode.DisablePIN),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			key, replaces := apdu.Replacement(c.Header)
			if replaces && key != fcp.UniversalPIN && key != 0 && c.Supports(spec.OptionMultiVer) {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{Message: fmt.Sprintf("the card lets %s replace a PIN", key), SelfEvident: true}
				})
			}
		},
	},
	{
		ID:    "8.3/CR3",
		Also:  []rule.ID{"7.2/CR7", "6.6.3/CR5", "6.8.1.11/CR2", "6.8.1.11/CR7"},
		How:   "On a card declared O_MULTI_VER, DISABLE PIN with the Universal PIN as replacement must not be refused for its parameters.",
		On:    rule.Commands(decode.DisablePIN),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			key, replaces := apdu.Replacement(c.Header)
			if !replaces || key != fcp.UniversalPIN || c.Obstacles != 0 || !c.PIN.Key.IsApplicationPIN() || c.Holds(c.Result == card.Done) {
				return
			}
			unsupported := c.Status == 0x6A86 || c.Status == 0x6B00 || c.Status == 0x6A81
			if unsupported && c.Declared(spec.OptionMultiVer) && c.StateAllows() == card.Yes &&
				c.Card.PIN(fcp.UniversalPIN, nil).Enabled.Is(true) {
				c.Fail(rule.Fault{Message: "the Universal PIN cannot replace the application's PIN", Expected: "9000", Observed: c.Answer()})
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

func isUniversal(key fcp.Key) bool { return key == fcp.UniversalPIN }

func singleVerification(c *rule.Check) bool { return c.Declared(spec.OptionSingleVer) }

func listsKey(c *rule.Check, matches func(fcp.Key) bool) bool {
	return slices.ContainsFunc(c.FCP.PINs, func(pin fcp.PINStatus) bool { return matches(pin.Key) })
}

// keyRule judges the PIN status template of a directory.
func keyRule(id rule.ID, also []rule.ID, how string, applies, met func(*rule.Check) bool, message, expected string) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic, Check: func(c *rule.Check) {
		template, found := c.FCP.Find(fcp.TagPINStatus)
		if found && c.FCP.PINError == nil && c.Shown.Identity != card.Differs && applies(c) && !c.Holds(met(c)) {
			c.Fail(rule.Fault{Message: message, Expected: expected, Observed: fmt.Sprintf("tag C6 is %X", template)})
		}
	}}
}
