package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

var pinCommands = commands(decode.VerifyPIN, decode.ChangePIN, decode.DisablePIN, decode.EnablePIN, decode.UnblockPIN)

// pinRule judges well-formed commands on a user's PIN. The standard gives no
// figures for administrative keys.
func pinRule(id ID, also []ID, how string, on trigger, judge func(*check)) rule {
	return rule{ID: id, Also: also, How: how, On: on, Topic: outcomeTopic, Check: func(c *check) {
		if c.Obstacles == 0 && c.PIN.Key.IsPIN() {
			judge(c)
		}
	}}
}

// failPIN reports a fault of one key, which belongs to no file.
func (c *check) failPIN(f fault) {
	f.Cause = fmt.Sprintf("%s key %02X", c.Command, byte(c.PIN.Key))
	c.fail(f)
}

// codeName names what the command presents.
func (c *check) codeName() string {
	if c.Command == decode.UnblockPIN {
		return "the unblock code of " + c.PIN.Key.String()
	}
	return c.PIN.Key.String()
}

// pinStateRules judge commands on a PIN whose state forbids them.
func pinStateRules() []rule {
	return []rule{
		needsState("6.8.1.9/CR3", decode.VerifyPIN),
		needsState("6.8.1.10/CR2", decode.ChangePIN),
		needsState("6.8.1.11/CR9", decode.DisablePIN),
		needsState("6.8.1.12/CR2", decode.EnablePIN),
	}
}

func needsState(id ID, command decode.Command) rule {
	state := "disabled"
	if command == decode.EnablePIN {
		state = "enabled"
	}
	how := fmt.Sprintf("%s must not succeed on a PIN that is %s or blocked.", command, state)
	return pinRule(id, nil, how, commands(command), func(c *check) {
		pin := c.PIN
		if c.Lc == 0 || c.StateAllows() != card.No && !pin.Blocked() || c.holds(c.Result != card.Done) {
			return
		}
		f := fault{
			Message:  fmt.Sprintf("%s succeeds although %s is %s", command, pin.Key, state),
			Expected: "an error", Observed: c.answer(), Evidence: []Evidence{seen(pin.Enabled.Origin, "%s %s", pin.Key, state)},
		}
		if pin.Blocked() {
			f.Message, f.Expected = fmt.Sprintf("%s succeeds although %s is blocked", command, pin.Key), c.inWords(0x6983)
			f.Evidence = []Evidence{seen(pin.Tries.Origin, "no tries left")}
		}
		c.failPIN(f)
	})
}

// pinValueRules catch a wrong value let in and the right one turned away.
func pinValueRules() []rule {
	after := func(matches func(card.Origin) bool) func(*check, card.Origin) bool {
		return func(c *check, basis card.Origin) bool { return c.Command != decode.UnblockPIN && matches(basis) }
	}
	anyBasis := func(*check, card.Origin) bool { return true }
	const compares = "Once the card has accepted a value, it must accept that one and no other."
	return []rule{
		valueRule("6.8.1.10/CR4", []ID{"6.8.1.10/CR1", "6.8.1.10/CR3"}, "After CHANGE PIN, only the new value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Did(decode.ChangePIN) })),
		valueRule("6.8.1.10/CR5", nil, "After a wrong CHANGE PIN, only the old value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Tried(decode.ChangePIN) })),
		valueRule("6.8.1.13/CR4", []ID{"6.8.1.13/CR1", "6.8.1.13/CR2"}, "After UNBLOCK PIN, only the new value must be accepted.", pinCommands,
			after(func(o card.Origin) bool { return o.Did(decode.UnblockPIN) })),
		valueRule("6.8.1.9/CR1", []ID{"6.8.1.9/CR2"}, compares, commands(decode.VerifyPIN), anyBasis),
		valueRule("6.8.1.10/CR1", []ID{"6.8.1.10/CR3"}, compares, commands(decode.ChangePIN), anyBasis),
		valueRule("6.8.1.11/CR6", nil, compares, commands(decode.DisablePIN), anyBasis),
		valueRule("6.8.1.12/CR7", nil, compares, commands(decode.EnablePIN), anyBasis),
		valueRule("6.8.1.13/CR10", []ID{"6.8.1.13/CR2"}, compares, commands(decode.UnblockPIN), anyBasis),
	}
}

func valueRule(id ID, also []ID, how string, on trigger, applies func(*check, card.Origin) bool) rule {
	return pinRule(id, also, how, on, func(c *check) {
		right, basis := c.Presented()
		accepted := c.Result == card.Done
		turnedAway := c.countedAsWrong() || right == card.Yes && c.verifyDenied()
		if right == card.Unknown || !applies(c, basis) || c.Code().Tries.Is(0) || !accepted && !turnedAway {
			return
		}
		if c.holds(accepted == (right == card.Yes)) {
			return
		}
		f := fault{
			Message:  fmt.Sprintf("%s turns away the right value of %s", c.Command, c.codeName()),
			Expected: "9000", Observed: c.answer(), Evidence: []Evidence{seen(basis, "%s shows the value", eventAt(basis))},
		}
		if accepted {
			f.Message, f.Expected = fmt.Sprintf("%s accepts a wrong value of %s", c.Command, c.codeName()), "63Cx"
		}
		c.failPIN(f)
	})
}

// countedAsWrong reports a 63Cx that can only mean a wrong value. ENABLE PIN may
// also answer with a warning if the PIN is enabled already.
func (c *check) countedAsWrong() bool {
	_, counted := c.Status.Counter()
	allowed := c.StateAllows()
	return counted && c.Lc > 0 && (allowed == card.Yes || allowed == card.Unknown && c.Command != decode.EnablePIN)
}

// verifyDenied reports a VERIFY PIN that is refused as if an enabled global PIN
// were not there or not in use. The other commands are the application's to allow.
func (c *check) verifyDenied() bool {
	return c.Command == decode.VerifyPIN && !c.PIN.Key.Local() && c.StateAllows() == card.Yes && (c.Status == 0x6984 || c.Status == 0x6A88)
}
