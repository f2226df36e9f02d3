package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
)

func lifeCycleRules() []rule {
	deactivated := func(o card.Origin) bool { return o.Did(decode.DeactivateFile) }
	const shows = "After DEACTIVATE FILE, the next FCP of its file must show it as deactivated."
	return []rule{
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
			On:    fileCommands.except(decode.DeactivateFile, decode.ActivateFile).only(deactivatedFile),
			Topic: outcomeTopic,
			Check: func(c *check) {
				if !c.Card.LifeCycleHolds(c.File) {
					return
				}
				stated, staysUsable := usableWhenDeactivated(c.File)
				if staysUsable {
					return
				}
				c.expectRefusal(func() fault {
					f := fault{
						Message:  fmt.Sprintf("%s runs on %s, which is deactivated", c.Command, c.fileName()),
						Evidence: []Evidence{seen(c.File.LifeCycle.Origin, "%s deactivated", c.fileName())},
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

func lifeCycleShows(id ID, how string, after func(card.Origin) bool, also ...ID) rule {
	return rule{ID: id, Also: also, How: how, On: commands(decode.Select).only(lifeCycleShown), Topic: outcomeTopic, Check: func(c *check) {
		if state := &c.File.LifeCycle; after(state.Origin) && c.differs(c.Shown.LifeCycle) {
			observed := c.answer()
			if c.FCP != nil {
				observed = fmt.Sprintf("%s (tag 8A is %02X)", c.FCP.LifeCycle, byte(c.FCP.LifeCycle))
			}
			c.fail(fault{
				Message:  fmt.Sprintf("%s is not %s after %s", c.fileName(), state.Value(), state.Command),
				Expected: state.Value().String(), Observed: observed,
				Evidence: []Evidence{seen(state.Origin, "%s accepted", state.Command)},
			})
		}
	}}
}
