package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// selectRules judge whether SELECT reaches the file that it names, and what
// SELECT and STATUS return.
func selectRules() []rule.Rule {
	tabledEF := func(c *rule.Check) bool { return c.File.Spec != nil && c.File.Spec.Structure.IsEF() }
	const anyMethod = 0
	return []rule.Rule{
		reaches("6.8.1.1/CR8", "SELECT of 3F00, or without data, must succeed and give the MF.", rule.NamesMF, always),
		reaches("6.8.1.1/CR9", "SELECT of 7FFF must succeed and give the ADF that is active on the channel.", rule.NamesApplication,
			func(c *rule.Check) bool { return c.State.Application.Known() }),
		reaches("6.5.5.1.1/D1", "An application that was selected before must be selectable by its whole AID, and return that AID.", rule.ByAID,
			func(c *rule.Check) bool { return !partialAID(c) }),
		reaches("6.5.5.1.2/D1", "The application that a partial AID selects must match it.", rule.ByAID, partialAID),
		reaches("7.1/CR3", "Tag 83 in the FCP of an EF of the file table must be the identifier that was asked for.", rule.ByID|rule.ByPath,
			func(c *rule.Check) bool { return c.Shown.Identity != card.Untested && tabledEF(c) }),
		reaches("7.1/CR1", "An EF of the file table that was found once must be found again.", rule.ByID|rule.ByPath,
			func(c *rule.Check) bool { return c.Shown.Identity != card.Differs && tabledEF(c) }),
		reaches("6.5.4.2/D1", "A path to a file that is known to exist must reach it.", rule.ByPath, always),
		reaches("6.5.4.1/D2", "A child, the parent, a sibling DF or the directory itself, if known to exist, must be selectable by identifier.",
			rule.ByID, always),
		reaches("6.8.1.1/CR1", "However a file that is known to exist is named, SELECT must succeed and describe that file.",
			anyMethod, always, "6.8.1.1/CR2"),
		statusAnswers("6.8.1.2/CR1", apdu.StatusFCP, "an FCP"),
		statusAnswers("6.8.1.2/CR2", apdu.StatusAID, "the AID"),
		returnsNothing("6.8.1.1/CR7", decode.Select),
		returnsNothing("6.8.1.2/CR3", decode.GetStatus),
		{
			ID:      "6.8.1.2/CR2",
			How:     "STATUS with P2 01 must return tag 84.",
			On:      rule.Commands(decode.GetStatus),
			RestsOn: rule.OnSelection,
			Topic:   rule.OutcomeTopic,
			Check: func(c *rule.Check) {
				if c.P2 != apdu.StatusAID || c.File == nil || !c.Succeeded() || c.Defect != nil || len(c.Response) == 0 {
					return
				}
				if !c.Holds(tlv.Tag(c.Response[0]) == fcp.TagAID) {
					c.Fail(rule.Fault{
						Message: "STATUS does not return the application's AID", Cause: "form",
						Expected: "tag 84", Observed: fmt.Sprintf("tag %02X", c.Response[0]),
					})
				}
			},
		},
	}
}

// partialAID reports a SELECT whose AID is known to be cut short.
func partialAID(c *rule.Check) bool {
	return apdu.Method(c.P1) == apdu.ByAID && c.FCP != nil && len(c.FCP.AID) > len(c.Data)
}

func reaches(id rule.ID, how string, method rule.Precondition, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: rule.Commands(decode.Select).Only(method), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if c.File == nil || c.Obstacles != 0 || !applies(c) {
			return
		}
		switch {
		case c.Shown.Identity == card.Differs:
			c.Fail(rule.Fault{
				Message: "SELECT returns the FCP of another file", Cause: "identity",
				Expected: identityOf(c.File), Observed: identityIn(c.FCP), Evidence: []rule.Evidence{c.InDirectory()},
			})
		case !c.Holds(c.Result == card.Done) && refusedWithoutCause(c):
			c.Fail(rule.Fault{
				Message: c.FileName() + " exists but cannot be selected", Cause: "refused",
				Expected: "9000", Observed: c.Answer(),
				Evidence: []rule.Evidence{rule.Seen(c.File.Exists.Origin, "%s found", c.FileName()), c.InDirectory()},
			})
		}
	}}
}

func identityOf(file *card.File) string {
	if len(file.AID) > 0 {
		return fmt.Sprintf("AID %X", file.AID)
	}
	return "identifier " + file.ID.String()
}

func identityIn(description *fcp.FCP) string {
	if len(description.AID) > 0 {
		return fmt.Sprintf("AID %X", description.AID)
	}
	return "identifier " + description.ID.String()
}

func returnsNothing(id rule.ID, command decode.Command) rule.Rule {
	return rule.Rule{
		ID: id, How: "With P2 0C, no data may be returned or announced.",
		On: rule.Commands(command).EvenIncomplete(), RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.P2 != apdu.ReturnNothing || c.Result != card.Done || c.Holds(len(c.Response) == 0 && c.Ending != decode.Unfetched) {
				return
			}
			observed := c.Answer()
			if len(c.Response) > 0 {
				observed = fmt.Sprintf("%d bytes", len(c.Response))
			}
			c.Fail(rule.Fault{Message: fmt.Sprintf("%s with P2 0C returns data", command), Expected: "only a status word", Observed: observed})
		},
	}
}

func statusAnswers(id rule.ID, p2 byte, wanted string) rule.Rule {
	return rule.Rule{
		ID: id, How: "A well-formed STATUS must not be refused, or succeed without data.",
		On: rule.Commands(decode.GetStatus), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			// P1 tells an application of its state, and the application may object.
			if c.P2 != p2 || c.P1 != 0 || c.File == nil || c.Obstacles != 0 || len(c.Response) > 0 {
				return
			}
			if c.Succeeded() && c.Le != decode.NoLe || refusedWithoutCause(c) && c.Status.SW1() != 0x67 {
				c.Fail(rule.Fault{Message: "STATUS does not return " + wanted, Cause: "nothing", Expected: wanted, Observed: c.Answer()})
			}
		},
	}
}
