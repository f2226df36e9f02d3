package story

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
)

// leavingTeller follows how a terminal leaves a card: in good order, or in the
// middle of an exchange. That is worth no entry, but explains a session's end.
type leavingTeller struct{}

func (leavingTeller) exchange(b *book, s *card.Step) {
	switch {
	case s.Ending == decode.NotRepeated:
		b.leave(transportWeight, NotRepeated, 0)
	case b.glimpse().emptyFetches > 0:
		b.leave(transportWeight, NoData, 0)
	case !s.Succeeded():
	case s.Ending == decode.Unfetched:
		b.leave(transportWeight, NotFetched, 0)
	case takesLeave(s):
		b.leave(orderlyWeight, Orderly, windDown)
	}
}

func (leavingTeller) interrupt(b *book, why interruption) {
	if why == trafficLost {
		b.leave(transportWeight, LostTraffic, 0).glimpse = glimpse{span: span{b.now, b.now}}
	}
}

// takesLeave reports a command with which the terminal says that it is done with the application.
func takesLeave(s *card.Step) bool {
	const terminating = 0x02 // P1 of STATUS
	return s.Command == decode.GetStatus && s.P1 == terminating && s.Scope != card.Foreign ||
		s.Command == decode.Select && s.Origin.Has(card.Termination) ||
		s.Command == decode.SuspendUICC && s.P1 == apdu.Suspend
}

// leaving reports that the terminal is on its way to a reset that it means or was asked for.
func (b *book) leaving() bool {
	refresh := b.standing(refreshWeight)
	return refresh != nil && refresh.mode.Resets() || b.standing(orderlyWeight) != nil
}
