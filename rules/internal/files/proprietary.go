package files

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// proprietaryRules judge the objects inside tag A5 of an FCP.
var proprietaryRules = []rule.Rule{
	// An application needs no clock above 3 MHz (TS 31.101 clause 5.3).
	{
		ID:  "8.2.3/CR1",
		How: "Tag 82 inside A5 of a 3GPP application's FCP must not exceed 1E. FF, for no minimum, passes.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			const highest, notGiven = 0x1E, 0xFF
			clock, found := c.FCP.FindProprietary(fcp.TagMinimumClock)
			if !found || len(clock) != 1 || !card.Is3GPP(c.FCP.AID) {
				return
			}
			c.Expect(clock[0] <= highest || clock[0] == notGiven, func() rule.Fault {
				return rule.Fault{
					Message:  "the application demands a faster clock than a terminal need give",
					Expected: "at most 3.0 MHz (1E)",
					Observed: fmt.Sprintf("%.1f MHz (%02X)", float64(clock[0])/10, clock[0]),
				}
			})
		},
	},
	// Only an application states its power consumption, and within limits (TS 102 221 clause 11.1.1.4.6.2).
	{
		ID:  "6.3.1.3/D1",
		How: "Tag 81 inside A5 may appear only in an ADF, with three bytes and a current of 1 to 60 mA. 00 and FF, which terminals ignore, give a warning.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes,
		Check: powerIsWithinLimits,
	},
	// A BER-TLV EF states its free memory, its details and its reserved size (TS 102 221 clause 11.1.1.4.6).
	{
		ID:  "6.8.2.3/D1",
		How: "The FCP of a BER-TLV EF must hold tags 83, 84 and 85 inside A5.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			if c.FCP.Structure != fcp.BERTLV {
				return
			}
			for _, tag := range []tlv.Tag{fcp.TagFreeMemory, fcp.TagFileDetails, fcp.TagReservedSize} {
				if _, found := c.FCP.FindProprietary(tag); !found {
					c.Fail(rule.Fault{
						Message:  fmt.Sprintf("the FCP of a BER-TLV EF lacks the %s", fcp.ProprietaryTagName(tag)),
						Expected: "tags 83, 84 and 85 inside A5", Observed: fmt.Sprintf("no A5/%s", tag), Cause: fmt.Sprintf("no A5/%s", tag),
					})
					return
				}
			}
			c.Pass()
		},
	},
}

func powerIsWithinLimits(c *rule.Check) {
	const mostMilliamperes = 60
	power, found := c.FCP.FindProprietary(fcp.TagPower)
	if !found {
		return
	}
	f := rule.Fault{Message: "the FCP states an invalid power consumption", Expected: "in an ADF only: class, 1 to 60 mA, reference clock"}
	switch {
	case c.FileKind() != rule.ApplicationKind:
		f.Cause = "not an ADF"
	case len(power) != 3:
		f.Cause = "length"
	case power[1] == 0 || power[1] > mostMilliamperes:
		f.Cause = "current"
	default:
		c.Pass()
		return
	}
	if len(power) == 3 && (power[1] == 0x00 || power[1] == 0xFF) {
		f.Caveat = "terminals ignore the values 00 and FF (TS 102 221 clause 11.1.1.4.6.2)"
	}
	f.Observed = fmt.Sprintf("A5/81 is %X in %s", power, c.FileKind())
	c.Fail(f)
}
