package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
)

// selectRules judge whether SELECT reaches the file that it names, and what
// SELECT and STATUS return.
func selectRules() []rule {
	tabledEF := func(c *check) bool { return c.File.Spec != nil && c.File.Spec.Structure.IsEF() }
	const anyMethod = 0
	return []rule{
		reaches("6.8.1.1/CR8", "SELECT of 3F00, or without data, must succeed and give the MF.", namesMF, always),
		reaches("6.8.1.1/CR9", "SELECT of 7FFF must succeed and give the ADF that is active on the channel.", namesApplication,
			func(c *check) bool { return c.State.Application.Known() }),
		reaches("6.5.5.1.1/D1", "An application that was selected before must be selectable by its whole AID, and return that AID.", byAID,
			func(c *check) bool { return !c.partialAID() }),
		reaches("6.5.5.1.2/D1", "The application that a partial AID selects must match it.", byAID, (*check).partialAID),
		reaches("7.1/CR3", "Tag 83 in the FCP of an EF of the file table must be the identifier that was asked for.", byID|byPath,
			func(c *check) bool { return c.Shown.Identity != card.Untested && tabledEF(c) }),
		reaches("7.1/CR1", "An EF of the file table that was found once must be found again.", byID|byPath,
			func(c *check) bool { return c.Shown.Identity != card.Differs && tabledEF(c) }),
		reaches("6.5.4.2/D1", "A path to a file that is known to exist must reach it.", byPath, always),
		reaches("6.5.4.1/D2", "A child, the parent, a sibling DF or the directory itself, if known to exist, must be selectable by identifier.",
			byID, always),
		reaches("6.8.1.1/CR1", "However a file that is known to exist is named, SELECT must succeed and describe that file.",
			anyMethod, always, "6.8.1.1/CR2"),
		statusAnswers("6.8.1.2/CR1", apdu.StatusFCP, "an FCP"),
		statusAnswers("6.8.1.2/CR2", apdu.StatusAID, "the AID"),
		returnsNothing("6.8.1.1/CR7", decode.Select),
		returnsNothing("6.8.1.2/CR3", decode.GetStatus),
		{
			ID:      "6.8.1.2/CR2",
			How:     "STATUS with P2 01 must return tag 84.",
			On:      commands(decode.GetStatus),
			RestsOn: onSelection,
			Topic:   outcomeTopic,
			Check: func(c *check) {
				if c.P2 != apdu.StatusAID || c.File == nil || !c.Succeeded() || c.Defect != nil || len(c.Response) == 0 {
					return
				}
				if !c.holds(tlv.Tag(c.Response[0]) == fcp.TagAID) {
					c.fail(fault{
						Message: "STATUS does not return the application's AID", Cause: "form",
						Expected: "tag 84", Observed: fmt.Sprintf("tag %02X", c.Response[0]),
					})
				}
			},
		},
	}
}

// partialAID reports a SELECT whose AID is known to be cut short.
func (c *check) partialAID() bool {
	return apdu.Method(c.P1) == apdu.ByAID && c.FCP != nil && len(c.FCP.AID) > len(c.Data)
}

func reaches(id ID, how string, method signal, applies condition, also ...ID) rule {
	return rule{ID: id, Also: also, How: how, On: commands(decode.Select).only(method), Topic: outcomeTopic, Check: func(c *check) {
		if c.File == nil || c.Obstacles != 0 || !applies(c) {
			return
		}
		switch {
		case c.Shown.Identity == card.Differs:
			c.fail(fault{
				Message: "SELECT returns the FCP of another file", Cause: "identity",
				Expected: identityOf(c.File), Observed: identityIn(c.FCP), Evidence: []Evidence{c.inDirectory()},
			})
		case !c.holds(c.Result == card.Done) && c.refusedWithoutCause():
			c.fail(fault{
				Message: c.fileName() + " exists but cannot be selected", Cause: "refused",
				Expected: "9000", Observed: c.answer(),
				Evidence: []Evidence{seen(c.File.Exists.Origin, "%s found", c.fileName()), c.inDirectory()},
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

func returnsNothing(id ID, command decode.Command) rule {
	return rule{
		ID: id, How: "With P2 0C, no data may be returned or announced.",
		On: commands(command).evenIncomplete(), RestsOn: onOwnBytes, Topic: outcomeTopic,
		Check: func(c *check) {
			if c.P2 != apdu.ReturnNothing || c.Result != card.Done || c.holds(len(c.Response) == 0 && c.Ending != decode.Unfetched) {
				return
			}
			observed := c.answer()
			if len(c.Response) > 0 {
				observed = fmt.Sprintf("%d bytes", len(c.Response))
			}
			c.fail(fault{Message: fmt.Sprintf("%s with P2 0C returns data", command), Expected: "only a status word", Observed: observed})
		},
	}
}

func statusAnswers(id ID, p2 byte, wanted string) rule {
	return rule{
		ID: id, How: "A well-formed STATUS must not be refused, or succeed without data.",
		On: commands(decode.GetStatus), Topic: outcomeTopic,
		Check: func(c *check) {
			// P1 tells an application of its state, and the application may object.
			if c.P2 != p2 || c.P1 != 0 || c.File == nil || c.Obstacles != 0 || len(c.Response) > 0 {
				return
			}
			if c.Succeeded() && c.Le != decode.NoLe || c.refusedWithoutCause() && c.Status.SW1() != 0x67 {
				c.fail(fault{Message: "STATUS does not return " + wanted, Cause: "nothing", Expected: wanted, Observed: c.answer()})
			}
		},
	}
}
