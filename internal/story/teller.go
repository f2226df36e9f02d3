package story

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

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

// tellers each follow one subject through the exchanges of a slot, and write what
// happened into the book. A teller's memory is bounded, and a routine exchange costs
// it no allocation. They are called by name, since an interface costs as much as they do.
type tellers struct {
	leaving        leavingTeller
	mute           muteTeller
	fault          faultTeller
	refusal        refusalTeller
	modem          modemTeller
	pin            pinTeller
	authentication authenticationTeller
	registration   registrationTeller
	identity       identityTeller
	content        contentTeller
	profile        profileTeller
	loop           loopTeller
	toolkit        toolkitTeller
}

// exchange takes the next exchange. The step and its bytes are valid only during the call.
func (t *tellers) exchange(b *book, s *card.Step) {
	// Most exchanges are whole and succeed, which several tellers need not hear of.
	eventful := s.Ending != decode.Complete || !s.Succeeded()
	if eventful || takesLeave(s) {
		t.leaving.exchange(b, s)
	}
	t.mute.exchange(b, s)
	if eventful {
		t.fault.exchange(b, s)
	}
	t.refusal.exchange(b, s)
	if s.Relay != nil {
		t.modem.exchange(b, s)
	}
	if s.Command.IsPIN() {
		t.pin.exchange(b, s)
	}
	t.authentication.exchange(b, s)
	t.registration.exchange(b, s)
	t.identity.exchange(b, s)
	t.content.exchange(b, s)
	t.profile.exchange(b, s)
	if s.Status != decode.SWSuccess || !explores(s.Command) {
		t.toolkit.exchange(b, s)
	}
}

// explores reports the commands with which a terminal finds its way and reads, which make up most of a trace.
func explores(command decode.Command) bool {
	const commands = 1<<decode.Select | 1<<decode.ReadBinary | 1<<decode.ReadRecord | 1<<decode.SearchRecord | 1<<decode.ManageChannel
	return uint64(commands)>>command&1 != 0
}

// interrupt settles or drops what the tellers were waiting for.
func (t *tellers) interrupt(b *book, why interruption) {
	t.leaving.interrupt(b, why)
	t.mute.interrupt(b, why)
	t.refusal.interrupt(b, why)
	t.authentication.interrupt(b, why)
	t.registration.interrupt(b, why)
	t.identity.interrupt(b, why)
	t.profile.interrupt(b, why)
	t.loop.interrupt(b, why)
	t.toolkit.interrupt(b, why)
}
