package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	closedWhileBlocked = "While an enabled PIN is blocked, the files that it guards must stay closed."
	conditionNotMet    = "A command must be refused when the file's rule, from its FCP or EF_ARR, and the state of the PINs do not allow it."
)

// deniedRules judge commands whose access condition is not met. Those that name the reason come first.
var deniedRules = []rule.Rule{
	// A PIN that CHANGE PIN has blocked opens nothing (TS 102 221 clause 11.1.10).
	{
		ID:  "6.8.1.10/CR6",
		How: closedWhileBlocked,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(pinBlockedBy(decode.ChangePIN)),
	},
	// A PIN that DISABLE PIN has blocked opens nothing (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR12",
		How: closedWhileBlocked,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(pinBlockedBy(decode.DisablePIN)),
	},
	// A PIN that ENABLE PIN has blocked and left enabled opens nothing (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR6",
		How: closedWhileBlocked,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(pinBlockedBy(decode.EnablePIN)),
	},
	// A blocked PIN opens nothing until it is unblocked (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR9",
		How: closedWhileBlocked,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(pinBlocked),
	},
	// A reset ends every verification (TS 102 221 clause 6.5).
	{
		ID:  "6.3.4/D2",
		How: "A PIN that was verified before a reset must not open a file after it.",
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(pinVerifiedBeforeReset),
	},
	// The Universal PIN guards the files of the PIN that it replaces (TS 102 221 clause 11.1.11).
	{
		ID: "6.8.1.11/CR3", Also: []rule.ID{"6.8.1.11/CR5"},
		How: "While the Universal PIN replaces a disabled PIN, files must stay closed until it is verified.",
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(universalPINStandsIn),
	},
	// A PIN that is enabled again guards its files again (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR1",
		How: "After ENABLE PIN and a reset, the files that the PIN guards must be closed.",
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(afterRightEnable),
	},
	// A wrong value does not disable the PIN (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR11",
		How: "After a wrong DISABLE PIN, the files that the PIN guards must stay closed.",
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(afterWrongDisable),
	},
	// INCREASE needs an access rule that names it (TS 102 221 clause 11.1.8).
	{
		ID:  "6.8.1.8/CR7",
		How: "INCREASE must be refused on a file whose access rule does not name that command.",
		On:  rule.Commands(decode.Increase), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(neverAllowed),
	},
	// UPDATE RECORD needs the right to update (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR3",
		How: conditionNotMet,
		On:  rule.Commands(decode.UpdateRecord), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// SEARCH RECORD needs the right to read (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR2",
		How: conditionNotMet,
		On:  rule.Commands(decode.SearchRecord), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// INCREASE needs the right to increase (TS 102 221 clause 11.1.8).
	{
		ID:  "6.8.1.8/CR3",
		How: conditionNotMet,
		On:  rule.Commands(decode.Increase), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// DEACTIVATE FILE needs the right to deactivate (TS 102 221 clause 11.1.14).
	{
		ID:  "6.8.1.14/CR4",
		How: conditionNotMet,
		On:  rule.Commands(decode.DeactivateFile), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// ACTIVATE FILE needs the right to activate (TS 102 221 clause 11.1.15).
	{
		ID:  "6.8.1.15/D1",
		How: conditionNotMet,
		On:  rule.Commands(decode.ActivateFile), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// An enabled PIN opens nothing before it is verified (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR4",
		How: "A file that an enabled PIN guards must stay closed from the reset until the PIN is verified.",
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(guardedByUserPIN),
	},
	// Security environment 00 keeps out what its rule does not allow (TS 102 221 clause 9.3.1).
	{
		ID: "6.6.3/CR2", Also: []rule.ID{"6.6.3/CR6"},
		How: environmentDecides,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(inEnvironment(fcp.SE00)),
	},
	// Security environment 01 keeps out what its rule does not allow (TS 102 221 clause 9.3.1).
	{
		ID: "6.6.3/CR4", Also: []rule.ID{"6.6.3/CR6"},
		How: environmentDecides,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: mustBeRefused(inEnvironment(fcp.SE01)),
	},
	// No command runs unless its access rule is met (TS 102 221 clause 9.2).
	{
		ID:  "6.6.2/D2",
		How: conditionNotMet,
		On:  rule.FileCommands, When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// READ BINARY needs the right to read (TS 102 221 clause 11.1.3).
	{
		ID:  "6.8.1.3/D1",
		How: conditionNotMet,
		On:  rule.Commands(decode.ReadBinary), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// UPDATE BINARY needs the right to update (TS 102 221 clause 11.1.4).
	{
		ID:  "6.8.1.4/D1",
		How: conditionNotMet,
		On:  rule.Commands(decode.UpdateBinary), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	// READ RECORD needs the right to read (TS 102 221 clause 11.1.5).
	{
		ID:  "6.8.1.5/D1",
		How: conditionNotMet,
		On:  rule.Commands(decode.ReadRecord), When: rule.AccessDenied, Topic: rule.OutcomeTopic,
		Check: isRefused,
	},
	ruleReadLater, telecomNeedsPIN, secondPINStaysInside, resumeNeedsToken,
}

// mustBeRefused is isRefused for the commands to which the circumstance applies.
func mustBeRefused(applies circumstance) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			isRefused(c)
		}
	}
}

func isRefused(c *rule.Check) {
	c.ExpectRefusal(func() rule.Fault { return accessFault(c, c.Access) })
}

func accessFault(c *rule.Check, access card.Access) rule.Fault {
	f := rule.Fault{
		Message:  fmt.Sprintf("%s on %s runs although its access rule never allows it", c.Command, c.FileName()),
		Expected: c.InWords(decode.SWSecurityNotSatisfied), Evidence: c.AccessEvidence(access),
	}
	switch pin := access.PIN; {
	case pin != nil && pin.Blocked():
		f.Message = fmt.Sprintf("%s on %s runs while %s is blocked", c.Command, c.FileName(), pin.Key)
		f.Caveat = rule.BlockedCaveat(pin)
	case pin != nil:
		f.Message = fmt.Sprintf("%s on %s runs without %s", c.Command, c.FileName(), pin.Key)
	}
	if access.FromTable && c.File.Spec != nil && f.Caveat == "" && c.File.Spec.Since > spec.OldestAssumed {
		f.Caveat = c.FileCaveat(c.File, spec.Conditions)
	}
	return f
}
