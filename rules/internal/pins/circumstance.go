package pins

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// A circumstance tells why access is denied or granted, and so which requirement is at stake.
// The PIN that it speaks of is the one that decides the access, if any does.
type circumstance func(*rule.Check) bool

func guardedByUserPIN(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Key.IsPIN()
}

func pinBlocked(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Blocked()
}

func pinBlockedBy(command decode.Command) circumstance {
	return func(c *rule.Check) bool { return pinBlocked(c) && c.Access.PIN.Tries.Command == command }
}

func pinVerifiedBeforeReset(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.VerifiedBefore
}

func pinVerifiedOnOtherChannel(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Verified.Channel != c.Channel
}

func afterRightEnable(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Enabled.Did(decode.EnablePIN)
}

func afterRightDisable(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Enabled.Did(decode.DisablePIN)
}

func afterWrongDisable(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Enabled.Tried(decode.DisablePIN)
}

func afterRightUnblock(c *rule.Check) bool {
	return c.Access.PIN != nil && c.Access.PIN.Verified.Did(decode.UnblockPIN)
}

func neverAllowed(c *rule.Check) bool { return c.Access.Condition.Kind == fcp.Never }

func eitherOfSeveralPINs(c *rule.Check) bool {
	globalPINs := 0
	for _, part := range c.Access.Condition.Parts {
		if part.Key.IsPIN() && !part.Key.Local() {
			globalPINs++
		}
	}
	return globalPINs > 1 && c.Access.Condition.Kind == fcp.AnyOf
}

const environmentDecides = "The security environment is worked out from the PINs by TS 102 221 table 9.1, and access must follow its rule."

// inEnvironment leaves out the keys that no environment speaks of.
func inEnvironment(environment fcp.Environment) circumstance {
	return func(c *rule.Check) bool {
		return guardedByUserPIN(c) && !c.Access.PIN.Key.Local() && c.Access.Environment == environment
	}
}

func universalPINStandsIn(c *rule.Check) bool {
	return c.Access.Replaced != nil || c.Access.PIN != nil && c.Access.PIN.Key == fcp.UniversalPIN && c.Access.Environment == fcp.SE00
}
