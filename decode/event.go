// Package decode turns the frames of a capture into events: exchanges with
// their TPDUs joined, resets, PPS and capture problems. It knows nothing of
// input formats or of the card's state.
//
// [FileExchanges] and [Events] range over a whole trace; a [Decoder] takes one
// frame at a time. The packages below this one read what the events hold.
package decode

import (
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/wire"
)

// Kind says what an event is.
type Kind uint8

// The kinds of event.
const (
	ExchangeEvent Kind = iota + 1
	ResetEvent
	PPSEvent
	ProblemEvent
	// TransportEvent tells how one T=0 command or T=1 block crossed the line.
	// It comes only from inputs with wire bytes, ahead of its exchange.
	TransportEvent
	// PowerOffEvent ends a session, or says that the terminal never began one.
	PowerOffEvent
)

var kindNames = map[Kind]string{
	ExchangeEvent: "exchange", ResetEvent: "reset", PPSEvent: "pps", ProblemEvent: "problem",
	TransportEvent: "transport", PowerOffEvent: "power-off",
}

func (k Kind) String() string { return kindNames[k] }

// Event is one thing that happened between terminal and card. It and all it
// points to are valid only during the call, or the turn of the loop, that
// delivers it.
type Event struct {
	Kind  Kind
	Frame capture.Position
	Time  time.Time    // zero if the input has no times
	Slot  capture.Slot // 0 if the input has no slots
	// ClockShift is the sum of the jumps that the input's clock has made so far.
	ClockShift time.Duration

	Exchange *Exchange      // set for an ExchangeEvent
	Reset    Reset          // set for a ResetEvent
	PPS      PPS            // set for a PPSEvent
	Problem  string         // set for a ProblemEvent: traffic was lost or damaged
	Supply   capture.Supply // set for a PowerOffEvent
	// Wire is set for a TransportEvent and for an exchange that was framed from
	// wire bytes. Its content serves the rules and may change.
	Wire *wire.Report
}

// Steady takes the jumps of the input's clock out of one of the event's times.
// Durations between events are to be measured on steady times.
func (e *Event) Steady(at time.Time) time.Time { return shiftedBack(at, e.ClockShift) }

// Reset is a reset of the card. ATR is empty if the input shows none.
type Reset struct {
	Kind capture.ResetKind
	ATR  []byte
}

// PPS is a protocol and parameter selection. Response is empty if none was seen.
type PPS struct {
	Request, Response []byte
}
