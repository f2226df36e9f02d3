package rules

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

var increaseRules = []rule{
	{
		ID:    "6.8.1.8/CR6",
		How:   "When record 1 is known, INCREASE must be refused exactly if the sum does not fit the record.",
		On:    commands(decode.Increase).only(obstructed),
		Topic: outcomeTopic,
		Check: func(c *check) {
			switch {
			case c.Obstacles&card.Overflow != 0:
				c.expectRefusal(func() fault {
					return fault{Message: "INCREASE runs although the sum overflows the record", Expected: c.inWords(0x9850), Evidence: c.newestRecord()}
				})
			case c.Claimed() == card.Overflow && c.Unfounded():
				c.fail(fault{
					Message: "INCREASE reports an overflow although the sum fits", Cause: "no overflow",
					Expected: "9000", Observed: c.answer(), Evidence: c.newestRecord(),
				})
			}
		},
	},
	{
		ID:    "6.8.1.8/CR5",
		Also:  []ID{"6.8.1.8/CR4"},
		How:   "The answer to INCREASE must be a whole record followed by the value that was added.",
		On:    commands(decode.Increase),
		Topic: outcomeTopic,
		Check: func(c *check) {
			length, _ := c.Records()
			if !c.increased() || c.holds(len(c.Response) == length+c.Lc && bytes.HasSuffix(c.Response, c.Data)) {
				return
			}
			c.fail(fault{
				Message:  "INCREASE does not return the new record and the value added",
				Expected: fmt.Sprintf("%d bytes of record, then the %d that were sent", length, c.Lc),
				Observed: fmt.Sprintf("%d bytes that are not those", len(c.Response)), Evidence: []Evidence{c.geometry()},
			})
		},
	},
	{
		ID:    "6.8.1.8/CR1",
		Also:  []ID{"6.8.1.8/CR4"},
		How:   "When record 1 is known, INCREASE must return it plus the value sent.",
		On:    commands(decode.Increase),
		Topic: outcomeTopic,
		Check: func(c *check) {
			if !c.increased() {
				return
			}
			sum, overflows, known := c.Sum()
			if !known || overflows || len(c.Response) < len(sum) || c.holds(bytes.HasPrefix(c.Response, sum)) {
				return
			}
			c.fail(fault{
				Message: "INCREASE returns a wrong sum", Cause: "sum",
				Expected: "record 1 plus the value sent", Observed: "another value", Evidence: c.newestRecord(),
			})
		},
	},
}

func (c *check) increased() bool {
	length, _ := c.Records()
	return c.Result == card.Done && c.Defect == nil && c.Structure() == fcp.Cyclic && length > 0 && len(c.Response) > 0
}

func (c *check) newestRecord() []Evidence {
	return []Evidence{seen(c.Expected.Origin, "content of record 1")}
}
