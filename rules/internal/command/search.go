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

// noMatchRelease fixed the status words for a search without a hit.
const noMatchRelease spec.Release = 13

func searchRules() []rule.Rule {
	enhanced := func(c *rule.Check) bool { return c.P2&0x07 == 0x06 }
	simple := func(c *rule.Check) bool { return !enhanced(c) }
	fromUnset := func(mode apdu.Mode) condition {
		return func(c *rule.Check) bool { return c.Record.Mode == mode && c.Record.Pointer.Is(card.Unset) }
	}
	stray := func(kind condition) condition {
		return func(c *rule.Check) bool { return kind(c) && c.Hits.Fault == card.StrayHit }
	}
	const predicted = "The hits are predicted from the known records. One must be listed if it matches where the search starts, " +
		"and must not be if it matches nowhere after that."
	return []rule.Rule{
		hitRule("6.8.1.7/CR11", "A forward search from the next record must start at record 1 if no pointer is set.", fromUnset(apdu.Next)),
		hitRule("6.8.1.7/CR12", "A backward search from the previous record must start at the last one if no pointer is set.", fromUnset(apdu.Previous)),
		hitRule("6.8.1.7/CR8", searchRange, stray(simple)),
		hitRule("6.8.1.7/CR9", searchRange, stray(enhanced)),
		hitRule("6.8.1.7/CR3", predicted, enhanced, "6.8.1.7/CR6"),
		hitRule("6.8.1.7/CR1", predicted, always),
		hitRule("6.8.1.7/CR5", predicted, simple, "6.8.1.7/CR3"),
		searchMode("6.8.1.7/CR8", simple, "6.8.1.7/CR5"),
		searchMode("6.8.1.7/CR9", enhanced, "6.8.1.7/CR6"),
		{
			ID:    "6.8.1.7/CR7",
			How:   "A search without a hit must end in 9000 or 6282; before Rel-13 it could end in an error. No more hits than Le may be returned.",
			On:    rule.Commands(decode.SearchRecord),
			Topic: rule.OutcomeTopic,
			Check: func(c *rule.Check) {
				switch {
				case c.Le != decode.NoLe && len(c.Response) > c.Le && len(c.TPDUs) == 1:
					c.Fail(moreThanLe(c))
				case c.Result != card.Refused:
					c.Holds(c.Result == card.Done)
				case c.NoMatch() && c.Shown.Data != card.Differs && !c.Holds(c.Release.Before(noMatchRelease)):
					c.Fail(rule.Fault{
						Message: "SEARCH RECORD reports \"no match\" with an error", Cause: "no match",
						Expected: "9000 or 6282", Observed: c.Answer(), Caveat: c.Since(noMatchRelease), SelfEvident: c.P1 == 1,
					})
				}
			},
		},
		{
			ID:       "6.8.1.7/CR10",
			How:      "A search from the next or previous record must have P1 00. The standard gives the card no duty here, so it is the terminal's finding.",
			On:       rule.Commands(decode.SearchRecord),
			RestsOn:  rule.OnOwnBytes,
			Party:    rule.Terminal,
			Severity: rule.Warning,
			Check: func(c *rule.Check) {
				if apdu.ReadSearch(c.Exchange).Start.MovesPointer() && !c.Holds(c.P1 == 0) {
					c.Fail(rule.Fault{
						Message:  "a search from the next or previous record names a record too",
						Expected: "P1 00", Observed: fmt.Sprintf("P1 %02X", c.P1),
					})
				}
			},
		},
	}
}

const searchRange = "A search must be carried out in the direction asked for, and list only records from its start on."

func hitRule(id rule.ID, how string, applies condition, also ...rule.ID) rule.Rule {
	on := rule.Commands(decode.SearchRecord).Only(rule.DataShown)
	return rule.Rule{ID: id, Also: also, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if applies(c) && c.Differs(c.Shown.Data) {
			c.Fail(hitFault(c))
		}
	}}
}

func hitFault(c *rule.Check) rule.Fault {
	number := c.Hits.Record
	f := rule.Fault{Expected: fmt.Sprintf("no hit for record %d", number), Observed: "no hit"}
	if len(c.Response) > 0 {
		f.Observed = fmt.Sprintf("hits %d", c.Response[:min(len(c.Response), 20)])
	}
	switch c.Hits.Fault {
	case card.MissedHit:
		f.Message, f.Cause = fmt.Sprintf("SEARCH RECORD misses record %d, which matches", number), "missed"
		f.Expected = fmt.Sprintf("a hit for record %d", number)
	case card.FalseHit:
		f.Message, f.Cause = fmt.Sprintf("SEARCH RECORD finds record %d, which does not match", number), "false"
	default:
		f.Message, f.Cause = fmt.Sprintf("SEARCH RECORD from record %d finds record %d, which is outside its range", c.Record.Number, number), "stray"
		return f
	}
	f.Evidence = []rule.Evidence{rule.Seen(c.Expected.Origin, "content of record %d", number)}
	return f
}

func searchMode(id rule.ID, applies condition, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: searchRange, On: rule.Commands(decode.SearchRecord), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		switch {
		case c.Record.Mode == apdu.NoMode || !applies(c) || c.Shown.Data == card.Differs:
		case c.Result == card.Done && !c.Holds(c.Structure() != fcp.LinearFixed || c.InSearchOrder()):
			c.Fail(rule.Fault{
				Message: "SEARCH RECORD does not list its hits in the order of the search", Cause: "order",
				Expected: "the first hit first", Observed: fmt.Sprintf("hits %d", c.Response[:min(len(c.Response), 20)]),
				Caveat: "only the test procedure gives the order",
			})
		case c.Status == 0x6A86 || c.Status == 0x6B00 || c.Status == 0x6A81 || c.Status == 0x6D00:
			if c.Unfounded() {
				c.Fail(rule.Fault{Message: "a mode of SEARCH RECORD is not supported", Cause: "refused", Expected: "9000", Observed: c.Answer()})
			}
		}
	}}
}
