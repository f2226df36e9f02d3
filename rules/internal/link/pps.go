package link

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// The speeds that a card must accept, as PPS1.
const (
	speed512by8  atr.Speed = 0x94
	speed512by16 atr.Speed = 0x95
	speed512by32 atr.Speed = 0x96

	speed512by32Since spec.Release = 6
)

const (
	how512by32 = "A PPS request for (512,32) must be echoed. An ATR whose TA1 offers less is a warning."
	howSpeeds  = "A PPS request for (512,8) or (512,16) must be echoed."
	howPPS     = "The answer to a valid PPS request must echo its protocol and echo or leave out each parameter. " +
		"A request counts as unanswered only if a reset follows it."
)

var onPPS = rule.Events(decode.PPSEvent)

// The answer to a request is judged at the PPS, and its absence at the next reset.
var ppsRules = []rule.Rule{
	// The card agrees to (512,32) (TS 31.101 clause 5.1).
	{
		ID: "8.2.1/CR1", Also: []rule.ID{"6.3.2.2/D1"}, How: how512by32,
		On: onPPS, Needs: rule.NeedsPPS, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: acceptsSpeeds(speed512by32),
	},
	// Nor does it meet that request with silence (TS 31.101 clause 5.1).
	{
		ID: "8.2.1/CR1", Also: []rule.ID{"6.3.2.2/D1"}, How: how512by32,
		On: onReset, Needs: rule.NeedsPPS, Topic: rule.SilenceTopic,
		Check: acceptsSpeeds(speed512by32),
	},
	// Its ATR offers that speed (TS 31.101 clause 5.1).
	{
		ID: "8.2.1/CR1", How: how512by32,
		On: onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(offers512by32),
	},
	// The card agrees to (512,8) and (512,16) (TS 102 221 clause 6.3.2).
	{
		ID: "6.3.2.2/D1", How: howSpeeds,
		On: onPPS, Needs: rule.NeedsPPS, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: acceptsSpeeds(speed512by8, speed512by16),
	},
	// Nor does it meet those requests with silence (TS 102 221 clause 6.3.2).
	{
		ID: "6.3.2.2/D1", How: howSpeeds,
		On: onReset, Needs: rule.NeedsPPS, Topic: rule.SilenceTopic,
		Check: acceptsSpeeds(speed512by8, speed512by16),
	},
	// The answer to a valid request is valid (TS 102 221 clause 6.4).
	{
		ID: "6.3.3/D1", How: howPPS,
		On: onPPS, Needs: rule.NeedsPPS, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: ppsAnswerIsValid,
	},
	// A valid request is answered (TS 102 221 clause 6.4).
	{
		ID: "6.3.3/D1", How: howPPS,
		On: onReset, Needs: rule.NeedsPPS, Topic: rule.SilenceTopic,
		Check: ppsIsAnswered,
	},
	// The terminal asks only for what is on offer (TS 102 221 clause 6.4).
	{
		ID: "terminal/pps-request", Title: "A PPS request asks only for what the ATR offers", Source: "TS 102 221 clause 6.4",
		How: "Protocol, PPS1 and PPS2 are compared with the ATR. The speeds that every card must accept may always be asked for.",
		On:  onPPS, Needs: rule.NeedsPPS, Party: rule.Terminal, Severity: rule.Warning,
		Check: ppsRequestFitsATR,
	},
}

// ppsRequest returns the request of a PPS event or, at a reset, the one that
// went unanswered before it. It is valid if the card has to answer it.
func ppsRequest(c *rule.Check) (request atr.PPS, valid bool) {
	raw := c.Event.PPS.Request
	if c.Event.Kind == decode.ResetEvent {
		raw = c.Line.Request.Bytes
	}
	request, sound := rule.SoundPPS(raw)
	return request, sound && beyondATR(c, request) == ""
}

// beyondATR says what a request asks for that the ATR does not offer.
func beyondATR(c *rule.Check, request atr.PPS) string {
	speed := request.Speed()
	a, known := rule.SoundATR(c.Line.Answer.Bytes)
	_, specific := a.SpecificMode()
	_, hasPPS2 := request.Parameter(2)
	_, hasTB := a.Specific(atr.TB, atr.Global)
	required := speed >= speed512by8 && speed <= speed512by32
	switch {
	case !speed.Valid():
		return describeSpeed(speed)
	case !known:
		return ""
	case specific:
		return "a PPS in specific mode"
	case !a.Offers(request.Protocol()) || request.Protocol() == atr.Global:
		return fmt.Sprintf("T=%d", request.Protocol())
	case !required && a.Speed().Valid() && (speed.F() > a.Speed().F() || speed.D() > a.Speed().D()):
		return describeSpeed(speed)
	case hasPPS2 && !hasTB:
		return "a PPS2"
	}
	return ""
}

func ppsRequestFitsATR(c *rule.Check) {
	request, sound := rule.SoundPPS(c.Event.PPS.Request)
	answer := &c.Line.Answer
	if _, known := rule.SoundATR(answer.Bytes); !sound || !known || !c.Line.Quiet {
		return
	}
	excess := beyondATR(c, request)
	c.Expect(excess == "", func() rule.Fault {
		return rule.Fault{
			Message: "the terminal asks for " + excess + ", which the ATR does not offer", Cause: "PPS request", NoFile: true,
			Expected: "a request within what the ATR offers", Observed: fmt.Sprintf("PPS %X", request.Bytes()),
			Evidence: []rule.Evidence{{Frame: answer.Frame, Note: "the ATR"}},
		}
	})
}

// silence describes a PPS request that a reset followed.
func silence(c *rule.Check, request atr.PPS) rule.Fault {
	f := rule.Fault{
		Message: "the card does not answer a PPS request for " + describeSetting(request.Protocol(), request.Speed()),
		Cause:   "no PPS response", Frame: c.Line.Request.Frame,
		Expected: "a PPS response", Observed: "none before the next reset",
		Evidence: []rule.Evidence{{Frame: c.Event.Frame, Note: "the card is reset"}},
	}
	if _, known := rule.SoundATR(c.Line.Answer.Bytes); c.Sight.MayDrop || !known {
		f.Caveat = "the capture may have missed the response, or the ATR that says what may be asked"
	}
	return f
}

func acceptsSpeeds(speeds ...atr.Speed) func(*rule.Check) {
	return func(c *rule.Check) {
		request, valid := ppsRequest(c)
		if !valid || !slices.Contains(speeds, request.Speed()) {
			return
		}
		speed := request.Speed()
		if speed == speed512by32 && c.Since(speed512by32Since) != "" {
			return
		}
		if c.Event.Kind == decode.ResetEvent {
			c.FailCard(silence(c, request))
			return
		}
		if response, sound := rule.SoundPPS(c.Event.PPS.Response); sound {
			c.Expect(response.Speed() == speed, func() rule.Fault {
				return rule.Fault{
					Message: "the card declines " + describeSpeed(speed), Cause: fmt.Sprintf("PPS1 %02X", byte(speed)), NoFile: true,
					Expected: fmt.Sprintf("a PPS response with PPS1 %02X", byte(speed)), Observed: fmt.Sprintf("PPS %X", response.Bytes()),
				}
			})
		}
	}
}

// offers512by32 is all that can be judged where the PPS is hidden. In specific
// mode TA1 is the speed in use, not the fastest.
func offers512by32(c *rule.Check, a atr.ATR) {
	offered := a.Speed()
	if _, specific := a.SpecificMode(); specific || !a.Offers(atr.Global) || !offered.Valid() {
		return
	}
	c.Expect(offered.F()*speed512by32.D() <= speed512by32.F()*offered.D(), func() rule.Fault {
		return rule.Fault{
			Message: "the ATR offers less than " + describeSpeed(speed512by32), Cause: "TA1", NoFile: true,
			Expected: "TA1 96 or faster", Observed: describeSpeed(offered),
			Caveat: "the card may accept that speed all the same; only a PPS can show it",
		}
	})
}

func ppsIsAnswered(c *rule.Check) {
	request, valid := ppsRequest(c)
	if !valid {
		return
	}
	f := silence(c, request)
	if speed := request.Speed(); speed == speed512by32 && c.Since(speed512by32Since) != "" {
		f.Caveat = cmp.Or(f.Caveat, c.Since(speed512by32Since))
	}
	c.FailCard(f)
}

func ppsAnswerIsValid(c *rule.Check) {
	request, valid := ppsRequest(c)
	raw := c.Event.PPS.Response
	response, err := atr.ParsePPS(raw)
	if !valid || err != nil || len(response.Bytes()) != len(raw) {
		return
	}
	f := rule.Fault{Cause: "PPS response", Expected: fmt.Sprintf("PPS %X, or that without a parameter", request.Bytes())}
	switch changed := changedParameter(request, response); {
	case !response.ChecksumOK():
		f.Message, f.Cause, f.Caveat = "the check byte of the PPS response is wrong", "PCK", "the capture may have misread a byte"
	case response.Protocol() != request.Protocol():
		f.Message = fmt.Sprintf("the card answers a PPS request for T=%d with T=%d", request.Protocol(), response.Protocol())
	case changed > 0:
		f.Message = fmt.Sprintf("the PPS response has a PPS%d that was not asked for", changed)
	default:
		c.Pass()
		return
	}
	f.Observed = fmt.Sprintf("PPS %X", raw)
	c.FailCard(f)
}

// changedParameter returns the number of the first parameter that a response
// neither echoes nor leaves out, or 0. A card may grant part of the features in
// PPS2, and may spell out the default speed.
func changedParameter(request, response atr.PPS) int {
	if speed := response.Speed(); speed != request.Speed() && !sameSpeed(speed, atr.DefaultSpeed) {
		return 1
	}
	for number := 2; number <= 3; number++ {
		asked, _ := request.Parameter(number)
		if granted, _ := response.Parameter(number); granted&^asked != 0 {
			return number
		}
	}
	return 0
}
