package story

import "github.com/tracecheck/tracecheck/internal/card"

// A teller follows one subject through the exchanges of a slot, and writes what
// happened into the book. Its memory is bounded, and a routine exchange costs it
// no allocation.
type teller interface {
	// exchange takes the next exchange. The step and its bytes are valid only during the call.
	exchange(b *book, s *card.Step)
	// interrupt settles or drops what the teller was waiting for.
	interrupt(b *book, why interruption)
}

// interruption is a break in the traffic.
type interruption uint8

const (
	// trafficLost: the recording lost something here, so what was awaited may have happened.
	trafficLost interruption = iota + 1
	// clockJumped: the log goes on much later, or earlier, and may have been paused.
	clockJumped
	// sessionEnded: the card was reset, restarted or powered off. A restart without
	// an ATR is recognised only some exchanges into the new start-up.
	sessionEnded
	// traceEnded comes once, last. The recording may have stopped at any point.
	traceEnded
)

// newTellers lists the tellers, in the order in which they hear of an exchange.
func newTellers() []teller {
	return []teller{
		leavingTeller{},
		new(muteTeller),
		faultTeller{},
		new(refusalTeller),
		modemTeller{},
		pinTeller{},
		new(authenticationTeller),
		new(registrationTeller),
		new(identityTeller),
		new(contentTeller),
		new(profileTeller),
		new(loopTeller),
		new(toolkitTeller),
	}
}
