package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// binaryRules hold reads and updates of a transparent EF against its size.
var binaryRules = []rule.Rule{
	// A transparent EF can be read from offset 0 up to its size (TS 102 221 clause 8.2.2.1).
	{
		ID: "6.5.2.2.1/D1", AlsoBreaks: []rule.ID{"6.8.1.3/D1"},
		How: howSizeBounds,
		On:  rule.Commands(decode.ReadBinary), Topic: rule.OutcomeTopic,
		Check: sizeBoundsAccess,
	},
	// An update replaces bytes that the file has (TS 102 221 clause 11.1.4).
	{
		ID: "6.8.1.4/D1", Refutes: true,
		How: howSizeBounds,
		On:  rule.Commands(decode.UpdateBinary), Topic: rule.OutcomeTopic,
		Check: sizeBoundsAccess,
	},
}

const howSizeBounds = "Exactly the bytes within the size in tag 80 must be accessible."

func sizeBoundsAccess(c *rule.Check) {
	if c.Structure() != fcp.Transparent || c.Description.Size == fcp.NoSize || c.Defect != nil {
		return
	}
	size, offset, length := c.Description.Size, apdu.Offset(c.Header), len(c.Data)+len(c.Response)
	// A read may stop early only at the end of the file, or where a buffer of 255 bytes does.
	short := c.Command == decode.ReadBinary && c.Le != decode.NoLe && length < min(c.Le, size-offset, 255) && c.Le < 256
	evidence := func() []rule.Evidence {
		return []rule.Evidence{rule.Seen(c.File.FCP.Origin, "the FCP gives %d bytes", size)}
	}
	switch {
	case c.Result == card.Done && length > 0 && offset+length > size:
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s goes past the end of %s", c.Command, c.FileName()), Cause: "past the end", Evidence: evidence(),
			Expected: fmt.Sprintf("%d bytes in the file", size), Observed: fmt.Sprintf("%d bytes from offset %d", length, offset),
		})
	case c.Result == card.Done && short:
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s returns less than %s holds", c.Command, c.FileName()), Cause: "short", Evidence: evidence(),
			Expected: fmt.Sprintf("%d bytes", min(c.Le, size-offset)), Observed: fmt.Sprintf("%d bytes", length),
		})
	case addressRefused(c):
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s within the size of %s is refused", c.Command, c.FileName()), Cause: "refused", Evidence: evidence(),
			Expected: "9000", Observed: c.Answer(), Caveat: leCaveat(c), UnlessMissed: otherSelection(c),
		})
	case c.Result == card.Done || c.Obstacles == card.BadOffset:
		c.Pass()
	}
}
