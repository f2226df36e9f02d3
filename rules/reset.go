package rules

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/spec"
)

var resetRules = []rule{
	{
		ID:  "6.3.4/D1",
		How: "The ATR after a reset that the input marks as cold must have no TA2.",
		On:  onReset, Needs: needsResets, RestsOn: onOwnBytes,
		Check: onSoundATR(coldResetIsNegotiable),
	},
	{
		ID:  "6.3.4/D3",
		How: "The ATRs after resets that the input marks as warm are compared, until a reset of another kind.",
		On:  onReset, Needs: needsResets, Topic: resetTopic,
		Check: onSoundATR(warmAnswersAreEqual),
	},
	{
		ID: "6.3.4/D4",
		How: "After a warm reset, an ATR with TA2 must name the protocol and speed that were in use. " +
			"If the card's type is declared, TA2 must be absent for type 1 and present for type 2.",
		On: onReset, Needs: needsResets, Topic: resetTopic,
		Check: onSoundATR(warmResetFollowsType),
	},
}

func coldResetIsNegotiable(c *check, a atr.ATR) {
	if mode, specific := a.SpecificMode(); c.Event.Reset.Kind == capture.ColdReset && !c.holds(!specific) {
		c.failCard(fault{
			Message: "the card is in specific mode after a cold reset", Cause: "TA2",
			Expected: "negotiable mode: an ATR without TA2", Observed: fmt.Sprintf("TA2 %02X", byte(mode)),
		})
	}
}

func warmAnswersAreEqual(c *check, a atr.ATR) {
	earlier := &c.run.line.warm
	if c.Event.Reset.Kind != capture.WarmReset || len(earlier.bytes) == 0 || c.holds(bytes.Equal(a.Bytes(), earlier.bytes)) {
		return
	}
	c.failCard(fault{
		Message: "two warm resets of one session get different ATRs", Cause: "warm ATR",
		Expected: fmt.Sprintf("ATR %X", earlier.bytes), Observed: fmt.Sprintf("ATR %X", a.Bytes()),
		Evidence: []Evidence{{earlier.frame, "the earlier warm reset"}},
	})
}

func warmResetFollowsType(c *check, a atr.ATR) {
	if c.Event.Reset.Kind != capture.WarmReset {
		return
	}
	mode, specific := a.SpecificMode()
	switch {
	case specific && c.declared(spec.OptionType1):
		c.failCard(fault{
			Message: "a type 1 card is in specific mode after a warm reset", Cause: "type 1", SelfEvident: true,
			Expected: "an ATR without TA2", Observed: fmt.Sprintf("TA2 %02X", byte(mode)),
		})
	case specific:
		keepsProtocolAndSpeed(c, mode, a.Speed())
	case !c.holds(!c.declared(spec.OptionType2)):
		c.failCard(fault{
			Message: "a type 2 card is in negotiable mode after a warm reset", Cause: "type 2", SelfEvident: true,
			Expected: "an ATR with TA2", Observed: "no TA2",
		})
	}
}

func keepsProtocolAndSpeed(c *check, mode atr.Mode, speed atr.Speed) {
	l := &c.run.line
	if !l.speedKnown || mode.Implicit() || c.holds(mode.Protocol() == l.protocol && sameSpeed(speed, l.speed)) {
		return
	}
	c.failCard(fault{
		Message: "the card changes its protocol or speed at a warm reset", Cause: "specific mode",
		Expected: describeSetting(l.protocol, l.speed), Observed: describeSetting(mode.Protocol(), speed),
		Evidence: []Evidence{{l.answer.frame, "the session before the warm reset began"}},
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
