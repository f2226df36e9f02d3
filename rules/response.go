package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// responseRules judge how much data an answer has, and when it may be fetched.
var responseRules = []rule{
	withinLe("6.8.1.18/D1", commands(decode.GetChallenge)),
	withinLe("6.7.1/D1", everyCommand),
	{
		ID:    "6.9.1.1/D1",
		How:   "GET RESPONSE that does not directly follow its command, on the same channel, must be answered with 6F00.",
		On:    commands(decode.GetResponse),
		Topic: outcomeTopic,
		Check: func(c *check) {
			f := fault{Expected: c.inWords(0x6F00), Observed: c.answer()}
			left := &c.Card.Unfetched
			switch {
			case c.Obstacles != 0 || c.holds(c.Status == 0x6F00):
				return
			case len(c.Response) > 0 && left.Known():
				f.Message, f.Cause = "GET RESPONSE returns data that another command has discarded", "stale"
				f.Evidence = []Evidence{seen(left.Origin, "the response to %s was left behind", left.Command)}
			case c.Refused() && c.Card.LastReset.Known() && c.Status != 0x6D00 && c.Status != 0x6E00: // a T=1 card need not know it
				f.Message, f.Cause = "GET RESPONSE with nothing pending draws the wrong error", "status"
			default:
				return
			}
			c.fail(f)
		},
	},
	{
		ID:  "6.9.1.1/D1",
		How: "GET RESPONSE that does directly follow 61xx should get the data.",
		On: commands(decode.Select, decode.Authenticate, decode.GetIdentity, decode.Increase, decode.SearchRecord, decode.RetrieveData).
			evenIncomplete().only(answerIncomplete),
		Topic: outcomeTopic,
		Check: func(c *check) {
			n := len(c.TPDUs)
			if c.Ending != decode.Unfetched || n < 2 || c.TPDUs[n-2].Status.SW1() != moreData || c.TPDUs[n-1].Status != 0x6F00 ||
				c.Command == decode.Select && expectsStatusOnly(c.Exchange) { // then 61xx is the fault (6.4.3.1.3/D1)
				return
			}
			c.fail(fault{
				Message: fmt.Sprintf("the card announces a response to %s and then has none", c.Command), Cause: "lost",
				Expected: "the data that " + c.TPDUs[n-2].Status.String() + " announces", Observed: c.inWords(0x6F00),
				Caveat: "the card may have had a technical problem, or a command that the trace lacks came in between",
			})
		},
	},
}

func withinLe(id ID, on trigger) rule {
	return rule{
		ID: id, How: "The answer to a command that states Le must not be longer than that.",
		On: on.only(statesLe), RestsOn: onOwnBytes, Topic: outcomeTopic,
		Check: func(c *check) {
			if c.Result == card.Done && len(c.TPDUs) == 1 && !c.holds(len(c.Response) <= c.Le || c.Le == 256) {
				c.fail(c.moreThanLe())
			}
		},
	}
}

func (c *check) moreThanLe() fault {
	f := fault{
		Message:  fmt.Sprintf("%s returns more than was asked for", c.Command),
		Expected: fmt.Sprintf("at most %d bytes", c.Le), Observed: fmt.Sprintf("%d bytes", len(c.Response)),
	}
	// For these two, Le is the amount wanted, and the card has no reason to correct it.
	if !c.run.sight.Transport && c.Command != decode.ReadBinary && c.Command != decode.GetChallenge {
		f.Caveat = "this input hides the transport, and a driver may have fetched the rest"
	}
	return f
}
