package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// responseRules judge how much data an answer has, and when it may be fetched.
var responseRules = []rule.Rule{
	// Le bounds the challenge (TS 102 221 clause 11.1.18).
	{
		ID:  "6.8.1.18/D1",
		How: howLeBounds,
		On:  rule.Commands(decode.GetChallenge), When: rule.StatesLe, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: answerIsWithinLe,
	},
	// Le bounds any answer (TS 102 221 clause 10.1).
	{
		ID:  "6.7.1/D1",
		How: howLeBounds,
		On:  rule.EveryCommand, When: rule.StatesLe, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.WithinLe, SilentIf: rule.PlainlyRefused,
		Check: answerIsWithinLe,
	},
	// Any other command discards a pending response (TS 102 221 clause 12.1.1).
	{
		ID:    "6.9.1.1/D1",
		How:   "GET RESPONSE that does not directly follow its command, on the same channel, must be answered with 6F00.",
		On:    rule.Commands(decode.GetResponse),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			left := &c.Card.Unfetched
			switch {
			case c.Obstacles != 0:
			case c.Status == decode.SWTechnicalProblem:
				c.Pass()
			case len(c.Response) > 0 && left.Known():
				f := rule.Fault{
					Message: "GET RESPONSE returns data that another command has discarded", Cause: "stale",
					Expected: c.InWords(decode.SWTechnicalProblem), Observed: c.Answer(),
					Evidence: []rule.Evidence{rule.Seen(left.Origin, "the response to %s was left behind", left.Command)},
				}
				if fetchesOnOtherChannel(c) {
					f.Message = fmt.Sprintf("GET RESPONSE on channel %d returns the data of channel %d", c.Channel, left.Channel)
				}
				c.Fail(f)
			case len(c.Response) > 0 && c.Card.LastReset.Known() && !c.Line.AfterDamage:
				c.Fail(servedUnasked(c))
			case c.Status == decode.SWUnknownInstruction || c.Status == decode.SWUnknownClass: // a T=1 card need not know the command
			case c.Status == decode.SWSuccess && len(c.Response) == 0 && c.Card.LastReset.Known() && c.Sight.AllTraffic && !c.Card.LeftOpen.Known():
				c.Fail(rule.Fault{
					Message: "GET RESPONSE succeeds although nothing is pending", Cause: "success",
					Expected: c.InWords(decode.SWTechnicalProblem), Observed: c.Answer(), Caveat: "no data is given away, and a driver may have answered in the card's place",
				})
			case c.Refused() && c.Card.LastReset.Known():
				c.Fail(rule.Fault{
					Message: "GET RESPONSE with nothing pending draws the wrong error", Cause: "status",
					Expected: c.InWords(decode.SWTechnicalProblem), Observed: c.Answer(),
				})
			}
		},
	},
	// A response that was announced is there to be fetched (TS 102 221 clause 12.1.1).
	{
		ID: "6.9.1.1/D1", Refutes: true,
		How: "GET RESPONSE that does directly follow 61xx should get the data.",
		On: rule.Commands(decode.Select, decode.Authenticate, decode.GetIdentity, decode.Increase, decode.SearchRecord, decode.RetrieveData).
			EvenIncomplete(),
		When:  rule.AnswerIncomplete,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			n := len(c.TPDUs)
			if c.Ending != decode.Unfetched || n < 2 || c.TPDUs[n-2].Status.SW1() != rule.MoreData || c.TPDUs[n-1].Status != decode.SWTechnicalProblem ||
				c.Command == decode.Select && rule.ExpectsStatusOnly(c.Exchange) { // then 61xx is the fault (6.4.3.1.3/D1)
				return
			}
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("the card announces a response to %s and then has none", c.CommandName()), Cause: "lost",
				Expected: "the data that " + c.TPDUs[n-2].Status.String() + " announces", Observed: c.InWords(decode.SWTechnicalProblem),
				Caveat: "the card may have had a technical problem, or a command that the trace lacks came in between",
			})
		},
	},
}

const howLeBounds = "The answer to a command that states Le must not be longer than that."

// fetchesOnOtherChannel reports a GET RESPONSE that follows 61xx at once, but not on its channel.
func fetchesOnOtherChannel(c *rule.Check) bool {
	open := &c.Card.LeftOpen
	return open.Value().SW1() == rule.MoreData && open.Channel != c.Channel
}

// servedUnasked is the fault of a GET RESPONSE that the decoder has not put down to lost frames.
func servedUnasked(c *rule.Check) rule.Fault {
	f := rule.Fault{
		Message: "GET RESPONSE returns data although nothing is pending", Cause: "nothing pending",
		Expected: c.InWords(decode.SWTechnicalProblem), Observed: plural.Count(len(c.Response), "byte"),
		Evidence: []rule.Evidence{rule.Seen(c.Card.LastReset.Origin, "reset; no response was left behind since")},
	}
	if c.Card.LeftOpen.Known() {
		f.Caveat = "some terminals and cards follow 6Cxx with GET RESPONSE"
	}
	return f
}

func answerIsWithinLe(c *rule.Check) {
	if c.Result == card.Done && len(c.TPDUs) == 1 {
		c.Expect(len(c.Response) <= c.Le || c.Le == 256, func() rule.Fault { return moreThanLe(c) })
	}
}

func moreThanLe(c *rule.Check) rule.Fault {
	f := rule.Fault{
		Message:  fmt.Sprintf("%s returns more than was asked for", c.CommandName()),
		Expected: fmt.Sprintf("at most %d bytes", c.Le), Observed: fmt.Sprintf("%d bytes", len(c.Response)),
	}
	// For these two, Le is the amount wanted, and the card has no reason to correct it.
	if !c.Sight.Transport && c.Command != decode.ReadBinary && c.Command != decode.GetChallenge {
		f.Caveat = "this input hides the transport, and a driver may have fetched the rest"
	}
	return f
}
