package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// grantedRules judge commands whose access condition is met. Those that name the reason come first.
var grantedRules = []rule.Rule{
	// Unblocking a PIN also verifies it (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR5",
		How: "After a successful UNBLOCK PIN, the files that the PIN guards must be open.",
		On:  rule.FileCommands, When: rule.GrantedByVerifiedPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(afterRightUnblock),
	},
	// A disabled PIN guards nothing, even when it is blocked (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR9",
		How: "While a PIN is blocked and disabled, the files that it guards must stay open.",
		On:  rule.FileCommands, When: rule.GrantedByDisabledPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(pinBlocked),
	},
	// The Universal PIN opens the files of the PIN that it replaces (TS 102 221 clause 11.1.11).
	{
		ID: "6.8.1.11/CR5", Also: []rule.ID{"6.8.1.11/CR3"},
		How: "While the Universal PIN replaces a disabled PIN, verifying it must open the files.",
		On:  rule.FileCommands, When: rule.GrantedInEnvironment, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(universalPINStandsIn),
	},
	// Of several global PINs that each open a file, one disabled is enough (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR8",
		How: "A file whose rule names several PINs as alternatives must be open once one of them is disabled.",
		On:  rule.FileCommands, When: rule.GrantedByDisabledPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(eitherOfSeveralPINs),
	},
	// A PIN that is disabled without a replacement guards nothing (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR4",
		How: "While a PIN is disabled and not replaced, the files that it guards must be open.",
		On:  rule.FileCommands, When: rule.GrantedByDisabledPIN, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check:    isAllowed,
	},
	// That is what DISABLE PIN is for (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR1",
		How: "After DISABLE PIN, the files that the PIN guards must be open.",
		On:  rule.FileCommands, When: rule.GrantedByDisabledPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(afterRightDisable),
	},
	// A verified PIN opens its files (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR4",
		How: "Once a PIN is verified, the files that it guards must be open.",
		On:  rule.FileCommands, When: rule.GrantedByVerifiedPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(guardedByUserPIN),
	},
	// All logical channels share the state of a PIN (TS 102 221 clause 9.4).
	{
		ID:  "6.6.4/D1",
		How: "A PIN verified on one logical channel must open files on the others.",
		On:  rule.FileCommands, When: rule.GrantedByVerifiedPIN, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(pinVerifiedOnOtherChannel),
	},
	// Security environment 00 lets in what its rule allows (TS 102 221 clause 9.3.1).
	{
		ID: "6.6.3/CR2", Also: []rule.ID{"6.6.3/CR6"},
		How: environmentDecides,
		On:  rule.FileCommands, When: rule.GrantedInEnvironment, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(inEnvironment(fcp.SE00)),
	},
	// Security environment 01 lets in what its rule allows (TS 102 221 clause 9.3.1).
	{
		ID: "6.6.3/CR4", Also: []rule.ID{"6.6.3/CR6"},
		How: environmentDecides,
		On:  rule.FileCommands, When: rule.GrantedInEnvironment, Topic: rule.OutcomeTopic,
		Check: mustBeAllowed(inEnvironment(fcp.SE01)),
	},
	// An access rule that is met lets the command through (TS 102 221 clause 9.2).
	{
		ID:  "6.6.2/D2",
		How: "A command whose access condition is met must not be refused for security.",
		On:  rule.FileCommands, When: rule.AccessGranted, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check:    isAllowed,
	},
}

// mustBeAllowed is isAllowed for the commands to which the circumstance applies.
func mustBeAllowed(applies circumstance) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			isAllowed(c)
		}
	}
}

// isAllowed says nothing of a refusal for another reason than security.
func isAllowed(c *rule.Check) {
	switch {
	case c.Result == card.Done:
		c.Pass()
	case c.Claimed() == card.Denied && c.Unfounded() && !rule.HiddenOnPurpose(c.File, c.Operation):
		why := "its access rule always allows it"
		if pin := c.Access.PIN; pin != nil {
			why = rule.PINState(pin)
		}
		c.Fail(rule.Fault{
			Message:  fmt.Sprintf("%s on %s is refused although %s", c.Command, c.FileName(), why),
			Expected: decode.SWSuccess.String(), Observed: c.Answer(), Evidence: c.AccessEvidence(c.Access),
		})
	}
}
