package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/spec"
)

var statusRules = []rule{
	{
		ID:      "7.3.2.2/CR1",
		Also:    []ID{"6.7.2.2/D1"},
		How:     "The status word of AUTHENTICATE and GET IDENTITY is looked up in the table of TS 31.102 clause 7.3.2.",
		On:      commands(decode.Authenticate, decode.GetIdentity),
		RestsOn: onSelection,
		Check:   statusIsListed,
	},
	{
		ID:      "6.7.2.2/D1",
		How:     "Each status word is looked up in TS 102 221 table 10.16. 6D00 is allowed everywhere, and any warning for ENVELOPE.",
		On:      everyCommand.except(decode.Authenticate, decode.GetIdentity),
		RestsOn: onSelection,
		Check:   statusIsListed,
	},
}

func statusIsListed(c *check) {
	if c.Status == 0x9000 && c.Command != decode.GetResponse {
		c.holds(true)
		return
	}
	allowed, tabled := spec.StatusAllowed(c.Command, c.Status)
	if !tabled || c.holds(allowed) {
		return
	}
	c.fail(fault{
		Message:  fmt.Sprintf("%s answers %s, which is not on its list", c.Command, c.Status),
		Expected: "a status word that the standard lists for " + c.Command.String(),
		Observed: c.answer(),
		Cause:    c.Command.String() + " " + c.Status.String(),
		// Another channel may have an application whose SELECT the capture lost.
		SelfEvident: c.Channel == 0 && len(c.TPDUs) == 1,
	})
}
