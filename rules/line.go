package rules

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/wire"
)

// lineRules judge what happens below the commands: resets, PPS, T=0 and T=1.
var lineRules = slices.Concat(atrRules, resetRules, ppsRules, caseTwoRules, t0Rules, blockRules, t1Rules, timingRules)

// line is what the events so far have shown of the link to the card. Like the
// card's state, it is updated after the rules have seen an event.
type line struct {
	// answer is the latest ATR, and warm the last sound one after a warm reset
	// of this session.
	answer, warm sighting
	// protocol and speed are in use if their flags say so.
	protocol                  atr.Protocol
	speed                     atr.Speed
	protocolKnown, speedKnown bool
	// steered: the card has sent 61xx or 6Cxx, so it is taken to speak T=0.
	steered bool
	// request is a PPS request that has had no answer, with nothing since.
	request sighting
	// quiet: no command has been sent since the reset. begun: one has been seen at all.
	quiet, begun bool
	// afterDamage: the last event was a capture problem.
	afterDamage bool

	allCards, thisCard dialect

	// doubtful are the latest exchanges that may be misframed unnoticed.
	doubtful []capture.Position

	caseTwo caseTwoVerdict
	// transport is the step of every transport event, and unseen their findings
	// that no observer has had yet.
	transport card.Step
	unseen    []*Finding
}

// sighting is a copy of an ATR or PPS, which is empty if there is none.
type sighting struct {
	bytes []byte
	frame capture.Position
}

func (s *sighting) set(b []byte, frame capture.Position) {
	s.bytes, s.frame = append(s.bytes[:0], b...), frame
}

func (s *sighting) forget() { s.bytes = s.bytes[:0] }

func (l *line) follow(step *card.Step, sight capture.Sight) {
	event := step.Event
	l.afterDamage = event.Kind == decode.ProblemEvent
	switch event.Kind {
	case decode.ExchangeEvent:
		l.followExchange(step)
	case decode.ResetEvent:
		l.followReset(event, sight)
	case decode.PPSEvent:
		l.followPPS(event)
	case decode.ProblemEvent:
		l.warm.forget()
		l.request.forget()
		l.speedKnown, l.protocolKnown = false, l.protocolKnown && !l.quiet
	case decode.TransportEvent:
		l.request.forget()
	}
}

func (l *line) followExchange(step *card.Step) {
	const maxDoubtful = 64
	l.quiet = false
	l.steered = l.steered || steers(step.TPDUs[0].Status)
	l.request.forget()
	// If a recording starts in mid-command, a short P3 reads as the class of channel 1 to 3.
	startsOddly := !l.begun && step.Event.Wire != nil && step.Channel != 0 && len(l.answer.bytes) == 0
	if l.begun = true; startsOddly || mayBeMisframed(step) {
		l.doubtful = append(l.doubtful[max(0, len(l.doubtful)+1-maxDoubtful):], step.Frame)
	}
	l.allCards.follow(step)
	l.thisCard.follow(step)
}

func (l *line) followReset(event *decode.Event, sight capture.Sight) {
	l.answer.set(event.Reset.ATR, event.Frame)
	l.request.forget()
	a, sound := soundATR(event.Reset.ATR)
	switch {
	case event.Reset.Kind != capture.WarmReset:
		l.warm.forget()
	case sound:
		l.warm.set(a.Bytes(), event.Frame)
	}
	_, specific := a.SpecificMode()
	l.quiet, l.steered, l.protocol, l.speed = true, false, a.FirstProtocol(), atr.DefaultSpeed
	if specific {
		l.speed = a.Speed()
	}
	l.speedKnown = sound && (specific || sight.PPS)
	l.protocolKnown = l.speedKnown || sound && a.Offers(atr.T0) != a.Offers(atr.T1)
}

func (l *line) followPPS(event *decode.Event) {
	response, sound := soundPPS(event.PPS.Response)
	if l.protocolKnown, l.speedKnown = sound, sound; sound {
		l.protocol, l.speed = response.Protocol(), response.Speed()
	}
	l.request.forget()
	if len(event.PPS.Response) == 0 {
		l.request.set(event.PPS.Request, event.Frame)
	}
}

// soundATR parses an ATR and reports whether its content can be relied on.
// Without a TCK, only the right length speaks for it.
func soundATR(b []byte) (a atr.ATR, sound bool) {
	a, err := atr.Parse(b)
	_, checked := a.TCK()
	return a, err == nil && a.ChecksumOK() && (checked || a.Surplus() == 0)
}

func soundPPS(b []byte) (p atr.PPS, sound bool) {
	p, err := atr.ParsePPS(b)
	return p, err == nil && p.ChecksumOK() && bytes.Equal(p.Bytes(), b)
}

// uses reports whether the exchange crossed the line under a protocol. A
// sniffer that has shown no ATR is taken to see T=0, which is all that most of
// them can follow.
func (c *check) uses(protocol atr.Protocol) bool {
	l := &c.run.line
	switch {
	case c.Event.Wire != nil:
		return c.Event.Wire.Protocol == protocol
	case l.protocolKnown:
		return l.protocol == protocol
	}
	return protocol == atr.T0 && (l.steered || steers(c.TPDUs[0].Status) || len(l.answer.bytes) == 0 && c.run.sight.MayDrop)
}

// mayBeMisframed reports the damage that leaves T=0 framing intact: a NULL that
// takes the place of a lost byte of data, or a last byte of 60 that a surplus
// one turns into a NULL.
func mayBeMisframed(step *card.Step) bool {
	report := step.Event.Wire
	if report == nil || step.Exchange == nil || !report.Parameters.UsesNulls {
		return false
	}
	endsLikeNull := func(data []byte) bool { return len(data) > 0 && data[len(data)-1] == wire.Null }
	return endsLikeNull(step.Data) || endsLikeNull(step.Response) || report.Procedure.NullAfterData && step.FCPError != nil
}

// doubt gives a fault a caveat if it rests on such an exchange.
func (l *line) doubt(step *card.Step, f *fault) {
	doubtful := func(e Evidence) bool { return e.Note != "" && slices.Contains(l.doubtful, e.Frame) }
	if f.Caveat == "" && (mayBeMisframed(step) || slices.ContainsFunc(f.Evidence, doubtful)) {
		f.Caveat = "a byte lost or added by the capture may have mixed up data and procedure bytes"
	}
}

// failCard reports a fault of the card as a whole.
func (c *check) failCard(f fault) {
	f.NoFile = true
	c.fail(f)
}
