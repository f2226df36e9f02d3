package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var pinCommands = rule.Commands(decode.VerifyPIN, decode.ChangePIN, decode.DisablePIN, decode.EnablePIN, decode.UnblockPIN)

// pinRule judges well-formed commands on a user's PIN. The standard gives no
// figures for administrative keys.
func pinRule(id rule.ID, also []rule.ID, how string, on rule.Trigger, judge func(*rule.Check)) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if c.Obstacles == 0 && c.PIN.Key.IsPIN() {
			judge(c)
		}
	}}
}

// failPIN reports a fault of one key, which belongs to no file.
func failPIN(c *rule.Check, f rule.Fault) {
	f.Cause = fmt.Sprintf("%s key %02X", c.Command, byte(c.PIN.Key))
	c.Fail(f)
}

// codeName names what the command presents.
func codeName(c *rule.Check) string {
	if c.Command == decode.UnblockPIN {
		return "the unblock code of " + c.PIN.Key.String()
	}
	return c.PIN.Key.String()
}

// pinStateRules judge commands on a PIN whose state forbids them.
func pinStateRules() []rule.Rule {
	return []rule.Rule{
		needsState("6.8.1.9/CR3", decode.VerifyPIN),
		needsState("6.8.1.10/CR2", decode.ChangePIN),
		needsState("6.8.1.11/CR9", decode.DisablePIN),
		needsState("6.8.1.12/CR2", decode.EnablePIN),
	}
}

func needsState(id rule.ID, command decode.Command) rule.Rule {
	state := "disabled"
	if command == decode.EnablePIN {
		state = "enabled"
	}
	how := fmt.Sprintf("%s must not succeed on a PIN that is %s or blocked.", command, state)
	return pinRule(id, nil, how, rule.Commands(command), func(c *rule.Check) {
		pin := c.PIN
		if c.Lc == 0 || c.StateAllows() != card.No && !pin.Blocked() || c.Holds(c.Result != card.Done) {
			return
		}
		f := rule.Fault{
			Message:  fmt.Sprintf("%s succeeds although %s is %s", command, pin.Key, state),
			Expected: "an error", Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(pin.Enabled.Origin, "%s %s", pin.Key, state)},
		}
		if pin.Blocked() {
			f.Message, f.Expected = fmt.Sprintf("%s succeeds although %s is blocked", command, pin.Key), c.InWords(0x6983)
			f.Evidence = []rule.Evidence{rule.Seen(pin.Tries.Origin, "no tries left")}
		}
		failPIN(c, f)
	})
}

// pinValueRules catch a wrong value let in and the right one turned away.
func pinValueRules() []rule.Rule {
	after := func(matches func(card.Origin) bool) func(*rule.Check, card.Origin) bool {
		return func(c *rule.Check, basis card.Origin) bool { return c.Command != decode.UnblockPIN && matches(basis) }
	}
	anyBasis := func(*rule.Check, card.Origin) bool { return true }
	const compares = "Once the card has accepted a value, it must accept that one and no other."
	return []rule.Rule{
		valueRule("6.8.1.10/CR4", []rule.ID{"6.8.1.10/CR1", "6.8.1.10/CR3"}, "After CHANGE PIN, only the new value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Did(decode.ChangePIN) })),
		valueRule("6.8.1.10/CR5", nil, "After a wrong CHANGE PIN, only the old value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Tried(decode.ChangePIN) })),
		valueRule("6.8.1.13/CR4", []rule.ID{"6.8.1.13/CR1", "6.8.1.13/CR2"}, "After UNBLOCK PIN, only the new value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Did(decode.UnblockPIN) })),
		valueRule("6.8.1.9/CR1", []rule.ID{"6.8.1.9/CR2"}, compares, rule.Commands(decode.VerifyPIN), anyBasis),
		valueRule("6.8.1.10/CR1", []rule.ID{"6.8.1.10/CR3"}, compares, rule.Commands(decode.ChangePIN), anyBasis),
		valueRule("6.8.1.11/CR6", nil, compares, rule.Commands(decode.DisablePIN), anyBasis),
		valueRule("6.8.1.12/CR7", nil, compares, rule.Commands(decode.EnablePIN), anyBasis),
		valueRule("6.8.1.13/CR10", []rule.ID{"6.8.1.13/CR2"}, compares, rule.Commands(decode.UnblockPIN), anyBasis),
	}
}

func valueRule(id rule.ID, also []rule.ID, how string, on rule.Trigger, applies func(*rule.Check, card.Origin) bool) rule.Rule {
	return pinRule(id, also, how, on, func(c *rule.Check) {
		right, basis := c.Presented()
		accepted := c.Result == card.Done
		turnedAway := countedAsWrong(c) || right == card.Yes && verifyDenied(c)
		if right == card.Unknown || !applies(c, basis) || c.Code().Tries.Is(0) || !accepted && !turnedAway {
			return
		}
		if c.Holds(accepted == (right == card.Yes)) {
			return
		}
		f := rule.Fault{
			Message:  fmt.Sprintf("%s turns away the right value of %s", c.Command, codeName(c)),
			Expected: "9000", Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(basis, "%s shows the value", rule.EventAt(basis))},
		}
		if accepted {
			f.Message, f.Expected = fmt.Sprintf("%s accepts a wrong value of %s", c.Command, codeName(c)), "63Cx"
		}
		failPIN(c, f)
	})
}

// countedAsWrong reports a 63Cx that can only mean a wrong value. ENABLE PIN may
// also answer with a warning if the PIN is enabled already.
func countedAsWrong(c *rule.Check) bool {
	_, counted := c.Status.Counter()
	allowed := c.StateAllows()
	return counted && c.Lc > 0 && (allowed == card.Yes || allowed == card.Unknown && c.Command != decode.EnablePIN)
}

// verifyDenied reports a VERIFY PIN that is refused as if an enabled global PIN
// were not there or not in use. The other commands are the application's to allow.
func verifyDenied(c *rule.Check) bool {
	return c.Command == decode.VerifyPIN && !c.PIN.Key.Local() && c.StateAllows() == card.Yes && (c.Status == 0x6984 || c.Status == 0x6A88)
}
