package command

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// partialAIDRules judge the selection of an application by the start of its AID.
var partialAIDRules = []rule.Rule{
	// "Last" means the match that was active most recently (TS 102 221 clause 8.5.1.2).
	{
		ID:    "6.5.5.1.2/D1",
		How:   "A partial AID with \"last\" must select the application that was active last, if that matches.",
		On:    rule.Commands(decode.Select),
		When:  rule.ByAID,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			last := &c.Card.LastActive
			if !partialAID(c) || apdu.OccurrenceOf(c.Header) != apdu.LastMatch || !last.Known() || !c.Card.Fresh(last.Origin) ||
				!bytes.HasPrefix(last.Value().AID, c.Data) {
				return
			}
			c.Expect(bytes.HasPrefix(c.FCP.AID, last.Value().AID), func() rule.Fault {
				return rule.Fault{
					Message: "a partial AID with \"last\" does not select the application that was active last", Cause: "last",
					Expected: identityOf(last.Value()), Observed: identityIn(c.FCP), Evidence: []rule.Evidence{rule.Seen(last.Origin, "%s activated", last.Value().Name())},
				}
			})
		},
	},
	// A card with several applications shows partial selection in its ATR (TS 102 221 clause 8.5.1.2).
	{
		ID:  "6.5.5.1.2/D1",
		How: howPartialAIDIsAnnounced,
		On:  rule.Commands(decode.Select), When: rule.ByAID, Topic: rule.OutcomeTopic,
		Check: partialAIDMustBeAnnounced(multiApplication),
	},
	// A card with one application may do without, and then refuses it (TS 102 221 clause 8.5.1.2).
	{
		ID:  "6.5.5.1.2/D2",
		How: howPartialAIDIsAnnounced,
		On:  rule.Commands(decode.Select), When: rule.ByAID, Topic: rule.OutcomeTopic,
		Check: partialAIDMustBeAnnounced(not(multiApplication)),
	},
}

const howPartialAIDIsAnnounced = "A partial AID may select an application only if the card capabilities in the ATR announce that."

func multiApplication(c *rule.Check) bool { return c.Supports(spec.OptionMultiApp) }

func partialAIDMustBeAnnounced(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		cutShort := partialAID(c) || len(c.Data) > 0 && c.Card.CutsShort(c.Data)
		if !cutShort || !applies(c) || c.Result == card.Uncertain {
			return
		}
		answer, err := atr.Parse(c.Card.ATR)
		if err != nil || answer.Capabilities() == nil {
			return
		}
		c.Expect(c.Result == card.Refused || answer.Capabilities().SelectsByPartialAID(), func() rule.Fault {
			return rule.Fault{
				Message: "a partial AID selects an application although the ATR does not announce that", Cause: "ATR", NoFile: true,
				Expected: "an error, or the capability in the ATR", Observed: fmt.Sprintf("card capabilities %X", []byte(answer.Capabilities())),
				Caveat: "the coding of that part of the ATR is from a secondary source",
			}
		})
	}
}
