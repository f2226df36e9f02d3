package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// fileCommands are the commands that an access rule governs.
var fileCommands = commands(decode.ReadBinary, decode.UpdateBinary, decode.ReadRecord, decode.UpdateRecord,
	decode.SearchRecord, decode.Increase, decode.RetrieveData, decode.SetData, decode.DeactivateFile, decode.ActivateFile)

// deniedRules judge commands whose access condition is not met.
func deniedRules() []rule {
	blockedBy := func(command decode.Command) condition {
		return withPIN(func(pin *card.PIN) bool { return pin.Blocked() && pin.Tries.Command == command })
	}
	const blocked = "While an enabled PIN is blocked, the files that it guards must stay closed."
	return []rule{
		denied("6.8.1.10/CR6", blocked, fileCommands, blockedBy(decode.ChangePIN)),
		denied("6.8.1.11/CR12", blocked, fileCommands, blockedBy(decode.DisablePIN)),
		denied("6.8.1.12/CR6", blocked, fileCommands, blockedBy(decode.EnablePIN)),
		denied("6.8.1.9/CR9", blocked, fileCommands, withPIN((*card.PIN).Blocked)),
		denied("6.3.4/D2", "A PIN that was verified before a reset must not open a file after it.", fileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.VerifiedBefore })),
		denied("6.8.1.11/CR3", "While the Universal PIN replaces a disabled PIN, files must stay closed until it is verified.",
			fileCommands, func(c *check) bool { return c.Access.Replaced != nil || c.inEnvironment(fcp.SE00) }, "6.8.1.11/CR5"),
		denied("6.8.1.12/CR1", "After ENABLE PIN and a reset, the files that the PIN guards must be closed.", fileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.Enabled.Did(decode.EnablePIN) })),
		denied("6.8.1.11/CR11", "After a wrong DISABLE PIN, the files that the PIN guards must stay closed.", fileCommands,
			withPIN(func(pin *card.PIN) bool { return pin.Enabled.Tried(decode.DisablePIN) })),
		denied("6.8.1.8/CR7", "INCREASE must be refused on a file whose access rule does not name that command.",
			commands(decode.Increase), func(c *check) bool { return c.Access.Condition.Kind == fcp.Never }),
		denied("6.8.1.6/CR3", conditionNotMet, commands(decode.UpdateRecord), always),
		denied("6.8.1.7/CR2", conditionNotMet, commands(decode.SearchRecord), always),
		denied("6.8.1.8/CR3", conditionNotMet, commands(decode.Increase), always),
		denied("6.8.1.14/CR4", conditionNotMet, commands(decode.DeactivateFile), always),
		denied("6.8.1.15/D1", conditionNotMet, commands(decode.ActivateFile), always),
		denied("6.8.1.9/CR4", "A file that an enabled PIN guards must stay closed from the reset until the PIN is verified.",
			fileCommands, withPIN(func(pin *card.PIN) bool { return pin.Key.IsPIN() })),
		denied("6.6.3/CR2", environmentDecides, fileCommands, func(c *check) bool { return c.inEnvironment(fcp.SE00) }, "6.6.3/CR6"),
		denied("6.6.3/CR4", environmentDecides, fileCommands, func(c *check) bool { return c.inEnvironment(fcp.SE01) }, "6.6.3/CR6"),
		denied("6.6.2/D2", conditionNotMet, fileCommands, always),
		denied("6.8.1.3/D1", conditionNotMet, commands(decode.ReadBinary), always),
		denied("6.8.1.4/D1", conditionNotMet, commands(decode.UpdateBinary), always),
		denied("6.8.1.5/D1", conditionNotMet, commands(decode.ReadRecord), always),
		ruleReadLater, telecomNeedsPIN, secondPINStaysInside, resumeNeedsToken,
	}
}

// grantedRules judge commands whose access condition is met.
func grantedRules() []rule {
	inEnvironment := func(environment fcp.Environment) condition {
		return func(c *check) bool { return c.inEnvironment(environment) }
	}
	return []rule{
		granted("6.8.1.13/CR5", "After a successful UNBLOCK PIN, the files that the PIN guards must be open.", grantedByVerifiedPIN,
			withPIN(func(pin *card.PIN) bool { return pin.Verified.Did(decode.UnblockPIN) })),
		granted("6.8.1.12/CR9", "While a PIN is blocked and disabled, the files that it guards must stay open.", grantedByDisabledPIN,
			withPIN((*card.PIN).Blocked)),
		granted("6.8.1.11/CR5", "While the Universal PIN replaces a disabled PIN, verifying it must open the files.", grantedInEnvironment,
			func(c *check) bool { return c.Access.Replaced != nil || c.inEnvironment(fcp.SE00) }, "6.8.1.11/CR3"),
		granted("6.8.1.11/CR8", "A file whose rule names several PINs as alternatives must be open once one of them is disabled.",
			grantedByDisabledPIN, func(c *check) bool { return namesTwoPINs(&c.Access.Condition) }),
		granted("6.8.1.11/CR4", "While a PIN is disabled and not replaced, the files that it guards must be open.", grantedByDisabledPIN,
			always, "6.8.1.11/CR1"),
		granted("6.8.1.9/CR4", "Once a PIN is verified, the files that it guards must be open.", grantedByVerifiedPIN,
			withPIN(func(pin *card.PIN) bool { return pin.Key.IsPIN() })),
		granted("6.6.4/D1", "A PIN verified on one logical channel must open files on the others.", grantedByVerifiedPIN,
			func(c *check) bool { return c.Access.PIN.Verified.Channel != c.Channel }),
		granted("6.6.3/CR2", environmentDecides, grantedInEnvironment, inEnvironment(fcp.SE00), "6.6.3/CR6"),
		granted("6.6.3/CR4", environmentDecides, grantedInEnvironment, inEnvironment(fcp.SE01), "6.6.3/CR6"),
		granted("6.6.2/D2", "A command whose access condition is met must not be refused for security.", accessGranted, always),
	}
}

const (
	conditionNotMet    = "A command must be refused when the file's rule, from its FCP or EF_ARR, and the state of the PINs do not allow it."
	environmentDecides = "The security environment is worked out from the PINs by TS 102 221 table 9.1, and access must follow its rule."
)

func always(*check) bool { return true }

func withPIN(matches func(*card.PIN) bool) condition {
	return func(c *check) bool { return c.Access.PIN != nil && matches(c.Access.PIN) }
}

func (c *check) inEnvironment(environment fcp.Environment) bool {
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

func denied(id ID, how string, on trigger, applies condition, also ...ID) rule {
	return rule{ID: id, Also: also, How: how, On: on.only(accessDenied), Topic: outcomeTopic, Check: func(c *check) {
		if applies(c) {
			c.expectRefusal(func() fault { return c.accessFault(c.Access) })
		}
	}}
}

func (c *check) accessFault(access card.Access) fault {
	f := fault{
		Message:  fmt.Sprintf("%s on %s runs although its access rule never allows it", c.Command, c.fileName()),
		Expected: c.inWords(0x6982), Evidence: c.accessEvidence(access),
	}
	switch pin := access.PIN; {
	case pin != nil && pin.Blocked():
		f.Message = fmt.Sprintf("%s on %s runs while %s is blocked", c.Command, c.fileName(), pin.Key)
		f.Caveat = blockedCaveat(pin)
	case pin != nil:
		f.Message = fmt.Sprintf("%s on %s runs without %s", c.Command, c.fileName(), pin.Key)
	}
	return f
}

func blockedCaveat(pin *card.PIN) string {
	if pin.Verified.Is(false) {
		return ""
	}
	return "the PIN may have been verified before it was blocked, and the standard does not say that this is undone"
}

func granted(id ID, how string, reason signal, applies condition, also ...ID) rule {
	return rule{ID: id, Also: also, How: how, On: fileCommands.only(reason), Topic: outcomeTopic, Check: func(c *check) {
		if !applies(c) || c.holds(c.Result == card.Done) ||
			c.Claimed() != card.Denied || !c.Unfounded() || hiddenOnPurpose(c.File, c.Operation) {
			return
		}
		why := "its access rule always allows it"
		if pin := c.Access.PIN; pin != nil {
			why = pinState(pin)
		}
		c.fail(fault{
			Message:  fmt.Sprintf("%s on %s is refused although %s", c.Command, c.fileName(), why),
			Expected: "9000", Observed: c.answer(), Evidence: c.accessEvidence(c.Access),
		})
	}}
}

func pinState(pin *card.PIN) string {
	switch {
	case pin.Enabled.Is(false):
		return pin.Key.String() + " is disabled"
	case pin.Verified.Did(decode.UnblockPIN):
		return pin.Key.String() + " was unblocked, which also verifies it"
	}
	return pin.Key.String() + " is verified"
}

func (c *check) accessEvidence(access card.Access) []Evidence {
	evidence := []Evidence{c.selected(), seen(access.Rule, "access rule: %s %s", c.Operation, access.Condition)}
	if pin := access.PIN; pin != nil {
		evidence = append(evidence, pinEvidence(pin))
		if pin.Enabled.Is(true) && pin.Verified.Is(false) {
			evidence = append(evidence, seen(pin.Enabled.Origin, "%s enabled", pin.Key))
		}
	}
	return evidence
}

func pinEvidence(pin *card.PIN) Evidence {
	switch {
	case pin.Enabled.Is(false):
		return seen(pin.Enabled.Origin, "%s disabled", pin.Key)
	case pin.Blocked():
		return seen(pin.Tries.Origin, "%s blocked", pin.Key)
	case pin.Verified.Is(true):
		return seen(pin.Verified.Origin, "%s accepted", pin.Verified.Command)
	}
	return seen(pin.Verified.Origin, "reset; %s not verified since", pin.Key)
}
