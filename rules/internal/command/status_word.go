package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// statusWordRules judge whether a status word is one that its command may give.
var statusWordRules = []rule.Rule{
	// The USIM lists the status words of its own commands (TS 31.102 clause 7.3.2).
	{
		ID:      "7.3.2.2/CR1",
		Also:    []rule.ID{"6.7.2.2/D1"},
		How:     "The status word of AUTHENTICATE and GET IDENTITY is looked up in the table of TS 31.102 clause 7.3.2.",
		On:      rule.Commands(decode.Authenticate, decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.StatusTopic,
		Check:   statusIsListed,
	},
	// Each command has its list of status words (TS 102 221 clause 10.2.2).
	{
		ID:       "6.7.2.2/D1",
		How:      "Each status word is looked up in TS 102 221 table 10.16. 6D00 is allowed everywhere, and any warning for ENVELOPE.",
		On:       rule.EveryCommand.Except(decode.Authenticate, decode.GetIdentity),
		RestsOn:  rule.OnSelection,
		Topic:    rule.StatusTopic,
		PassesIf: rule.Smooth,
		Check:    statusIsListed,
	},
	// A warning fits the command (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR2",
		How: "A warning must be one that the command may give.",
		On:  rule.EveryCommand, When: rule.Obstructed, RestsOn: rule.OnSelection, Topic: rule.StatusTopic,
		SilentIf: rule.PlainlyRefused,
		Check:    statusMustBeListed(decode.Status.Warning),
	},
	// An execution error fits the command (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR3",
		How: "An execution error, 64xx or 65xx, must be one that the command may give.",
		On:  rule.EveryCommand, When: rule.Obstructed, RestsOn: rule.OnSelection, Topic: rule.StatusTopic,
		SilentIf: rule.PlainlyRefused,
		Check:    statusMustBeListed(isExecutionError),
	},
	// An application error fits the command (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR5",
		How: "An application error, 98xx, must be one that the command may give.",
		On:  rule.EveryCommand, When: rule.Obstructed, RestsOn: rule.OnSelection, Topic: rule.StatusTopic,
		SilentIf: rule.PlainlyRefused,
		Check:    statusMustBeListed(isApplicationError),
	},
	// A command that was carried out ends in success (TS 102 221 clause 10.2.1).
	{
		ID:       "6.7.2.1/CR1",
		How:      "A command that returns its data must not end in an error.",
		On:       rule.EveryCommand.Except(decode.Envelope),
		RestsOn:  rule.OnSelection,
		Topic:    rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check: func(c *rule.Check) {
			switch {
			case c.Succeeded():
				c.Pass()
			case c.Refused() && len(c.Response) > 0:
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("%s returns data and then an error", c.CommandName()),
					Expected: "9000, or an error without data", Observed: fmt.Sprintf("%d bytes and %s", len(c.Response), c.Answer()),
				})
			}
		},
	},
	// A warning tells that the selected file is out of use (TS 102 221 clause 10.2.1).
	{
		ID:      "6.7.2.1/CR2",
		How:     "SELECT of an EF whose FCP shows it as deactivated must end in 6283.",
		On:      rule.Commands(decode.Select),
		When:    rule.DeactivatedFile,
		RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			if !c.FCP.Structure.IsEF() {
				return
			}
			c.Expect(c.Status == decode.SWFileInvalidated, func() rule.Fault {
				return rule.Fault{
					Message: "SELECT does not warn that " + c.FileName() + " is deactivated", Caveat: rule.OnlyByProcedure,
					Expected: c.InWords(decode.SWFileInvalidated), Observed: c.Answer(),
				}
			})
		},
	},
}

func isExecutionError(status decode.Status) bool {
	return status.SW1() == decode.SWExecutionError.SW1() || status.SW1() == decode.SWMemoryChanged.SW1()
}

func isApplicationError(status decode.Status) bool {
	return status.SW1() == decode.SWMaximumReached.SW1()
}

func statusMustBeListed(inClass func(decode.Status) bool) func(*rule.Check) {
	return func(c *rule.Check) {
		if inClass(c.Status) {
			statusIsListed(c)
		}
	}
}

func statusIsListed(c *rule.Check) {
	if c.Status == decode.SWSuccess && c.Command != decode.GetResponse {
		c.Pass()
		return
	}
	allowed, tabled := spec.StatusAllowed(c.Command, c.Status)
	if !tabled {
		return
	}
	c.Expect(allowed, func() rule.Fault {
		f := rule.Fault{
			Message:  fmt.Sprintf("%s answers %s, which is not on its list", c.CommandName(), c.Status),
			Expected: "a status word that the standard lists for " + c.Command.String(),
			Observed: c.Answer(),
			Cause:    c.Command.String() + " " + c.Status.String(),
			// Another channel may have an application whose SELECT the capture lost.
			SelfEvident: c.Channel == 0 && len(c.TPDUs) == 1,
		}
		// An application may keep a PIN from being switched, and no status word is named for that (TS 102 221 clause 11.1.11.1).
		if (c.Command == decode.DisablePIN || c.Command == decode.EnablePIN) &&
			(c.Status == decode.SWConditionsNotSatisfied || c.Status == decode.SWSecurityNotSatisfied) {
			f.Caveat = rule.PINFixedByIssuer
		}
		return f
	})
}
