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

var statusRules = []rule.Rule{
	{
		ID:      "7.3.2.2/CR1",
		Also:    []rule.ID{"6.7.2.2/D1"},
		How:     "The status word of AUTHENTICATE and GET IDENTITY is looked up in the table of TS 31.102 clause 7.3.2.",
		On:      rule.Commands(decode.Authenticate, decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.StatusTopic,
		Check:   statusIsListed,
	},
	{
		ID:      "6.7.2.2/D1",
		How:     "Each status word is looked up in TS 102 221 table 10.16. 6D00 is allowed everywhere, and any warning for ENVELOPE.",
		On:      rule.EveryCommand.Except(decode.Authenticate, decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.StatusTopic,
		Check:   statusIsListed,
	},
	statusClassIsListed("6.7.2.1/CR2", "A warning must be one that the command may give.", decode.Status.Warning),
	statusClassIsListed("6.7.2.1/CR3", "An execution error, 64xx or 65xx, must be one that the command may give.",
		func(status decode.Status) bool { return status.SW1()&0xFE == 0x64 }),
	statusClassIsListed("6.7.2.1/CR5", "An application error, 98xx, must be one that the command may give.",
		func(status decode.Status) bool { return status.SW1() == 0x98 }),
	{
		ID:      "6.7.2.1/CR1",
		How:     "A command that returns its data must not end in an error.",
		On:      rule.EveryCommand.Except(decode.Envelope),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if !c.Holds(c.Succeeded()) && c.Refused() && len(c.Response) > 0 {
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("%s returns data and then an error", c.Command),
					Expected: "9000, or an error without data", Observed: fmt.Sprintf("%d bytes and %s", len(c.Response), c.Answer()),
				})
			}
		},
	},
	{
		ID:      "6.7.2.1/CR2",
		How:     "SELECT of an EF whose FCP shows it as deactivated must end in 6283.",
		On:      rule.Commands(decode.Select).Only(rule.DeactivatedFile),
		RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			if !c.FCP.Structure.IsEF() || c.Holds(c.Status == 0x6283) {
				return
			}
			c.Fail(rule.Fault{
				Message: "SELECT does not warn that " + c.FileName() + " is deactivated", Caveat: onlyByProcedure,
				Expected: c.InWords(0x6283), Observed: c.Answer(),
			})
		},
	},
	refusedWith("6.7.2.1/CR4", card.Denied, 0x6982, "its access condition is not met", ""),
	refusedWith("6.7.2.1/CR4", card.NoEF, 0x6986, "no EF is selected", onlyByProcedure),
	refusedWith("6.7.2.1/CR4", card.WrongStructure, 0x6981, "the file has another structure", onlyByProcedure),
	refusedWith("6.7.2.1/CR5", card.Overflow, 0x9850, "the sum overflows", ""),
	{
		ID:      "6.7.2.1/CR4",
		How:     "A file identifier or PIN of a wrong length, and an undefined record mode, must be refused.",
		On:      rule.EveryCommand.Only(rule.Obstructed),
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
	{
		ID:      "6.7.2.1/CR4",
		How:     "An instruction 6X or 9X, which no card can have, must be answered with 6D00 unless the class is refused.",
		On:      rule.Commands(decode.UnknownCommand).InAnyScope(),
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			classRefused := c.Status == 0x6E00 || c.Status.SW1() == 0x68
			if row := c.Instruction >> 4; row != 6 && row != 9 || classRefused || c.Holds(c.Status == 0x6D00) {
				return
			}
			c.FailCard(rule.Fault{
				Message: fmt.Sprintf("instruction %02X is not refused as invalid", c.Instruction), Cause: "invalid instruction",
				Expected: c.InWords(0x6D00), Observed: c.Answer(), Caveat: "a recorder that has lost its framing shows such headers too",
			})
		},
	},
}

const onlyByProcedure = "only the test procedure names this status word"

func statusClassIsListed(id rule.ID, how string, inClass func(decode.Status) bool) rule.Rule {
	return rule.Rule{ID: id, How: how, On: rule.EveryCommand.Only(rule.Obstructed), RestsOn: rule.OnSelection, Topic: rule.StatusTopic, Check: func(c *rule.Check) {
		if inClass(c.Status) {
			statusIsListed(c)
		}
	}}
}

// refusedWith judges which error a card gives when it has just one reason to refuse.
func refusedWith(id rule.ID, obstacle card.Obstacle, status decode.Status, reason, caveat string) rule.Rule {
	return rule.Rule{
		ID: id, On: rule.FileCommands.Only(rule.Obstructed), Topic: rule.OutcomeTopic,
		How: fmt.Sprintf("A command that is refused only because %s must be answered with %s.", reason, status),
		Check: func(c *rule.Check) {
			if c.Obstacles != obstacle || c.Result != card.Refused || c.Holds(c.Status == status) || mayBeRefusedOtherwise(c) {
				return
			}
			f := rule.Fault{
				Message:  fmt.Sprintf("%s is refused with the wrong status word when %s", c.Command, reason),
				Expected: c.InWords(status), Observed: c.Answer(), Caveat: caveat,
				Cause: c.Status.String() + " for " + status.String(), Evidence: []rule.Evidence{c.Selected()},
			}
			if obstacle == card.Denied {
				f.Evidence = c.AccessEvidence(c.Access)
			}
			c.Fail(f)
		},
	}
}

// mayBeRefusedOtherwise reports an error that may have another cause, or that
// is not even on the command's list and so a finding already.
func mayBeRefusedOtherwise(c *rule.Check) bool {
	listed, _ := spec.StatusAllowed(c.Command, c.Status)
	switch {
	case !listed || c.Status == 0x6400 || c.Status == 0x6985 || c.Status == 0x6989:
		return true
	case c.Status == 0x6D00 || c.Status == 0x6E00: // a card without the command does not look at the file
		return true
	case c.Command == decode.Increase && c.Access.Condition.Kind == fcp.Never: // any error will do (6.8.1.8/CR7)
		return true
	case c.Command == decode.Increase && c.Doubts&card.Denied != 0 && c.Claimed() == card.WrongStructure: // the rule may be such a one
		return true
	case c.Command == decode.SearchRecord && apdu.ReadSearch(c.Exchange).Start == apdu.NoMode: // a proprietary search
		return true
	case c.Status.SW1() == 0x67 && c.Obstacles&(card.NoEF|card.WrongStructure) != 0: // no length is right then
		return true
	case c.Obstacles == card.NoEF:
		return false
	case c.Status == 0x6900: // it names no cause, and only a deactivated file leaves the choice free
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

func statusIsListed(c *rule.Check) {
	if c.Status == 0x9000 && c.Command != decode.GetResponse {
		c.Holds(true)
		return
	}
	allowed, tabled := spec.StatusAllowed(c.Command, c.Status)
	if !tabled || c.Holds(allowed) {
		return
	}
	c.Fail(rule.Fault{
		Message:  fmt.Sprintf("%s answers %s, which is not on its list", c.Command, c.Status),
		Expected: "a status word that the standard lists for " + c.Command.String(),
		Observed: c.Answer(),
		Cause:    c.Command.String() + " " + c.Status.String(),
		// Another channel may have an application whose SELECT the capture lost.
		SelfEvident: c.Channel == 0 && len(c.TPDUs) == 1,
	})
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
