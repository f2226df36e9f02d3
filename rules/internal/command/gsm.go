package command

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// gsmRules keep GSM and USIM sessions apart.
var gsmRules = []rule.Rule{
	// During a USIM session, the card does not know class A0 (TS 31.101 clause 4.1).
	{
		ID:    "8.1.1/CR2",
		How:   "While a USIM is active, each command in class A0 must be answered with 6E00.",
		On:    rule.EveryCommand.InAnyScope().EvenIncomplete(),
		When:  rule.InGSMClass,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { expectDuringUSIMSession(c, c.Status == decode.SWUnknownClass) },
	},
	// A USIM session shuts out a GSM session (TS 31.101 clause 4.1).
	{
		ID:    "8.1.1/CR1",
		Also:  []rule.ID{"6.5.5.5/D1"},
		How:   "While a USIM is active, no command in class A0 may succeed.",
		On:    rule.EveryCommand.InAnyScope().EvenIncomplete(),
		When:  rule.InGSMClass,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) { expectDuringUSIMSession(c, c.Result != card.Done) },
	},
	// A GSM session shuts out a USIM session (TS 31.101 clause 4.1).
	{
		ID:    "8.1.1/CR3",
		Also:  []rule.ID{"6.5.5.5/D1"},
		How:   "Once DF_GSM was selected in class A0, selecting a USIM must be refused until the next reset.",
		On:    rule.Commands(decode.Select),
		When:  rule.ByAID,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if session := &c.Card.GSMSession; session.Is(true) && c.File.Is(spec.USIM) {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message:  "a USIM session starts during a GSM session",
						Evidence: []rule.Evidence{rule.Seen(session.Origin, "DF.GSM selected in class A0")},
					}
				})
			}
		},
	},
	// A 2G read returns its data at once (TS 51.011 clauses 9.2.3, 9.2.5 and 9.4.7).
	{
		ID:       "gsm/read-returns-data",
		Title:    "A read in class A0 returns its data, and does not announce it with 9Fxx",
		Source:   "TS 51.011 clause 9.4.7",
		How:      "The first answer to each READ BINARY and READ RECORD in class A0 that succeeds is looked at.",
		On:       rule.Commands(decode.ReadBinary, decode.ReadRecord).InAnyScope().EvenIncomplete(),
		When:     rule.InGSMClass,
		RestsOn:  rule.OnOwnBytes,
		Severity: rule.Warning,
		Check: func(c *rule.Check) {
			const gsmMoreData = 0x9F
			if first := &c.TPDUs[0]; first.Status.Success() {
				c.Expect(first.Status.SW1() != gsmMoreData || len(first.Received) > 0, func() rule.Fault {
					return rule.Fault{
						Message:  c.Command.String() + " announces its data instead of returning it",
						Expected: "the data and 9000", Observed: c.InWords(first.Status),
					}
				})
			}
		},
	},
}

func expectDuringUSIMSession(c *rule.Check, turnedAway bool) {
	usim := c.Card.ActiveUSIM()
	if usim == nil || c.Status == 0 {
		return
	}
	c.Expect(turnedAway, func() rule.Fault {
		return rule.Fault{
			Message: "a GSM command is not turned away during a USIM session", Cause: "class A0", NoFile: true,
			Expected: c.InWords(decode.SWUnknownClass), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(usim.Origin, "USIM activated")},
		}
	})
}
