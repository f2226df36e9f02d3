package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// The contexts of AUTHENTICATE in which a network challenges the card (TS 31.102 clause 7.1.2).
const (
	gsmContext = 0x80
	akaContext = 0x81
)

// A network answers a resynchronisation within seconds, or the terminal gives up
// (T3420, TS 24.301 clause 10.2). An idle poll stands in for a missing clock.
const resyncPatience = 15 * second

// authenticator is an application that answers challenges. Each has its own keys and counters.
type authenticator uint8

const (
	usimAuthenticator authenticator = iota
	isimAuthenticator
	// unnamedAuthenticator was selected on another channel before the trace began.
	unnamedAuthenticator
	simAuthenticator
	authenticators
)

func (a authenticator) String() string { return [...]string{"USIM", "ISIM", "card", "SIM"}[a] }

// authenticationTeller tells how the card took the network's challenges.
type authenticationTeller struct {
	resyncs [authenticators]resyncs
	// cardChanges is the book's count for the card that they are of.
	cardChanges int
}

// resyncs are the requests to resynchronise that no success has followed yet.
type resyncs struct {
	count int
	span
	polled bool // since the last
	// doubted: traffic is missing since the last, and a success may be part of it.
	doubted bool
}

// challenges reports a network's challenge, as against GBA, MBMS or an applet's own command.
func challenges(s *card.Step) bool {
	if s.Command != decode.Authenticate {
		return false
	}
	application, _ := s.State.Application.Get()
	return s.Scope == card.GSM || (s.P2 == akaContext || s.P2 == gsmContext) && (application == nil || application.Spec != nil)
}

func wrongMAC(s *card.Step) bool {
	return s.Command == decode.Authenticate && s.Status == decode.SWWrongMAC
}

// mayHaveAuthenticated reports a challenge that the card accepted, or whose result is hidden.
func mayHaveAuthenticated(s *card.Step) bool {
	return challenges(s) && (s.Succeeded() || s.Status == 0) && !describe.Resynchronises(s.Exchange)
}

func authenticatorOf(s *card.Step) authenticator {
	switch application, _ := s.State.Application.Get(); {
	case s.Scope == card.GSM:
		return simAuthenticator
	case application.Is(spec.ISIM):
		return isimAuthenticator
	case application.Is(spec.USIM) || s.Channel == 0:
		return usimAuthenticator
	}
	return unnamedAuthenticator
}

func (t *authenticationTeller) exchange(b *book, s *card.Step) {
	if t.cardChanges != b.cardChanges {
		t.cardChanges = b.cardChanges
		t.giveUp(b)
		b.closeCases(Authentication, PIN)
	}
	if s.Command == decode.Authenticate {
		t.authenticate(b, s)
	} else if b.isPoll(s) {
		for who := range t.resyncs {
			r := &t.resyncs[who]
			r.polled = r.polled || r.count > 0
		}
	}
}

func (t *authenticationTeller) authenticate(b *book, s *card.Step) {
	if b.dismiss(authenticationWeight); s.Refused() || describe.Resynchronises(s.Exchange) {
		b.leave(authenticationWeight, FailedAuthentication, windDown)
	}
	if !challenges(s) {
		return
	}
	who := authenticatorOf(s)
	switch r := &t.resyncs[who]; {
	case wrongMAC(s):
		t.tellWrongMAC(b, who)
	case describe.Resynchronises(s.Exchange):
		if r.count++; r.count == 1 {
			r.span = spanOf(s)
		}
		r.span, r.polled, r.doubted = r.through(s), false, false
	case !mayHaveAuthenticated(s):
	case s.Succeeded() && (s.P2 != akaContext || len(s.Response) > 0 && s.Response[0] == aka.AcceptedTag):
		t.settle(b, who, OK, spanOf(s).to)
		t.settle(b, unnamedAuthenticator, Unknown, moment{})
		b.tell(who.happening(OK, acceptedCauses[who], spanOf(s)), func() words {
			return words{message: fmt.Sprintf("the %s accepted the network's challenge", who)}
		})
	default:
		t.settle(b, who, Unknown, moment{})
		b.tell(who.happening(Unknown, "result not logged", spanOf(s)), func() words {
			return words{message: "the card was challenged" + howOften + ", but the log does not show its answer"}
		})
	}
}

// acceptedCauses spares the routine case from joining strings.
var acceptedCauses = [authenticators]string{"USIM accepted", "ISIM accepted", "card accepted", "SIM accepted"}

func (a authenticator) happening(outcome Outcome, cause string, at span) happening {
	return happening{kind: Authentication, outcome: outcome, party: Card, cause: cause, operation: a.String(), span: at}
}

func (t *authenticationTeller) tellWrongMAC(b *book, who authenticator) {
	b.tell(who.happening(Failed, who.String()+" wrong MAC", b.glimpse().span), func() words {
		return words{
			message: fmt.Sprintf("the %s rejected the network's challenge%s: wrong MAC (%s)", who, howOften, decode.SWWrongMAC),
			next:    "the card and the network differ in K, OPc or the algorithm: check the subscription's record for this IMSI",
		}
	})
}

// settle tells of the resynchronisations that are waiting, with what ended them.
func (t *authenticationTeller) settle(b *book, who authenticator, outcome Outcome, success moment) {
	r := t.resyncs[who]
	if r.count == 0 {
		return
	}
	t.resyncs[who] = resyncs{}
	p := b.tell(who.happening(outcome, who.String()+" resynchronisation", r.span), func() words {
		w := words{message: fmt.Sprintf("the %s asked the network to resynchronise its sequence number%s", who, howOften)}
		switch outcome {
		case OK:
			w.message += ", and then authenticated"
		case Unknown:
			w.message += "; the log does not show what came of it"
		case Failed:
			w.message += ", and never authenticated after that"
			w.details = []string{"AUTHENTICATE returned AUTS for " + plural.Count(r.count, "challenge")}
			w.next = "check that the home network takes the AUTS, and that it and the card agree on the scheme of sequence numbers"
		}
		return w
	})
	p.count += r.count - 1
	p.cover(span{r.from, success})
}

// interrupt settles nothing while the trace goes on with this card, since success may come minutes and resets later.
func (t *authenticationTeller) interrupt(b *book, why interruption) {
	for who := range authenticators {
		r := &t.resyncs[who]
		r.doubted = r.doubted || why == trafficLost || why == clockJumped
	}
	if why == traceEnded {
		t.giveUp(b)
	}
}

// giveUp settles the resynchronisations whose success the trace will not show.
func (t *authenticationTeller) giveUp(b *book) {
	for who := range authenticators {
		r := &t.resyncs[who]
		waited := between(r.to.time, b.last.time) >= resyncPatience || r.to.time.unknown() && r.polled
		registered := who != isimAuthenticator && b.registered > r.to.frame // so the log has lost the success
		if (r.count >= insistentTries || waited) && !r.doubted && !registered {
			t.settle(b, who, Failed, moment{})
		} else {
			t.settle(b, who, Unknown, moment{})
		}
	}
}
