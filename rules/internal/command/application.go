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

var applicationRules = []rule.Rule{
	{
		ID:    "6.5.5.1.2/D1",
		How:   "A partial AID with \"last\" must select the application that was active last, if that matches.",
		On:    rule.Commands(decode.Select).Only(rule.ByAID),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			last := &c.Card.LastActive
			if !partialAID(c) || apdu.OccurrenceOf(c.Header) != apdu.LastMatch || !last.Known() || !c.Card.Fresh(last.Origin) ||
				!bytes.HasPrefix(last.Value().AID, c.Data) || c.Holds(bytes.HasPrefix(c.FCP.AID, last.Value().AID)) {
				return
			}
			c.Fail(rule.Fault{
				Message: "a partial AID with \"last\" does not select the application that was active last", Cause: "last",
				Expected: identityOf(last.Value()), Observed: identityIn(c.FCP), Evidence: []rule.Evidence{rule.Seen(last.Origin, "%s activated", last.Value().Name())},
			})
		},
	},
	partialSelectionIsAnnounced("6.5.5.1.2/D1", true),
	partialSelectionIsAnnounced("6.5.5.1.2/D2", false),
}

func partialSelectionIsAnnounced(id rule.ID, multiApplication bool) rule.Rule {
	return rule.Rule{
		ID: id, How: "A partial AID may select an application only if the card capabilities in the ATR announce that.",
		On: rule.Commands(decode.Select).Only(rule.ByAID), Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			cutShort := partialAID(c) || len(c.Data) > 0 && c.Card.CutsShort(c.Data)
			if !cutShort || c.Supports(spec.OptionMultiApp) != multiApplication || c.Result == card.Uncertain {
				return
			}
			answer, err := atr.Parse(c.Card.ATR)
			if err != nil || answer.Capabilities() == nil || c.Holds(c.Result == card.Refused || answer.Capabilities().SelectsByPartialAID()) {
				return
			}
			c.Fail(rule.Fault{
				Message: "a partial AID selects an application although the ATR does not announce that", Cause: "ATR", NoFile: true,
				Expected: "an error, or the capability in the ATR", Observed: fmt.Sprintf("card capabilities %X", []byte(answer.Capabilities())),
				Caveat: "the coding of that part of the ATR is from a secondary source",
			})
		},
	}
}

// gsmRules keep GSM and USIM sessions apart (TS 31.101 clause 4.1).
var gsmRules = []rule.Rule{
	{
		ID:    "8.1.1/CR2",
		How:   "While a USIM is active, each command in class A0 must be answered with 6E00.",
		On:    rule.EveryCommand.InAnyScope().EvenIncomplete().Only(rule.InGSMClass),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { gsmCommandInUSIMSession(c, c.Status == 0x6E00) },
	},
	{
		ID:    "8.1.1/CR1",
		Also:  []rule.ID{"6.5.5.5/D1"},
		How:   "While a USIM is active, no command in class A0 may succeed.",
		On:    rule.EveryCommand.InAnyScope().EvenIncomplete().Only(rule.InGSMClass),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { gsmCommandInUSIMSession(c, c.Result != card.Done) },
	},
	{
		ID:    "8.1.1/CR3",
		Also:  []rule.ID{"6.5.5.5/D1"},
		How:   "Once DF_GSM was selected in class A0, selecting a USIM must be refused until the next reset.",
		On:    rule.Commands(decode.Select).Only(rule.ByAID),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if session := &c.Card.GSMSession; session.Is(true) && c.File.Is(spec.USIM) {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{Message: "a USIM session starts during a GSM session", Evidence: []rule.Evidence{rule.Seen(session.Origin, "DF.GSM selected in class A0")}}
				})
			}
		},
	},
}

func gsmCommandInUSIMSession(c *rule.Check, rejected bool) {
	usim := c.Card.ActiveUSIM()
	if usim == nil || c.Status == 0 || c.Holds(rejected) {
		return
	}
	c.Fail(rule.Fault{
		Message: "a GSM command is not turned away during a USIM session", Cause: "class A0", NoFile: true,
		Expected: c.InWords(0x6E00), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(usim.Origin, "USIM activated")},
	})
}
