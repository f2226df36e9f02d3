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

// keyRules judge which keys a card has, and which may stand in for another.
var keyRules = []rule.Rule{
	// The USIM's PIN is a global key (TS 31.102 clause 6.4).
	{
		ID:  "7.2/CR1",
		How: "The PIN status template of the USIM must list a global application PIN.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.File.Is(spec.USIM) {
				c.Expect(listsKey(c, fcp.Key.IsApplicationPIN), func() rule.Fault {
					return templateFault(c, "the USIM has no global key as its PIN", "a key from 01 to 08")
				})
			}
		},
	},
	// A multi-verification card has a Universal PIN (TS 31.101 clause 7).
	{
		ID: "8.3/CR3", Also: []rule.ID{"7.2/CR7"}, Refutes: true,
		How: "On a card declared O_MULTI_VER, the USIM's PIN status template must list the Universal PIN.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.File.Is(spec.USIM) && c.Declared(spec.OptionMultiVer) {
				c.Expect(listsKey(c, isUniversal), func() rule.Fault {
					return templateFault(c, "the USIM has no Universal PIN to replace its own", "key 11")
				})
			}
		},
	},
	// A multi-verification card has more than one global PIN (TS 102 221 clause 9.1).
	{
		ID:  "6.6.1/D1",
		How: "On a card declared O_MULTI_VER, the USIM's PIN status template must list a global PIN other than key 01.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.File.Is(spec.USIM) && c.Declared(spec.OptionMultiVer) {
				c.Expect(listsKey(c, isUniversal) || listsKey(c, isOtherApplicationPIN), func() rule.Fault {
					return templateFault(c, "a multi-verification card shows no global PIN but key 01", "key 11, or one from 02 to 08")
				})
			}
		},
	},
	// A single-verification card has no Universal PIN (TS 102 221 clause 9.4.1).
	{
		ID:  "6.6.4/D2",
		How: "On a card declared O_SINGLE_VER, no PIN status template may list key 11.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.Declared(spec.OptionSingleVer) {
				c.Expect(!listsKey(c, isUniversal), func() rule.Fault {
					return templateFault(c, "a single-verification card lists the Universal PIN", "no key 11")
				})
			}
		},
	},
	// A single-verification card has one application PIN (TS 102 221 clause 9.1).
	{
		ID: "6.6.1/D2", Also: []rule.ID{"6.6.5/D2"},
		How: "On a card declared O_SINGLE_VER, 01 must be the only application PIN listed.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.Declared(spec.OptionSingleVer) {
				c.Expect(!listsKey(c, isOtherApplicationPIN), func() rule.Fault {
					return templateFault(c, "a single-verification card lists another application PIN", "key 01 only")
				})
			}
		},
	},
	// On a single-verification card PIN2 is key 81 (TS 102 221 clause 9.5.1).
	{
		ID:  "6.6.5/D2",
		How: "On a card declared O_SINGLE_VER, 81 must be the only second PIN listed for the USIM.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.File.Is(spec.USIM) && c.Declared(spec.OptionSingleVer) {
				c.Expect(!listsKey(c, isOtherSecondPIN), func() rule.Fault {
					return templateFault(c, "a single-verification card has a PIN2 other than key 81", "key 81")
				})
			}
		},
	},
	// A usage qualifier says that a key is used, or that it is not (TS 31.102 clause 6.4).
	{
		ID:  "7.2/CR3",
		How: "Each usage qualifier in the USIM's PIN status template must be 00 or 08.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && c.File.Is(spec.USIM) && listsKey(c, isUniversal) {
				c.Expect(!slices.ContainsFunc(c.FCP.PINs, hasInvalidQualifier), func() rule.Fault {
					return templateFault(c, "the PIN status template has an invalid usage qualifier", "00 or 08")
				})
			}
		},
	},
	// Only defined keys are listed, and the Universal PIN with its qualifier (TS 102 221 clause 9.5).
	{
		ID:  "6.6.5/D1",
		How: "On a multi-verification card, each listed key must be one of table 9.3, and key 11 must have a usage qualifier.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.PINStatusTopic,
		Check: func(c *rule.Check) {
			if hasPINTemplate(c) && (c.Declared(spec.OptionMultiVer) || listsKey(c, isUniversal)) {
				c.Expect(!listsKey(c, isReserved) && !slices.ContainsFunc(c.FCP.PINs, lacksQualifier), func() rule.Fault {
					f := templateFault(c, "the PIN status template has key 11 without a usage qualifier", "tag 95 before key 11")
					if f.Cause = "no qualifier"; listsKey(c, isReserved) {
						f.Message, f.Expected, f.Cause = "the PIN status template has a reserved key", "keys of TS 102 221 table 9.3", "reserved key"
					}
					return f
				})
			}
		},
	},
	// No key but the Universal PIN stands in for a PIN (TS 31.101 clause 7).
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
	// A multi-verification card lets the Universal PIN stand in (TS 31.101 clause 7).
	{
		ID:    "8.3/CR3",
		Also:  []rule.ID{"7.2/CR7", "6.6.3/CR5", "6.8.1.11/CR2", "6.8.1.11/CR7"},
		How:   "On a card declared O_MULTI_VER, DISABLE PIN with the Universal PIN as replacement must not be refused for its parameters.",
		On:    rule.Commands(decode.DisablePIN),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			key, replaces := apdu.Replacement(c.Header)
			if !replaces || key != fcp.UniversalPIN || c.Obstacles != 0 || !c.PIN.Key.IsApplicationPIN() {
				return
			}
			unsupported := c.DisownsCommand() && c.HasPINForm()
			switch {
			case c.Result == card.Done:
				c.Pass()
			case unsupported && c.Declared(spec.OptionMultiVer) && c.StateAllows() == card.Yes &&
				c.Card.PIN(fcp.UniversalPIN, nil).Enabled.Is(true):
				c.Fail(rule.Fault{Message: "the Universal PIN cannot replace the application's PIN", Expected: "9000", Observed: c.Answer()})
			}
		},
	},
}

// hasPINTemplate reports a readable PIN status template in the FCP of the file that was meant.
func hasPINTemplate(c *rule.Check) bool {
	return c.FCP.Has(fcp.TagPINStatus) && c.FCP.PINError == nil && c.Shown.Identity != card.Differs
}

func templateFault(c *rule.Check, message, expected string) rule.Fault {
	template, _ := c.FCP.Find(fcp.TagPINStatus)
	return rule.Fault{Message: message, Expected: expected, Observed: fmt.Sprintf("tag C6 is %X", template)}
}

func listsKey(c *rule.Check, matches func(fcp.Key) bool) bool {
	return slices.ContainsFunc(c.FCP.PINs, func(pin fcp.PINStatus) bool { return matches(pin.Key) })
}

func isUniversal(key fcp.Key) bool           { return key == fcp.UniversalPIN }
func isOtherApplicationPIN(key fcp.Key) bool { return key.IsApplicationPIN() && key != fcp.PIN1 }
func isOtherSecondPIN(key fcp.Key) bool      { return key.IsSecondPIN() && key != fcp.PIN2 }
func isReserved(key fcp.Key) bool            { return !key.IsPIN() && !key.IsADM() }

func lacksQualifier(pin fcp.PINStatus) bool { return isUniversal(pin.Key) && !pin.HasQualifier }

func hasInvalidQualifier(pin fcp.PINStatus) bool {
	return pin.Qualifier != fcp.DoNotUse && pin.Qualifier != fcp.UseForUserAuth
}
