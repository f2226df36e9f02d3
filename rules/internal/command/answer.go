package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// answerRules judge whether SELECT and STATUS return the kind of data that P2 asks for.
var answerRules = []rule.Rule{
	// STATUS with P2 00 returns an FCP (TS 102 221 clause 11.1.2).
	{
		ID: "6.8.1.2/CR1", Refutes: true,
		How: howStatusAnswers,
		On:  rule.Commands(decode.GetStatus), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { statusIsAnswered(c, apdu.StatusFCP, "an FCP") },
	},
	// STATUS with P2 01 returns an AID (TS 102 221 clause 11.1.2).
	{
		ID: "6.8.1.2/CR2", Refutes: true,
		How: howStatusAnswers,
		On:  rule.Commands(decode.GetStatus), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { statusIsAnswered(c, apdu.StatusAID, "the AID") },
	},
	// With no application there is no AID to return (TS 102 221 clause 11.1.2).
	{
		ID: "6.8.1.2/CR2", Refutes: true,
		How: "While no application is active, STATUS with P2 01 must not end in 9000 without data either.",
		On:  rule.Commands(decode.GetStatus), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if active := &c.State.Application; c.P2 == apdu.StatusAID && active.Is(nil) && c.Succeeded() && len(c.Response) == 0 && c.Le != decode.NoLe {
				c.Fail(rule.Fault{
					Message: "STATUS for the AID succeeds although no application is active", Cause: "no application",
					Expected: "an error", Observed: c.Answer(), Caveat: "only the test procedure asks for an error here",
					Evidence: []rule.Evidence{rule.Seen(active.Origin, "no application is active from here on")},
				})
			}
		},
	},
	// STATUS with P2 0C is mandatory too (TS 102 221 clause 11.1.2).
	{
		ID: "6.8.1.2/CR3", Refutes: true,
		How: "A well-formed STATUS with P2 0C must not be refused for its class, instruction, parameters or length.",
		On:  rule.Commands(decode.GetStatus), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.P2 == apdu.ReturnNothing && statusIsDisowned(c) {
				c.Fail(statusRefusal(c, c.Disowned()))
			}
		},
	},
	// SELECT can be asked to return nothing (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR7",
		How: howNothingIsReturned,
		On:  rule.Commands(decode.Select).EvenIncomplete(), RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		SilentIf: rule.AsksForFCP,
		Check:    nothingIsReturned,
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
	if c.P2 != p2 || c.File == nil || c.Obstacles != 0 || len(c.Response) > 0 {
		return
	}
	nothing := func() rule.Fault {
		return rule.Fault{
			Message: "STATUS does not return " + wanted, Cause: "nothing", Expected: wanted, Observed: c.Answer(), Evidence: []rule.Evidence{c.InDirectory()},
		}
	}
	switch {
	case c.P1 == 0 && (c.Succeeded() && c.Le != decode.NoLe || refusedWithoutCause(c) && !rule.BlamesLength(c.Status)):
		c.Fail(nothing())
	case statusIsDisowned(c):
		c.Fail(statusRefusal(c, nothing()))
	}
}

// statusIsDisowned leaves out a P1 that speaks to no USIM.
func statusIsDisowned(c *rule.Check) bool {
	return c.DisownsCommand() && c.State.Directory.Known() && (c.P1 == 0 || c.State.Application.Value().Is(spec.USIM))
}

// statusRefusal completes the fault of a STATUS that statusIsDisowned reports.
func statusRefusal(c *rule.Check, f rule.Fault) rule.Fault {
	f.Evidence = []rule.Evidence{c.InDirectory()}
	switch {
	case c.P1 != 0:
		f.Caveat = "P1 tells the application of its state, and the application may object"
	case fileSystemShown(c).Note == "":
		f.Caveat = "the card has shown no file yet, so it may be a 2G SIM or an eUICC without a profile"
	case rule.BlamesLength(c.Status) && c.Status != decode.SWWrongLength:
		f.Caveat = "the card may mean the right length by this, as a 2G SIM does"
	}
	return f
}

func nothingIsReturned(c *rule.Check) {
	if c.P2 != apdu.ReturnNothing || c.Result != card.Done {
		return
	}
	c.Expect(len(c.Response) == 0 && c.Ending != decode.Unfetched, func() rule.Fault {
		observed := c.Answer()
		if len(c.Response) > 0 {
			observed = plural.Count(len(c.Response), "byte")
		}
		return rule.Fault{Message: fmt.Sprintf("%s with P2 0C returns data", c.Command), Expected: "only a status word", Observed: observed}
	})
}
