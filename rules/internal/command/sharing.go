package command

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// sharingRules judge SELECT of a file that is current on another channel.
var sharingRules = []rule.Rule{
	// A file that is not shareable belongs to one channel at a time (TS 102 221 clause 8.8).
	{
		ID:  "6.5.7.6/D1",
		How: "A file that is not shareable and is current on one channel must not be selectable on another.",
		On:  rule.Commands(decode.Select), When: rule.CurrentElsewhere, Topic: rule.OutcomeTopic,
		Check: unshareableFileIsRefused,
	},
	// A shareable file can be current on several channels (TS 102 221 clause 8.8).
	{
		ID:  "6.5.7.6/D2",
		How: "A shareable file must not be refused with 6985 for being current on another channel.",
		On:  rule.Commands(decode.Select), When: rule.CurrentElsewhere, Topic: rule.OutcomeTopic,
		Check: shareableFileIsSelected,
	},
}

// testsSharing leaves out the MF, which is current on every new channel.
func testsSharing(c *rule.Check) bool {
	return c.Description != nil && c.Obstacles == 0 && c.File != c.Card.MF
}

func unshareableFileIsRefused(c *rule.Check) {
	if testsSharing(c) && !c.Description.Shareable {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{
				Message:  c.FileName() + " is not shareable but is selected on two channels",
				Expected: c.InWords(decode.SWConditionsNotSatisfied), Evidence: selectedElsewhere(c),
			}
		})
	}
}

func shareableFileIsSelected(c *rule.Check) {
	switch {
	case !testsSharing(c) || !c.Description.Shareable:
	case c.File.Parent == nil: // an application may limit itself to one channel
	case c.Result == card.Done:
		c.Pass()
	case c.Status == decode.SWConditionsNotSatisfied && shareableAbove(c, c.File):
		c.Fail(rule.Fault{
			Message:  c.FileName() + " is shareable but cannot be selected on a second channel",
			Expected: "9000", Observed: c.Answer(), Evidence: selectedElsewhere(c),
		})
	}
}

func selectedElsewhere(c *rule.Check) []rule.Evidence {
	other := c.CurrentElsewhere(c.File)
	return []rule.Evidence{rule.Seen(other.EF.Origin, "%s selected on channel %d", c.FileName(), other.EF.Channel)}
}

// shareableAbove reports whether every directory above the file is known to be shareable.
func shareableAbove(c *rule.Check, file *card.File) bool {
	for file = file.Parent; file != nil && file != c.Card.MF; file = file.Parent {
		if description := c.Card.Description(file); description == nil || !description.Shareable {
			return false
		}
	}
	return true
}
