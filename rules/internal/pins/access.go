package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// deniedRules judge commands whose access condition is not met.
func deniedRules() []rule.Rule {
	blockedBy := func(command decode.Command) condition {
		return withPIN(func(pin *card.PIN) bool { return pin.Blocked() && pin.Tries.Command == command })
	}
	const blocked = "While an enabled PIN is blocked, the files that it guards must stay closed."
	return []rule.Rule{
		denied("6.8.1.10/CR6", blocked, rule.FileCommands, blockedBy(decode.ChangePIN)),
		denied("6.8.1.11/CR12", blocked, rule.FileCommands, blockedBy(decode.DisablePIN)),
		denied("6.8.1.12/CR6", blocked, rule.FileCommands, blockedBy(decode.EnablePIN)),
		denied("6.8.1.9/CR9", blocked, rule.FileCommands, withPIN((*card.PIN).Blocked)),
		denied("6.3.4/D2", "A PIN that was verified before a reset must not open a file after it.", rule.FileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.VerifiedBefore })),
		denied("6.8.1.11/CR3", "While the Universal PIN replaces a disabled PIN, files must stay closed until it is verified.",
			rule.FileCommands, func(c *rule.Check) bool { return c.Access.Replaced != nil || inEnvironment(c, fcp.SE00) }, "6.8.1.11/CR5"),
		denied("6.8.1.12/CR1", "After ENABLE PIN and a reset, the files that the PIN guards must be closed.", rule.FileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.Enabled.Did(decode.EnablePIN) })),
		denied("6.8.1.11/CR11", "After a wrong DISABLE PIN, the files that the PIN guards must stay closed.", rule.FileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.Enabled.Tried(decode.DisablePIN) })),
		denied("6.8.1.8/CR7", "INCREASE must be refused on a file whose access rule does not name that command.",
			rule.Commands(decode.Increase), func(c *rule.Check) bool { return c.Access.Condition.Kind == fcp.Never }),
		denied("6.8.1.6/CR3", conditionNotMet, rule.Commands(decode.UpdateRecord), always),
		denied("6.8.1.7/CR2", conditionNotMet, rule.Commands(decode.SearchRecord), always),
		denied("6.8.1.8/CR3", conditionNotMet, rule.Commands(decode.Increase), always),
		denied("6.8.1.14/CR4", conditionNotMet, rule.Commands(decode.DeactivateFile), always),
		denied("6.8.1.15/D1", conditionNotMet, rule.Commands(decode.ActivateFile), always),
		denied("6.8.1.9/CR4", "A file that an enabled PIN guards must stay closed from the reset until the PIN is verified.",
			rule.FileCommands, withPIN(func(pin *card.PIN) bool { return pin.Key.IsPIN() })),
		denied("6.6.3/CR2", environmentDecides, rule.FileCommands, func(c *rule.Check) bool { return inEnvironment(c, fcp.SE00) }, "6.6.3/CR6"),
		denied("6.6.3/CR4", environmentDecides, rule.FileCommands, func(c *rule.Check) bool { return inEnvironment(c, fcp.SE01) }, "6.6.3/CR6"),
		denied("6.6.2/D2", conditionNotMet, rule.FileCommands, always),
		denied("6.8.1.3/D1", conditionNotMet, rule.Commands(decode.ReadBinary), always),
		denied("6.8.1.4/D1", conditionNotMet, rule.Commands(decode.UpdateBinary), always),
		denied("6.8.1.5/D1", conditionNotMet, rule.Commands(decode.ReadRecord), always),
		ruleReadLater, telecomNeedsPIN, secondPINStaysInside, resumeNeedsToken,
	}
}

// grantedRules judge commands whose access condition is met.
func grantedRules() []rule.Rule {
	under := func(environment fcp.Environment) condition {
		return func(c *rule.Check) bool { return inEnvironment(c, environment) }
	}
	return []rule.Rule{
		granted("6.8.1.13/CR5", "After a successful UNBLOCK PIN, the files that the PIN guards must be open.", rule.GrantedByVerifiedPIN,
			withPIN(func(pin *card.PIN) bool { return pin.Verified.Did(decode.UnblockPIN) })),
		granted("6.8.1.12/CR9", "While a PIN is blocked and disabled, the files that it guards must stay open.", rule.GrantedByDisabledPIN,
			withPIN((*card.PIN).Blocked)),
		granted("6.8.1.11/CR5", "While the Universal PIN replaces a disabled PIN, verifying it must open the files.", rule.GrantedInEnvironment,
			func(c *rule.Check) bool { return c.Access.Replaced != nil || inEnvironment(c, fcp.SE00) }, "6.8.1.11/CR3"),
		granted("6.8.1.11/CR8", "A file whose rule names several PINs as alternatives must be open once one of them is disabled.",
			rule.GrantedByDisabledPIN, func(c *rule.Check) bool { return namesTwoPINs(&c.Access.Condition) }),
		granted("6.8.1.11/CR4", "While a PIN is disabled and not replaced, the files that it guards must be open.", rule.GrantedByDisabledPIN,
			always, "6.8.1.11/CR1"),
		granted("6.8.1.9/CR4", "Once a PIN is verified, the files that it guards must be open.", rule.GrantedByVerifiedPIN,
			withPIN(func(pin *card.PIN) bool { return pin.Key.IsPIN() })),
		granted("6.6.4/D1", "A PIN verified on one logical channel must open files on the others.", rule.GrantedByVerifiedPIN,
			func(c *rule.Check) bool { return c.Access.PIN.Verified.Channel != c.Channel }),
		granted("6.6.3/CR2", environmentDecides, rule.GrantedInEnvironment, under(fcp.SE00), "6.6.3/CR6"),
		granted("6.6.3/CR4", environmentDecides, rule.GrantedInEnvironment, under(fcp.SE01), "6.6.3/CR6"),
		granted("6.6.2/D2", "A command whose access condition is met must not be refused for security.", rule.AccessGranted, always),
	}
}

const (
	conditionNotMet    = "A command must be refused when the file's rule, from its FCP or EF_ARR, and the state of the PINs do not allow it."
	environmentDecides = "The security environment is worked out from the PINs by TS 102 221 table 9.1, and access must follow its rule."
)

func withPIN(matches func(*card.PIN) bool) condition {
	return func(c *rule.Check) bool { return c.Access.PIN != nil && matches(c.Access.PIN) }
}

func inEnvironment(c *rule.Check, environment fcp.Environment) bool {
	return c.Access.Environment == environment && c.Access.PIN != nil
}

func namesTwoPINs(condition *fcp.Condition) bool {
	count := 0
	for _, part := range condition.Parts {
		if part.Key.IsPIN() && !part.Key.Local() {
			count++
		}
	}
	return count > 1 && condition.Kind == fcp.AnyOf
}

func denied(id rule.ID, how string, on rule.Trigger, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: on.Only(rule.AccessDenied), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if applies(c) {
			c.ExpectRefusal(func() rule.Fault { return accessFault(c, c.Access) })
		}
	}}
}

func accessFault(c *rule.Check, access card.Access) rule.Fault {
	f := rule.Fault{
		Message:  fmt.Sprintf("%s on %s runs although its access rule never allows it", c.Command, c.FileName()),
		Expected: c.InWords(0x6982), Evidence: c.AccessEvidence(access),
	}
	switch pin := access.PIN; {
	case pin != nil && pin.Blocked():
		f.Message = fmt.Sprintf("%s on %s runs while %s is blocked", c.Command, c.FileName(), pin.Key)
		f.Caveat = rule.BlockedCaveat(pin)
	case pin != nil:
		f.Message = fmt.Sprintf("%s on %s runs without %s", c.Command, c.FileName(), pin.Key)
	}
	return f
}

func granted(id rule.ID, how string, reason rule.Precondition, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: rule.FileCommands.Only(reason), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if !applies(c) || c.Holds(c.Result == card.Done) ||
			c.Claimed() != card.Denied || !c.Unfounded() || rule.HiddenOnPurpose(c.File, c.Operation) {
			return
		}
		why := "its access rule always allows it"
		if pin := c.Access.PIN; pin != nil {
			why = rule.PINState(pin)
		}
		c.Fail(rule.Fault{
			Message:  fmt.Sprintf("%s on %s is refused although %s", c.Command, c.FileName(), why),
			Expected: "9000", Observed: c.Answer(), Evidence: c.AccessEvidence(c.Access),
		})
	}}
}
