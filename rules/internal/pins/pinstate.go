package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// stateRules judge commands on a PIN whose state forbids them.
var stateRules = []rule.Rule{
	// Only an enabled PIN with tries left can be verified (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR3",
		How: "VERIFY PIN must not succeed on a PIN that is disabled or blocked.",
		On:  rule.Commands(decode.VerifyPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: mustFailWhileBlockedOr(disabled),
	},
	// Only an enabled PIN with tries left can be changed (TS 102 221 clause 11.1.10).
	{
		ID:  "6.8.1.10/CR2",
		How: "CHANGE PIN must not succeed on a PIN that is disabled or blocked.",
		On:  rule.Commands(decode.ChangePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: mustFailWhileBlockedOr(disabled),
	},
	// Only an enabled PIN with tries left can be disabled (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR9",
		How: "DISABLE PIN must not succeed on a PIN that is disabled or blocked.",
		On:  rule.Commands(decode.DisablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: mustFailWhileBlockedOr(disabled),
	},
	// Only a disabled PIN with tries left can be enabled (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR2",
		How: "ENABLE PIN must not succeed on a PIN that is enabled or blocked.",
		On:  rule.Commands(decode.EnablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: mustFailWhileBlockedOr(enabled),
	},
}

// pinState says in a word whether a PIN is in use.
type pinState string

const (
	enabled  pinState = "enabled"
	disabled pinState = "disabled"
)

func stateOf(isEnabled bool) pinState {
	if isEnabled {
		return enabled
	}
	return disabled
}

func mustFailWhileBlockedOr(forbidding pinState) func(*rule.Check) {
	return func(c *rule.Check) {
		pin := c.PIN
		if !onUserPIN(c) || c.Lc == 0 || c.StateAllows() != card.No && !pin.Blocked() {
			return
		}
		c.Expect(c.Result != card.Done, func() rule.Fault {
			f := rule.Fault{
				Message: fmt.Sprintf("%s succeeds although %s is %s", c.Command, pin.Key, forbidding), Cause: keyCause(c),
				Expected: "an error", Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(pin.Enabled.Origin, "%s %s", pin.Key, forbidding)},
			}
			if pin.Blocked() {
				f.Message, f.Expected = fmt.Sprintf("%s succeeds although %s is blocked", c.Command, pin.Key), c.InWords(decode.SWBlocked)
				f.Evidence = []rule.Evidence{rule.Seen(pin.Tries.Origin, "no tries left")}
			}
			return f
		})
	}
}
