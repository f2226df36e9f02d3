package rule

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// The wording of access rules and PIN states.

// AccessEvidence is the evidence for the file, its rule and the state of the PIN in it.
func (c *Check) AccessEvidence(access card.Access) []Evidence {
	evidence := []Evidence{c.Selected(), Seen(access.Rule, "access rule: %s %s", c.Operation, access.Condition)}
	if pin := access.PIN; pin != nil {
		evidence = append(evidence, PINEvidence(pin))
		if pin.Enabled.Is(true) && pin.Verified.Is(false) {
			evidence = append(evidence, Seen(pin.Enabled.Origin, "%s enabled", pin.Key))
		}
	}
	return evidence
}

// PINEvidence is the evidence for the state of a PIN.
func PINEvidence(pin *card.PIN) Evidence {
	switch {
	case pin.Enabled.Is(false):
		return Seen(pin.Enabled.Origin, "%s disabled", pin.Key)
	case pin.Blocked():
		return Seen(pin.Tries.Origin, "%s blocked", pin.Key)
	case pin.Verified.Is(true):
		return Seen(pin.Verified.Origin, "%s accepted", pin.Verified.Command)
	}
	return Seen(pin.Verified.Origin, "reset; %s not verified since", pin.Key)
}

// PINState says why a PIN opens what it guards.
func PINState(pin *card.PIN) string {
	switch {
	case pin.Enabled.Is(false):
		return pin.Key.String() + " is disabled"
	case pin.Verified.Did(decode.UnblockPIN):
		return pin.Key.String() + " was unblocked, which also verifies it"
	}
	return pin.Key.String() + " is verified"
}

// BlockedCaveat is the caveat of a fault that rests on a PIN being blocked.
func BlockedCaveat(pin *card.PIN) string {
	if pin.Verified.Is(false) {
		return ""
	}
	return "the PIN may have been verified before it was blocked, and the standard does not say that this is undone"
}
