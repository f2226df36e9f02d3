package rule

import (
	"bytes"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Line is what the events so far have shown of the link to the card. Like the
// card's state, it is updated after the rules have seen an event.
type Line struct {
	// Answer is the latest ATR, and Warm the last sound one after a warm reset
	// of this session.
	Answer, Warm Sighting
	// Protocol and Speed are in use if their flags say so.
	Protocol                  atr.Protocol
	Speed                     atr.Speed
	ProtocolKnown, SpeedKnown bool
	// Request is a PPS request that has had no answer, with nothing since.
	Request Sighting
	// Quiet: no command has been sent since the reset.
	Quiet bool
	// AfterDamage: the last event was a capture problem.
	AfterDamage bool

	// NewATR is the answer to the reset that is being judged, to be relied on if NewATRSound.
	NewATR      atr.ATR
	NewATRSound bool

	// steered: the card has sent 61xx or 6Cxx, so it is taken to speak T=0.
	steered bool
}

// Sighting is a copy of an ATR or PPS, which is empty if there is none.
type Sighting struct {
	Bytes []byte
	Frame capture.Position
}

func (s *Sighting) set(b []byte, frame capture.Position) {
	s.Bytes, s.Frame = append(s.Bytes[:0], b...), frame
}

func (s *Sighting) forget() { s.Bytes = s.Bytes[:0] }

// Follow learns from an event that the rules have seen.
func (l *Line) Follow(step *card.Step, sight capture.Sight) {
	event := step.Event
	l.AfterDamage = event.Kind == decode.ProblemEvent
	switch event.Kind {
	case decode.ExchangeEvent:
		l.followExchange(step)
	case decode.ResetEvent:
		l.followReset(event, sight)
	case decode.PPSEvent:
		l.followPPS(event)
	case decode.ProblemEvent:
		l.Warm.forget()
		l.Request.forget()
		l.SpeedKnown, l.ProtocolKnown = false, l.ProtocolKnown && !l.Quiet
	case decode.TransportEvent:
		l.Request.forget()
	}
}

func (l *Line) followExchange(step *card.Step) {
	if step.RestartedAt != 0 { // the trace lacks that reset, and its PPS
		l.Warm.forget()
		l.SpeedKnown = false
	}
	l.Quiet = false
	l.steered = l.steered || Steers(step.TPDUs[0].Status)
	l.Request.forget()
}

func (l *Line) followReset(event *decode.Event, sight capture.Sight) {
	l.Answer.set(event.Reset.ATR, event.Frame)
	l.Request.forget()
	a, sound := SoundATR(event.Reset.ATR)
	switch {
	case event.Reset.Kind != capture.WarmReset:
		l.Warm.forget()
	case sound:
		l.Warm.set(a.Bytes(), event.Frame)
	}
	_, specific := a.SpecificMode()
	l.Quiet, l.steered, l.Protocol, l.Speed = true, false, a.FirstProtocol(), atr.DefaultSpeed
	if specific {
		l.Speed = a.Speed()
	}
	l.SpeedKnown = sound && (specific || sight.PPS)
	l.ProtocolKnown = l.SpeedKnown || sound && a.Offers(atr.T0) != a.Offers(atr.T1)
}

func (l *Line) followPPS(event *decode.Event) {
	response, sound := SoundPPS(event.PPS.Response)
	if l.ProtocolKnown, l.SpeedKnown = sound, sound; sound {
		l.Protocol, l.Speed = response.Protocol(), response.Speed()
	}
	l.Request.forget()
	if len(event.PPS.Response) == 0 {
		l.Request.set(event.PPS.Request, event.Frame)
	}
}

// SoundATR parses an ATR and reports whether its content can be relied on.
// Without a TCK, only the right length speaks for it.
func SoundATR(b []byte) (a atr.ATR, sound bool) {
	a, err := atr.Parse(b)
	_, checked := a.TCK()
	return a, err == nil && a.ChecksumOK() && (checked || a.Surplus() == 0)
}

// SoundPPS parses a PPS message and reports whether it is whole and right.
func SoundPPS(b []byte) (p atr.PPS, sound bool) {
	p, err := atr.ParsePPS(b)
	return p, err == nil && p.ChecksumOK() && bytes.Equal(p.Bytes(), b)
}

// Uses reports whether the exchange crossed the line under a protocol. A
// sniffer that has shown no ATR is taken to see T=0, which is all that most of
// them can follow.
func (c *Check) Uses(protocol atr.Protocol) bool {
	l := &c.Line
	switch {
	case c.Event.Wire != nil:
		return c.Event.Wire.Protocol == protocol
	case l.ProtocolKnown:
		return l.Protocol == protocol
	}
	return protocol == atr.T0 && (l.steered || Steers(c.TPDUs[0].Status) || len(l.Answer.Bytes) == 0 && c.Sight.MayDrop)
}
