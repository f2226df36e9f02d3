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

// answerRules judge whether SELECT and STATUS return the kind of data that P2 asks for.
var answerRules = []rule.Rule{
	// STATUS with P2 00 returns an FCP (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR1",
		How: howStatusAnswers,
		On:  rule.Commands(decode.GetStatus), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { statusIsAnswered(c, apdu.StatusFCP, "an FCP") },
	},
	// STATUS with P2 01 returns an AID (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR2",
		How: howStatusAnswers,
		On:  rule.Commands(decode.GetStatus), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { statusIsAnswered(c, apdu.StatusAID, "the AID") },
	},
	// SELECT can be asked to return nothing (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR7",
		How: howNothingIsReturned,
		On:  rule.Commands(decode.Select).EvenIncomplete(), RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: nothingIsReturned,
	},
	// STATUS can be asked to return nothing (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR3",
		How: howNothingIsReturned,
		On:  rule.Commands(decode.GetStatus).EvenIncomplete(), RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: nothingIsReturned,
	},
	// The AID comes as a DF name object (TS 102 221 clause 11.1.2).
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
			c.Expect(tlv.Tag(c.Response[0]) == fcp.TagAID, func() rule.Fault {
				return rule.Fault{
					Message: "STATUS does not return the application's AID", Cause: "form",
					Expected: "tag 84", Observed: fmt.Sprintf("tag %02X", c.Response[0]),
				}
			})
		},
	},
}

const (
	howStatusAnswers     = "A well-formed STATUS must not be refused, or succeed without data."
	howNothingIsReturned = "With P2 0C, no data may be returned or announced."
)

func statusIsAnswered(c *rule.Check, p2 byte, wanted string) {
	// P1 tells an application of its state, and the application may object.
	if c.P2 != p2 || c.P1 != 0 || c.File == nil || c.Obstacles != 0 || len(c.Response) > 0 {
		return
	}
	if c.Succeeded() && c.Le != decode.NoLe || refusedWithoutCause(c) && !blamesLength(c.Status) {
		c.Fail(rule.Fault{Message: "STATUS does not return " + wanted, Cause: "nothing", Expected: wanted, Observed: c.Answer()})
	}
}

func nothingIsReturned(c *rule.Check) {
	if c.P2 != apdu.ReturnNothing || c.Result != card.Done {
		return
	}
	c.Expect(len(c.Response) == 0 && c.Ending != decode.Unfetched, func() rule.Fault {
		observed := c.Answer()
		if len(c.Response) > 0 {
			observed = fmt.Sprintf("%d bytes", len(c.Response))
		}
		return rule.Fault{Message: fmt.Sprintf("%s with P2 0C returns data", c.Command), Expected: "only a status word", Observed: observed}
	})
}
