package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// lifeCycleRules judge what DEACTIVATE FILE and ACTIVATE FILE do to a file.
var lifeCycleRules = []rule.Rule{
	// Without data, DEACTIVATE FILE acts on the current EF (TS 102 221 clause 11.1.14).
	{
		ID:  "6.8.1.14/CR8",
		How: "After DEACTIVATE FILE without data, the FCP of the EF that was current must show it as deactivated.",
		On:  rule.Commands(decode.Select), When: rule.LifeCycleShown, Topic: rule.OutcomeTopic,
		Check: lifeCycleMustFollow(deactivatedCurrentEF),
	},
	// The life cycle status tells that a file is deactivated (TS 102 221 clause 11.1.14).
	{
		ID: "6.8.1.14/CR3", Also: []rule.ID{"6.8.1.14/CR1"},
		How: howDeactivationShows,
		On:  rule.Commands(decode.Select), When: rule.LifeCycleShown, Topic: rule.OutcomeTopic,
		Check: lifeCycleMustFollow(did(decode.DeactivateFile)),
	},
	// DEACTIVATE FILE can name its file by identifier or path (TS 102 221 clause 11.1.14).
	{
		ID:  "6.8.1.14/CR2",
		How: howDeactivationShows,
		On:  rule.Commands(decode.Select), When: rule.LifeCycleShown, Topic: rule.OutcomeTopic,
		Check: lifeCycleMustFollow(deactivatedNamedEF),
	},
	// ACTIVATE FILE puts a file back into use (TS 102 221 clause 11.1.15).
	{
		ID:  "6.8.1.15/D1",
		How: "After ACTIVATE FILE, the next FCP of its file must show it as activated.",
		On:  rule.Commands(decode.Select), When: rule.LifeCycleShown, Topic: rule.OutcomeTopic,
		Check: lifeCycleMustFollow(did(decode.ActivateFile)),
	},
	// DEACTIVATE FILE without data is mandatory (TS 102 221 clause 11.1.14).
	{
		ID: "6.8.1.14/CR8", Refutes: true, How: howChangeIsTaken,
		On: rule.Commands(decode.DeactivateFile), When: rule.WithoutData, Topic: rule.OutcomeTopic,
		Check: changeIsTaken,
	},
	// So is DEACTIVATE FILE by identifier or path (TS 102 221 clause 11.1.14).
	{
		ID: "6.8.1.14/CR2", Refutes: true, How: howChangeIsTaken,
		On: rule.Commands(decode.DeactivateFile), When: rule.WithData, Topic: rule.OutcomeTopic,
		Check: changeIsTaken,
	},
	// And ACTIVATE FILE (TS 102 221 clause 11.1.15).
	{
		ID: "6.8.1.15/D1", Refutes: true, How: howChangeIsTaken,
		On: rule.Commands(decode.ActivateFile), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.File != nil && c.File.LifeCycle.Value().IsDeactivated() && c.Card.LifeCycleHolds(c.File) {
				changeIsTaken(c)
			}
		},
	},
	// A deactivated file can still be selected (TS 102 221 clause 11.1.14).
	{
		ID: "6.8.1.14/CR7", Refutes: true,
		How: "SELECT of a deactivated EF must not be refused for its class, instruction, parameters or length.",
		On:  rule.Commands(decode.Select), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Doubts == card.Deactivated && c.DisownsCommand() && c.File.Structure().IsEF() && c.File.LifeCycle.Value().IsDeactivated() {
				c.Fail(c.Disowned(rule.Seen(c.File.LifeCycle.Origin, "%s deactivated", c.FileName()), c.InDirectory()))
			}
		},
	},
	// A deactivated file can only be selected and activated (TS 102 221 clause 11.1.14).
	{
		ID: "6.8.1.14/CR7",
		How: "A command on a deactivated EF must be refused. A file can be created to stay readable and updatable, " +
			"so those give a warning unless its special file information rules that out.",
		On:    rule.FileCommands.Except(decode.DeactivateFile, decode.ActivateFile),
		When:  rule.DeactivatedFile,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if !c.Card.LifeCycleHolds(c.File) {
				return
			}
			stated, staysUsable := usableWhenDeactivated(c.File)
			if staysUsable {
				return
			}
			c.ExpectRefusal(func() rule.Fault {
				f := rule.Fault{
					Message:  fmt.Sprintf("%s runs on %s, which is deactivated", c.Command, c.FileName()),
					Evidence: []rule.Evidence{rule.Seen(c.File.LifeCycle.Origin, "%s deactivated", c.FileName())},
				}
				if !stated && c.Command != decode.Increase {
					f.Caveat = "a file can be created to stay usable when deactivated (TS 102 221 from V15.2.0), which its FCP need not show"
				}
				return f
			})
		},
	},
}

const howDeactivationShows = "After DEACTIVATE FILE, the next FCP of its file must show it as deactivated."

const howChangeIsTaken = "For an EF that is in the other state, the command must not be refused for its class, instruction, parameters or length."

func changeIsTaken(c *rule.Check) {
	if c.DisownsCommand() && c.Unfounded() && c.Structure().IsEF() {
		c.Fail(c.Disowned(append(described(c), rule.Seen(c.File.LifeCycle.Origin, "%s %s", c.FileName(), c.File.LifeCycle.Value()))...))
	}
}

func deactivatedCurrentEF(o card.Origin) bool {
	return o.Did(decode.DeactivateFile) && o.Has(card.NoData)
}

func deactivatedNamedEF(o card.Origin) bool {
	return o.Did(decode.DeactivateFile) && !o.Has(card.NoData)
}

// usableWhenDeactivated reads b7 of the special file information (TS 102 222),
// which some cards show in the FCP.
func usableWhenDeactivated(file *card.File) (stated, usable bool) {
	const tagSpecialFileInformation tlv.Tag = 0xC0
	if !file.FCP.Known() {
		return false, false
	}
	value, found := file.FCP.Value().FindProprietary(tagSpecialFileInformation)
	return found && len(value) == 1, len(value) == 1 && value[0]&0x40 != 0
}

func lifeCycleMustFollow(matches earlier) func(*rule.Check) {
	return func(c *rule.Check) {
		if matches(c.File.LifeCycle.Origin) {
			c.ExpectAgreement(c.Shown.LifeCycle, func() rule.Fault { return lifeCycleFault(c) })
		}
	}
}

func lifeCycleFault(c *rule.Check) rule.Fault {
	state, observed := &c.File.LifeCycle, c.Answer()
	if c.FCP != nil {
		observed = fmt.Sprintf("%s (tag 8A is %02X)", c.FCP.LifeCycle, byte(c.FCP.LifeCycle))
	}
	return rule.Fault{
		Message:  fmt.Sprintf("%s is not %s after %s", c.FileName(), state.Value(), state.Command),
		Expected: state.Value().String(), Observed: observed,
		Evidence: []rule.Evidence{rule.Seen(state.Origin, "%s accepted", state.Command)},
	}
}
