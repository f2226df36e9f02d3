package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const oneValueOnly = "Once the card has accepted a value, it must accept that one and no other."

// valueRules catch a wrong value let in and the right one turned away.
var valueRules = []rule.Rule{
	// The right old value installs the new one (TS 102 221 clause 11.1.10).
	{
		ID: "6.8.1.10/CR4", Also: []rule.ID{"6.8.1.10/CR1"},
		How: "After CHANGE PIN, only the new value must be accepted.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: valueMustHold(afterRight(decode.ChangePIN)),
	},
	// A wrong old value changes nothing (TS 102 221 clause 11.1.10).
	{
		ID:  "6.8.1.10/CR5",
		How: "After a wrong CHANGE PIN, only the old value must be accepted.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: valueMustHold(afterWrong(decode.ChangePIN)),
	},
	// The right unblock code installs the new value (TS 102 221 clause 11.1.13).
	{
		ID: "6.8.1.13/CR4", Also: []rule.ID{"6.8.1.13/CR1"},
		How: "After UNBLOCK PIN, only the new value must be accepted.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: valueMustHold(afterRight(decode.UnblockPIN)),
	},
	// VERIFY PIN takes the PIN and nothing else (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR1",
		How: oneValueOnly,
		On:  rule.Commands(decode.VerifyPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: onlyRightValuePasses,
	},
	// CHANGE PIN takes the old PIN and nothing else (TS 102 221 clause 11.1.10).
	{
		ID:  "6.8.1.10/CR1",
		How: oneValueOnly,
		On:  rule.Commands(decode.ChangePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: onlyRightValuePasses,
	},
	// DISABLE PIN takes the PIN and nothing else (TS 102 221 clause 11.1.11).
	{
		ID: "6.8.1.11/CR6", Refutes: true,
		How: oneValueOnly,
		On:  rule.Commands(decode.DisablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: onlyRightValuePasses,
	},
	// ENABLE PIN takes the PIN and nothing else (TS 102 221 clause 11.1.12).
	{
		ID: "6.8.1.12/CR7", Refutes: true,
		How: oneValueOnly,
		On:  rule.Commands(decode.EnablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: onlyRightValuePasses,
	},
	// A wrong unblock code is an error (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR10",
		How: "An unblock code that is known to be wrong must not be accepted.",
		On:  rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if right, _ := c.Presented(); right == card.No {
				onlyRightValuePasses(c)
			}
		},
	},
}

// valueMustHold is onlyRightValuePasses for a value that is known from such a command.
func valueMustHold(after afterCommand) func(*rule.Check) {
	return func(c *rule.Check) {
		if _, basis := c.Presented(); after(basis) {
			onlyRightValuePasses(c)
		}
	}
}

func onlyRightValuePasses(c *rule.Check) {
	right, _ := c.Presented()
	accepted := c.Result == card.Done
	turnedAway := countedAsWrong(c) || right == card.Yes && verifyDenied(c)
	if onUserPIN(c) && right != card.Unknown && !c.Code().Tries.Is(0) && (accepted || turnedAway) {
		c.Expect(accepted == (right == card.Yes), func() rule.Fault { return valueFault(c) })
	}
}

func valueFault(c *rule.Check) rule.Fault {
	_, basis := c.Presented()
	f := rule.Fault{
		Message: fmt.Sprintf("%s turns away the right value of %s", c.Command, codeName(c)), Cause: keyCause(c),
		Expected: decode.SWSuccess.String(), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(basis, "%s shows the value", rule.EventAt(basis))},
	}
	if c.Result == card.Done {
		f.Message, f.Expected = fmt.Sprintf("%s accepts a wrong value of %s", c.Command, codeName(c)), "63Cx"
	}
	return f
}

// verifyDenied reports a VERIFY PIN that is refused as if an enabled global PIN
// were not there or not in use. The other commands are the application's to allow.
func verifyDenied(c *rule.Check) bool {
	return c.Command == decode.VerifyPIN && !c.PIN.Key.Local() && c.StateAllows() == card.Yes &&
		(c.Status == decode.SWDataInvalidated || c.Status == decode.SWDataNotFound)
}
