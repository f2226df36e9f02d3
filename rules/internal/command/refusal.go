package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// refusalRules judge which commands a card refuses, and with which error.
var refusalRules = []rule.Rule{
	// The checking error names a lack of access (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because its access condition is not met must be answered with 6982.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: refusal{obstacle: card.Denied, status: decode.SWSecurityNotSatisfied, reason: "its access condition is not met"}.hasItsStatus,
	},
	// The checking error names the lack of a current EF (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because no EF is selected must be answered with 6986.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: refusal{obstacle: card.NoEF, status: decode.SWNoEFSelected, reason: "no EF is selected", caveat: onlyByProcedure}.hasItsStatus,
	},
	// The checking error names a wrong structure (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because the file has another structure must be answered with 6981.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: refusal{
			obstacle: card.WrongStructure, status: decode.SWWrongStructure, reason: "the file has another structure", caveat: onlyByProcedure,
		}.hasItsStatus,
	},
	// The application error names an overflow (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR5",
		How: "A command that is refused only because the sum overflows must be answered with 9850.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: refusal{obstacle: card.Overflow, status: decode.SWMaximumReached, reason: "the sum overflows"}.hasItsStatus,
	},
	// A command that fails the card's checks ends in a checking error (TS 102 221 clause 10.2.1).
	{
		ID:      "6.7.2.1/CR4",
		How:     "A file identifier or PIN of a wrong length, and an undefined record mode, must be refused.",
		On:      rule.EveryCommand,
		When:    rule.Obstructed,
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Defect != nil && c.Defect.MustBeRefused() {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{Message: fmt.Sprintf("%s runs without %s", c.Command, c.Defect.Wanted), Cause: c.Command.String() + " malformed"}
				})
			}
		},
	},
	// An unknown instruction has an error of its own (TS 102 221 clause 10.2.1).
	{
		ID:      "6.7.2.1/CR4",
		How:     "An instruction 6X or 9X, which no card can have, must be answered with 6D00 unless the class is refused.",
		On:      rule.Commands(decode.UnknownCommand).InAnyScope(),
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			classRefused := c.Status == decode.SWUnknownClass || c.Status.SW1() == decode.SWClassFunctionNotSupported.SW1()
			if row := c.Instruction >> 4; row != 6 && row != 9 || classRefused {
				return
			}
			c.Expect(c.Status == decode.SWUnknownInstruction, func() rule.Fault {
				return rule.Fault{
					Message: fmt.Sprintf("instruction %02X is not refused as invalid", c.Instruction), Cause: "invalid instruction", NoFile: true,
					Expected: c.InWords(decode.SWUnknownInstruction), Observed: c.Answer(), Caveat: "a recorder that has lost its framing shows such headers too",
				}
			})
		},
	},
}

// refusal is the error that a card owes when it has just one reason to refuse.
type refusal struct {
	obstacle       card.Obstacle
	status         decode.Status
	reason, caveat string
}

func (r refusal) hasItsStatus(c *rule.Check) {
	switch {
	case c.Obstacles != r.obstacle || c.Result != card.Refused:
	case c.Status == r.status:
		c.Pass()
	case !mayBeRefusedOtherwise(c):
		f := rule.Fault{
			Message:  fmt.Sprintf("%s is refused with the wrong status word when %s", c.CommandName(), r.reason),
			Expected: c.InWords(r.status), Observed: c.Answer(), Caveat: r.caveat,
			Cause: c.Status.String() + " for " + r.status.String(), Evidence: []rule.Evidence{c.Selected()},
		}
		if r.obstacle == card.Denied {
			f.Evidence = c.AccessEvidence(c.Access)
		}
		c.Fail(f)
	}
}

func blamesLength(status decode.Status) bool { return status.SW1() == decode.SWWrongLength.SW1() }

// mayBeRefusedOtherwise reports an error that may have another cause, or that
// is not even on the command's list and so a finding already.
func mayBeRefusedOtherwise(c *rule.Check) bool {
	listed, _ := spec.StatusAllowed(c.Command, c.Status)
	switch {
	case !listed || c.Status == decode.SWExecutionError || c.Status == decode.SWConditionsNotSatisfied || c.Status == decode.SWSecureChannelNotSatisfied:
		return true
	case c.Status == decode.SWUnknownInstruction || c.Status == decode.SWUnknownClass: // a card without the command does not look at the file
		return true
	case c.Command == decode.Increase && c.Access.Condition.Kind == fcp.Never: // any error will do (6.8.1.8/CR7)
		return true
	case c.Command == decode.Increase && c.Doubts&card.Denied != 0 && c.Claimed() == card.WrongStructure: // the rule may be such a one
		return true
	case c.Command == decode.SearchRecord && apdu.ReadSearch(c.Exchange).Start == apdu.NoMode: // a proprietary search
		return true
	case blamesLength(c.Status) && c.Obstacles&(card.NoEF|card.WrongStructure) != 0: // no length is right then
		return true
	case c.Obstacles == card.NoEF:
		return false
	case c.Status == decode.SWNotAllowed: // it names no cause, and only a deactivated file leaves the choice free
		return c.Doubts&card.Deactivated != 0 && (c.Description != nil || !selectedWithoutWarning(c))
	case c.Claimed() == card.Denied:
		return c.Doubts&card.Denied != 0
	}
	return c.Doubts&^card.Denied != 0
}

// selectedWithoutWarning reports a current EF whose SELECT did not call it deactivated.
func selectedWithoutWarning(c *rule.Check) bool {
	selected := c.State.EF.Origin
	return c.SFI == fcp.NoSFI && c.File == c.State.EF.Value() && selected.Did(decode.Select) && c.Card.Fresh(selected) &&
		!c.File.LifeCycle.Value().IsDeactivated()
}

// refusedWithoutCause reports an unfounded refusal, unless its status word is
// not even on the command's list, which is then the one finding.
func refusedWithoutCause(c *rule.Check) bool {
	if !c.Unfounded() {
		return false
	}
	listed, _ := spec.StatusAllowed(c.Command, c.Status)
	return listed
}
