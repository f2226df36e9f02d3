package pins

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// The access rules that look beyond one file's own condition at the time of the command.

// The USIM's PIN also guards DF_TELECOM (TS 31.102 clause 6.4).
var telecomNeedsPIN = rule.Rule{
	ID:    "7.2/CR8",
	How:   "While the USIM's PIN is enabled and not verified, the files of DF_TELECOM for which the table says PIN must stay closed.",
	On:    rule.Commands(decode.ReadBinary, decode.ReadRecord, decode.SearchRecord),
	Topic: rule.OutcomeTopic, SilentIf: rule.AccessGranted,
	Check: func(c *rule.Check) {
		if c.File == nil || c.File.Spec == nil || !rule.InTelecom(c.File.Parent) || c.File.Spec.Access[fcp.Read] != "PIN" {
			return
		}
		// Another application's security environment may leave it to the Universal PIN (TS 102 221 clause 9.3.1).
		if c.Supports(spec.OptionMultiVer) {
			if universal := c.Card.PIN(fcp.UniversalPIN, nil); !universal.Enabled.Is(true) || !universal.Verified.Is(false) {
				return
			}
		}
		// If the file's own rule allows the read, the fault is in the rule (7.1/CR8).
		if access := c.Card.ApplicationAccess(c.USIMOf(c.File)); access.Granted == card.No && c.Access.Granted != card.Yes {
			c.ExpectRefusal(func() rule.Fault { return accessFault(c, access) })
		}
	},
}

// PIN2 counts only within the USIM (TS 31.102 clause 6.4).
var secondPINStaysInside = rule.Rule{
	ID:    "7.2/CR2",
	How:   "A file outside the USIM that a local key guards must stay closed if that key was presented only inside the USIM.",
	On:    rule.FileCommands.Except(decode.ReadBinary, decode.ReadRecord, decode.SearchRecord, decode.RetrieveData),
	Topic: rule.OutcomeTopic,
	Check: func(c *rule.Check) {
		pin := c.Access.PIN
		if pin == nil || !pin.Key.IsSecondPIN() || !pin.Enabled.Is(true) || c.Access.Condition.Kind != fcp.NeedsKey {
			return
		}
		if usim, origin := c.Card.LocalKeysPresentedIn(); usim.Is(spec.USIM) && !c.File.Root().Is(spec.USIM) {
			c.ExpectRefusal(func() rule.Fault {
				return rule.Fault{
					Message:  fmt.Sprintf("the USIM's %s opens %s, which is outside the USIM", pin.Key, c.FileName()),
					Expected: c.InWords(decode.SWSecurityNotSatisfied), Evidence: []rule.Evidence{rule.Seen(origin, "%s presented in the USIM", pin.Key)},
					Caveat: "a card that maps PIN2 onto the CHV2 of a GSM application shares it",
				}
			})
		}
	},
}

// Only a proper resumption carries a verified PIN across a reset (TS 102 221 clauses 6.5 and 11.1.22).
var resumeNeedsToken = rule.Rule{
	ID:    "6.3.4/D2",
	How:   "A resumption, which brings verified PINs back, must be refused with a wrong token or once the saved state was discarded.",
	On:    rule.Commands(decode.SuspendUICC),
	Topic: rule.OutcomeTopic,
	Check: func(c *rule.Check) {
		saved := &c.Card.Suspension
		wrongToken := saved.Token != nil && len(c.Data) > 0 && !bytes.Equal(saved.Token, c.Data)
		if c.P1 != apdu.Resume || c.Defect != nil || !wrongToken && !saved.Saved.Is(false) {
			return
		}
		c.ExpectRefusal(func() rule.Fault {
			if wrongToken {
				return rule.Fault{Message: "the card resumes with a wrong token", Cause: "token", Evidence: []rule.Evidence{rule.Seen(saved.Saved.Origin, "suspended")}}
			}
			return rule.Fault{
				Message: "the card resumes a state that it had to discard", Cause: "discarded",
				Evidence: []rule.Evidence{rule.Seen(saved.Saved.Origin, "%s ended the suspension", saved.Saved.Command)},
			}
		})
	},
}

// No command runs unless its access rule is met, whenever the trace shows that rule (TS 102 221 clause 9.2).
var ruleReadLater = rule.Rule{
	ID:  "6.6.2/D2",
	How: "A command that ran before its record of EF_ARR was read is judged then, by the state that the keys were in.",
	On:  rule.RevisedFile,
	Check: func(c *rule.Check) {
		for operation, ran := range c.Revised.Unchecked {
			if ran == nil {
				continue
			}
			rules, origin := c.Card.Rules(c.Revised, fcp.AnyEnvironment)
			// A rule that the terminal wrote may not have held before.
			if rules == nil || rule.IsWrite(origin.Command) || !c.Card.Fresh(ran.Origin) {
				continue
			}
			condition := rules.For(fcp.Operation(operation))
			if condition.HasOpaque() {
				continue
			}
			c.Expect(condition.MetBy(ran.MayHaveHad), func() rule.Fault {
				return rule.Fault{
					Message: fmt.Sprintf("%s on %s runs although its access rule is not met", ran.Command, c.Revised.Name()),
					Frame:   ran.Frame, Cause: ran.Command.String(), Expected: c.InWords(decode.SWSecurityNotSatisfied), Observed: "success",
					Evidence: []rule.Evidence{rule.Seen(origin, "access rule: %s %s", fcp.Operation(operation), condition)},
				}
			})
		}
	},
}
