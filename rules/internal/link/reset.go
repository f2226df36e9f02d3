package link

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var resetRules = []rule.Rule{
	// A cold reset leaves the card in negotiable mode (TS 102 221 clause 6.5.1).
	{
		ID:  "6.3.4/D1",
		How: "The ATR after a reset that the input marks as cold must have no TA2.",
		On:  onReset, Needs: rule.NeedsResets, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(coldResetIsNegotiable),
	},
	// The warm resets of a session get one ATR (TS 102 221 clause 6.5.2).
	{
		ID:  "6.3.4/D3",
		How: "The ATRs after resets that the input marks as warm are compared, until a reset of another kind.",
		On:  onReset, Needs: rule.NeedsResets, Topic: rule.ResetTopic,
		Check: onSoundATR(warmAnswersAreEqual),
	},
	// After a warm reset type 1 negotiates, and type 2 keeps its setting (TS 102 221 clauses 6.5.2 and 6.5.3).
	{
		ID: "6.3.4/D4",
		How: "After a warm reset, an ATR with TA2 must name the protocol and speed that were in use. " +
			"If the card's type is declared, TA2 must be absent for type 1 and present for type 2.",
		On: onReset, Needs: rule.NeedsResets, Topic: rule.ResetTopic,
		Check: onSoundATR(warmResetFollowsType),
	},
}

func coldResetIsNegotiable(c *rule.Check, a atr.ATR) {
	if mode, specific := a.SpecificMode(); c.Event.Reset.Kind == capture.ColdReset {
		c.Expect(!specific, func() rule.Fault {
			return rule.Fault{
				Message: "the card is in specific mode after a cold reset", Cause: "TA2", NoFile: true,
				Expected: "negotiable mode: an ATR without TA2", Observed: fmt.Sprintf("TA2 %02X", byte(mode)),
			}
		})
	}
}

func warmAnswersAreEqual(c *rule.Check, a atr.ATR) {
	earlier := &c.Line.Warm
	if c.Event.Reset.Kind != capture.WarmReset || len(earlier.Bytes) == 0 {
		return
	}
	c.Expect(bytes.Equal(a.Bytes(), earlier.Bytes), func() rule.Fault {
		return rule.Fault{
			Message: "two warm resets of one session get different ATRs", Cause: "warm ATR", NoFile: true,
			Expected: fmt.Sprintf("ATR %X", earlier.Bytes), Observed: fmt.Sprintf("ATR %X", a.Bytes()),
			Evidence: []rule.Evidence{{Frame: earlier.Frame, Note: "the earlier warm reset"}},
		}
	})
}

func warmResetFollowsType(c *rule.Check, a atr.ATR) {
	if c.Event.Reset.Kind != capture.WarmReset {
		return
	}
	mode, specific := a.SpecificMode()
	switch {
	case specific && c.Declared(spec.OptionType1):
		c.FailCard(rule.Fault{
			Message: "a type 1 card is in specific mode after a warm reset", Cause: "type 1", SelfEvident: true,
			Expected: "an ATR without TA2", Observed: fmt.Sprintf("TA2 %02X", byte(mode)),
		})
	case specific:
		keepsProtocolAndSpeed(c, mode, a.Speed())
	case c.Declared(spec.OptionType2):
		c.FailCard(rule.Fault{
			Message: "a type 2 card is in negotiable mode after a warm reset", Cause: "type 2", SelfEvident: true,
			Expected: "an ATR with TA2", Observed: "no TA2",
		})
	default:
		c.Pass()
	}
}

func keepsProtocolAndSpeed(c *rule.Check, mode atr.Mode, speed atr.Speed) {
	l := &c.Line
	if !l.SpeedKnown || mode.Implicit() {
		return
	}
	c.Expect(mode.Protocol() == l.Protocol && sameSpeed(speed, l.Speed), func() rule.Fault {
		return rule.Fault{
			Message: "the card changes its protocol or speed at a warm reset", Cause: "specific mode", NoFile: true,
			Expected: describeSetting(l.Protocol, l.Speed), Observed: describeSetting(mode.Protocol(), speed),
			Evidence: []rule.Evidence{{Frame: l.Answer.Frame, Note: "the session before the warm reset began"}},
		}
	})
}

func sameSpeed(a, b atr.Speed) bool { return a.F() == b.F() && a.D() == b.D() }

func describeSpeed(speed atr.Speed) string {
	if !speed.Valid() {
		return fmt.Sprintf("the reserved speed %02X", byte(speed))
	}
	return fmt.Sprintf("(F,D) = (%d,%d)", speed.F(), speed.D())
}

func describeSetting(protocol atr.Protocol, speed atr.Speed) string {
	return fmt.Sprintf("T=%d at %s", protocol, describeSpeed(speed))
}
