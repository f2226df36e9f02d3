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
	withinSize("6.5.2.2.1/D1", decode.ReadBinary, "6.8.1.3/D1"),
	withinSize("6.8.1.4/D1", decode.UpdateBinary),
}

func withinSize(id rule.ID, command decode.Command, also ...rule.ID) rule.Rule {
	return rule.Rule{
		ID: id, Also: also, On: rule.Commands(command), Topic: rule.OutcomeTopic,
		How: "Exactly the bytes within the size in tag 80 must be accessible.",
		Check: func(c *rule.Check) {
			if c.Structure() != fcp.Transparent || c.Description.Size == fcp.NoSize || c.Defect != nil {
				return
			}
			size, offset, length := c.Description.Size, apdu.Offset(c.Header), len(c.Data)+len(c.Response)
			// A read may stop early only at the end of the file, or where a buffer of 255 bytes does.
			short := command == decode.ReadBinary && c.Le != decode.NoLe && length < min(c.Le, size-offset, 255) && c.Le < 256
			f := rule.Fault{Expected: "9000", Cause: "refused"}
			switch {
			case c.Result == card.Done && length > 0 && offset+length > size:
				f = rule.Fault{Message: fmt.Sprintf("%s goes past the end of %s", command, c.FileName()), Cause: "past the end"}
				f.Expected, f.Observed = fmt.Sprintf("%d bytes in the file", size), fmt.Sprintf("%d bytes from offset %d", length, offset)
			case c.Result == card.Done && short:
				f = rule.Fault{Message: fmt.Sprintf("%s returns less than %s holds", command, c.FileName()), Cause: "short"}
				f.Expected, f.Observed = fmt.Sprintf("%d bytes", min(c.Le, size-offset)), fmt.Sprintf("%d bytes", length)
			case c.UnfoundedAddress() && refusedWithoutCause(c):
				f.Message, f.Observed = fmt.Sprintf("%s within the size of %s is refused", command, c.FileName()), c.Answer()
			default:
				c.Holds(c.Result == card.Done || c.Obstacles == card.BadOffset)
				return
			}
			f.Evidence = []rule.Evidence{rule.Seen(c.File.FCP.Origin, "the FCP gives %d bytes", size)}
			c.Fail(f)
		},
	}
}
