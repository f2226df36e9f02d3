package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

func lifeCycleRules() []rule.Rule {
	deactivated := func(o card.Origin) bool { return o.Did(decode.DeactivateFile) }
	const shows = "After DEACTIVATE FILE, the next FCP of its file must show it as deactivated."
	return []rule.Rule{
		lifeCycleShows("6.8.1.14/CR8", "After DEACTIVATE FILE without data, the FCP of the EF that was current must show it as deactivated.",
			func(o card.Origin) bool { return deactivated(o) && o.Has(card.NoData) }),
		lifeCycleShows("6.8.1.14/CR3", shows, deactivated, "6.8.1.14/CR1"),
		lifeCycleShows("6.8.1.14/CR2", shows, func(o card.Origin) bool { return deactivated(o) && !o.Has(card.NoData) }),
		lifeCycleShows("6.8.1.15/D1", "After ACTIVATE FILE, the next FCP of its file must show it as activated.",
			func(o card.Origin) bool { return o.Did(decode.ActivateFile) }),
		{
			ID: "6.8.1.14/CR7",
			How: "A command on a deactivated EF must be refused. A file can be created to stay readable and updatable, " +
				"so those give a warning unless its special file information rules that out.",
			On:    rule.FileCommands.Except(decode.DeactivateFile, decode.ActivateFile).Only(rule.DeactivatedFile),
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

func lifeCycleShows(id rule.ID, how string, after func(card.Origin) bool, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: rule.Commands(decode.Select).Only(rule.LifeCycleShown), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if state := &c.File.LifeCycle; after(state.Origin) && c.Differs(c.Shown.LifeCycle) {
			observed := c.Answer()
			if c.FCP != nil {
				observed = fmt.Sprintf("%s (tag 8A is %02X)", c.FCP.LifeCycle, byte(c.FCP.LifeCycle))
			}
			c.Fail(rule.Fault{
				Message:  fmt.Sprintf("%s is not %s after %s", c.FileName(), state.Value(), state.Command),
				Expected: state.Value().String(), Observed: observed,
				Evidence: []rule.Evidence{rule.Seen(state.Origin, "%s accepted", state.Command)},
			})
		}
	}}
}
