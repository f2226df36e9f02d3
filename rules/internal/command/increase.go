package command

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var increaseRules = []rule.Rule{
	// A sum that is too large is not stored (TS 102 221 clause 11.1.8).
	{
		ID:    "6.8.1.8/CR6",
		How:   "When record 1 is known, INCREASE must be refused exactly if the sum does not fit the record.",
		On:    rule.Commands(decode.Increase),
		When:  rule.Obstructed,
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			switch {
			case c.Obstacles&card.Overflow != 0:
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{Message: "INCREASE runs although the sum overflows the record", Expected: c.InWords(decode.SWMaximumReached), Evidence: newestRecord(c)}
				})
			case c.Claimed() == card.Overflow && c.Unfounded():
				c.Fail(rule.Fault{
					Message: "INCREASE reports an overflow although the sum fits", Cause: "no overflow",
					Expected: "9000", Observed: c.Answer(), Evidence: newestRecord(c),
				})
			}
		},
	},
	// INCREASE takes the amount to add (TS 102 221 clause 11.1.8).
	{
		ID: "6.8.1.8/CR4", Refutes: true,
		How: "On a file that is meant to be increased, an amount as long as a record must not be refused for the command's class, instruction, parameters or length.",
		On:  rule.Commands(decode.Increase), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.DisownsCommand() && c.UnfoundedDespite(card.Overflow) && meantToBeIncreased(c) {
				c.Fail(c.Disowned(append(c.AccessEvidence(c.Access), geometry(c))...))
			}
		},
	},
	// INCREASE returns the new value, then the amount (TS 102 221 clause 11.1.8).
	{
		ID:    "6.8.1.8/CR5",
		How:   "The answer to INCREASE must be a whole record followed by the value that was added.",
		On:    rule.Commands(decode.Increase),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			length, _ := c.Records()
			if !increased(c) {
				return
			}
			c.Expect(len(c.Response) == length+c.Lc && bytes.HasSuffix(c.Response, c.Data), func() rule.Fault {
				return rule.Fault{
					Message:  "INCREASE does not return the new record and the value added",
					Expected: fmt.Sprintf("%d bytes of record, then the %d that were sent", length, c.Lc),
					Observed: fmt.Sprintf("%d bytes that are not those", len(c.Response)), Evidence: []rule.Evidence{geometry(c)},
				}
			})
		},
	},
	// INCREASE adds the amount to the newest record (TS 102 221 clause 11.1.8).
	{
		ID:    "6.8.1.8/CR1",
		Also:  []rule.ID{"6.8.1.8/CR4"},
		How:   "When record 1 is known, INCREASE must return it plus the value sent.",
		On:    rule.Commands(decode.Increase),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if !increased(c) {
				return
			}
			sum, overflows, known := c.Sum()
			if !known || overflows || len(c.Response) < len(sum) {
				return
			}
			c.Expect(bytes.HasPrefix(c.Response, sum), func() rule.Fault {
				return rule.Fault{
					Message: "INCREASE returns a wrong sum", Cause: "sum",
					Expected: "record 1 plus the value sent", Observed: "another value", Evidence: newestRecord(c),
				}
			})
		},
	},
}

func increased(c *rule.Check) bool {
	length, _ := c.Records()
	return c.Result == card.Done && c.Defect == nil && c.Structure() == fcp.Cyclic && length > 0 && len(c.Response) > 0
}

func newestRecord(c *rule.Check) []rule.Evidence {
	return []rule.Evidence{rule.Seen(c.Expected.Origin, "content of record 1")}
}

// meantToBeIncreased leaves out the files whose rule may not name INCREASE, for which any error will do.
func meantToBeIncreased(c *rule.Check) bool {
	row := c.RowOf(c.File)
	return c.Access.Granted == card.Yes || row != nil && strings.Contains(string(row.Access[fcp.Increase]), "PIN")
}
