package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// noMatchRelease fixed the status words for a search without a hit.
const noMatchRelease spec.Release = 13

// searchRules judge the hits of SEARCH RECORD, and how it reports them.
var searchRules = []rule.Rule{
	// With no current record, the next one is the first (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR11",
		How: "A forward search from the next record must start at record 1 if no pointer is set.",
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(searchesFromUnset(apdu.Next)),
	},
	// With no current record, the previous one is the last (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR12",
		How: "A backward search from the previous record must start at the last one if no pointer is set.",
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(searchesFromUnset(apdu.Previous)),
	},
	// A simple search starts at the record in P1 (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR8",
		How: howSearchRange,
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(both(simpleSearch, hasStrayHit)),
	},
	// An enhanced search starts at the record in P1, or beside the pointer (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR9",
		How: howSearchRange,
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(both(enhancedSearch, hasStrayHit)),
	},
	// An enhanced search looks from an offset or a marker byte on (TS 102 221 clause 11.1.7).
	{
		ID: "6.8.1.7/CR3", Also: []rule.ID{"6.8.1.7/CR6"},
		How: howHitsArePredicted,
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(enhancedSearch),
	},
	// A search finds exactly the records that hold the pattern (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR1",
		How: howHitsArePredicted,
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(always),
	},
	// A simple search looks from the first byte of each record on (TS 102 221 clause 11.1.7).
	{
		ID: "6.8.1.7/CR5", Also: []rule.ID{"6.8.1.7/CR3"},
		How: howHitsArePredicted,
		On:  rule.Commands(decode.SearchRecord), When: rule.DataShown, Topic: rule.OutcomeTopic,
		Check: hitsMustAgree(simpleSearch),
	},
	// A simple search runs in either direction (TS 102 221 clause 11.1.7).
	{
		ID: "6.8.1.7/CR8", Also: []rule.ID{"6.8.1.7/CR5"},
		How: howSearchRange,
		On:  rule.Commands(decode.SearchRecord), Topic: rule.OutcomeTopic,
		Check: searchMustRunInOrder(simpleSearch),
	},
	// An enhanced search runs in either direction (TS 102 221 clause 11.1.7).
	{
		ID: "6.8.1.7/CR9", Also: []rule.ID{"6.8.1.7/CR6"},
		How: howSearchRange,
		On:  rule.Commands(decode.SearchRecord), Topic: rule.OutcomeTopic,
		Check: searchMustRunInOrder(enhancedSearch),
	},
	// The answer lists at most Le hits, and having none is no error (TS 102 221 clause 11.1.7).
	{
		ID:    "6.8.1.7/CR7",
		How:   "A search without a hit must end in 9000 or 6282; before Rel-13 it could end in an error. No more hits than Le may be returned.",
		On:    rule.Commands(decode.SearchRecord),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			switch {
			case c.Le != decode.NoLe && len(c.Response) > c.Le && len(c.TPDUs) == 1:
				c.Fail(moreThanLe(c))
			case c.Result == card.Done:
				c.Pass()
			case c.Result == card.Refused && c.NoMatch() && c.Shown.Data != card.Differs:
				c.Expect(c.Release.Before(noMatchRelease), func() rule.Fault {
					return rule.Fault{
						Message: "SEARCH RECORD reports \"no match\" with an error", Cause: "no match",
						Expected: "9000 or 6282", Observed: c.Answer(), Caveat: c.Since(noMatchRelease), SelfEvident: c.P1 == 1,
					}
				})
			}
		},
	},
	// A search that starts beside the pointer names no record (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR10",
		How: "A search from the next or previous record with a P1 other than 00 must be refused. Only the test procedure says so, which makes it a warning.",
		On:  rule.Commands(decode.SearchRecord), RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			// A refusal that names another cause has not looked at P1.
			if namesRecordBesidePointer(c) && (c.Result == card.Done || c.Obstacles == 0 && c.Claimed()&^card.NoRecord == 0) {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message: fmt.Sprintf("a search from the next or previous record runs with P1 %02X", c.P1),
						Caveat:  "only the test procedure has the card refuse it; TS 102 221 gives P1 no meaning there",
					}
				})
			}
		},
	},
}

func namesRecordBesidePointer(c *rule.Check) bool {
	return c.P1 != 0 && apdu.ReadSearch(c.Exchange).Start.MovesPointer()
}

const (
	howSearchRange      = "A search must be carried out in the direction asked for, and list only records from its start on."
	howHitsArePredicted = "The hits are predicted from the known records. One must be listed if it matches where the search starts, " +
		"and must not be if it matches nowhere after that."
)

func enhancedSearch(c *rule.Check) bool { return c.P2&0x07 == 0x06 }

func simpleSearch(c *rule.Check) bool { return !enhancedSearch(c) }

func hasStrayHit(c *rule.Check) bool { return c.Hits.Fault == card.StrayHit }

func searchesFromUnset(mode apdu.Mode) condition {
	return func(c *rule.Check) bool { return c.Record.Mode == mode && c.Record.Pointer.Is(card.Unset) }
}

func hitsMustAgree(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			c.ExpectAgreement(c.Shown.Data, func() rule.Fault { return hitFault(c) })
		}
	}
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

func searchMustRunInOrder(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		switch {
		case c.Record.Mode == apdu.NoMode || !applies(c) || c.Shown.Data == card.Differs:
		case c.Result == card.Done:
			c.Expect(!inLinearFixedEF(c) || c.InSearchOrder(), func() rule.Fault {
				return rule.Fault{
					Message: "SEARCH RECORD does not list its hits in the order of the search", Cause: "order",
					Expected: "the first hit first", Observed: fmt.Sprintf("hits %d", c.Response[:min(len(c.Response), 20)]),
					Caveat: "only the test procedure gives the order",
				}
			})
		case c.DisownsCommand() && c.Unfounded():
			c.Fail(rule.Fault{
				Message: "a mode of SEARCH RECORD is not supported", Cause: "refused", Expected: "9000", Observed: c.Answer(), Evidence: described(c),
			})
		}
	}
}
