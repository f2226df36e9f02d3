package story

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// refusalTeller tells of a refusal after which the terminal's work stops.
// Terminals probe all the time, so each refusal is a suspect until the terminal
// either carries on or gives up.
type refusalTeller struct {
	suspect
	// bare: the card lacks EF.ICCID or EF.DIR, like an eUICC with no enabled profile.
	bare bool
	// provoked are the obstacles that the terminal ran into though the trace had shown them.
	provoked card.Obstacle
	missing  [decode.Channels]missingApplication
}

// need is how much a terminal depends on a command.
type need uint8

const (
	noSuspect need = iota
	optional
	// vital for the start-up, though some terminals manage without.
	vital
	// indispensable for any service, however much else the terminal goes on to read.
	indispensable
)

// suspect is a refusal that the terminal has not got over yet.
type suspect struct {
	glimpse
	need  need
	since moment
	// locked: a PIN that the user has yet to type may explain it.
	locked bool
	tries  int
	// worked counts the commands that succeeded after it, and idled the polls in a row.
	worked, idled int
}

const (
	// insistentTries of one command show that the terminal needs it.
	insistentTries = 3
	// stalledPolls in a row show that the terminal has nothing else to do.
	stalledPolls = 2
	// tidyingUp is how many commands a terminal that gives up may still have queued.
	tidyingUp = 2

	// A phone makes one or two of these mistakes. Only a tester makes testersMistakes of them.
	mistakes = card.Malformed | card.ClosedChannel | card.NoEF | card.WrongStructure | card.WrongMode |
		card.BadOffset | card.WrongLength | card.Overflow | card.NoObject
	testersMistakes = 4
)

func (t *refusalTeller) exchange(b *book, s *card.Step) {
	if s.Requested() { // the modem's own work with the card is out of view
		return
	}
	if s.Command == decode.Select || s.Command == decode.ManageChannel || t.missing[s.Channel].refused {
		t.followApplication(b, s)
	}
	switch {
	case s.Succeeded():
		t.bare = t.bare && !s.File.Is(spec.ICCID)
		if takesLeave(s) || s.Command == decode.ManageChannel && s.P1 == apdu.CloseChannel {
			t.closingDown(b, s)
		} else if t.need != noSuspect {
			t.carryOn(b, s)
		}
	case s.Refused() || s.Command.IsPIN() && describe.Failed(s.Exchange):
		b.leave(refusalWeight, Refused, 0)
		t.refused(b, s)
	case s.Status == 0 && t.need != noSuspect && b.glimpse().repeats(&t.glimpse):
		t.need = noSuspect // it may have worked this time
	}
}

func (t *refusalTeller) refused(b *book, s *card.Step) {
	g := b.glimpse()
	t.provoked |= s.Obstacles & mistakes
	if describe.NotFound(s.Status) && (s.File.Is(spec.ICCID) || s.File.Is(spec.DIR)) {
		t.bare = true
	}
	switch needed := t.needOf(b, s); {
	case t.need != noSuspect && g.repeats(&t.glimpse):
		t.glimpse, t.tries, t.worked, t.idled = *g, t.tries+1, 0, 0
	case needed > t.need || needed == optional && t.need == optional:
		t.suspect = suspect{glimpse: *g, need: needed, since: g.from, locked: mayAwaitPIN(b, s), tries: 1}
	}
}

func denies(status decode.Status) bool {
	return status == decode.SWSecurityNotSatisfied || status == decode.SWGSMAccessDenied
}

// mayAwaitPIN reports a denial before any PIN was presented, unless the trace shows that none is due.
func mayAwaitPIN(b *book, s *card.Step) bool {
	disabled := func(pin *card.PIN) bool { return pin.Key.IsApplicationPIN() && pin.Enabled.Is(false) }
	return denies(s.Status) && b.session.reached < PINVerified && s.Access.Granted == card.Unknown && !slices.ContainsFunc(s.Card.PINs(), disabled)
}

// readsOn reports a read of another part of the file that has just been read, as when looking for its end.
func readsOn(b *book, s *card.Step) bool {
	before := b.milestone(b.exchanges - 1)
	return (s.Command == decode.ReadBinary || s.Command == decode.ReadRecord) && before.stage > Nothing &&
		before.repeats(b.glimpse()) && before.header != s.Header
}

func (t *refusalTeller) needOf(b *book, s *card.Step) need {
	// A log that begins late may have missed the start-up: then the terminal polls, or works on other channels.
	startingUp := b.session.startingUp() || b.session.reached < IMSIRead && b.session.polls == 0 && s.Channel == 0
	notFound := describe.NotFound(s.Status)
	works := s.Command == decode.Select || s.Command == decode.ReadBinary || s.Command == decode.ReadRecord
	switch {
	case faulty(b.glimpse()) || s.Command.IsPIN() || wrongMAC(s): // these have tellers of their own
	case s.Defect != nil || s.Status == decode.SWUnknownClass || s.Obstacles&card.ClosedChannel != 0:
	case s.Access.Granted == card.No && s.Access.PIN != nil && s.Access.PIN.Key.IsPIN(): // the user has yet to type it
	case s.Status == decode.SWRecordNotFound || s.Status == decode.SWWrongStructure || readsOn(b, s): // how terminals explore a file
	case s.Command == decode.TerminalCapability || s.Command == decode.ManageChannel: // a card need not have them
	case s.File.Is(spec.USIM) && b.session.reached >= ApplicationSelected: // it looks for another
	case notFound && (!startingUp || t.bare || s.Card.Embedded && !isIMSI(s.File)):
	case s.Command == decode.Authenticate:
		if challenges(s) && s.P2 == akaContext && s.Channel == 0 && (b.session.readIMSI || !b.session.fromReset) {
			return vital
		}
	case s.File.Is(gsmIMSIPath) && s.Scope != card.GSM: // a UICC need not have it
	case works && (isIMSI(s.File) || startingUp && s.File.Is(spec.USIM)):
		return indispensable
	case b.session.reached >= Initialised:
	case works && (s.File.Is(spec.AD) || s.File.Is(spec.UST) || s.File.Is(spec.ICCID) || s.File.Is(spec.DIR)):
		return vital
	case !notFound && startingUp && b.session.profiled && b.session.fromReset && s.Scope != card.Foreign:
		return optional
	}
	return noSuspect
}

// carryOn takes a command that succeeded while there is a suspect.
func (t *refusalTeller) carryOn(b *book, s *card.Step) {
	g := b.glimpse()
	switch {
	case g.repeats(&t.glimpse) || s.Command.IsPIN() && s.Lc > 0 || b.milestone(b.exchanges).stage >= IMSIRead:
		t.need = noSuspect
	case b.milestone(b.exchanges).stage == ApplicationSelected && (t.file.Is(spec.DIR) || t.file.Is(spec.USIM)): // it has found one
		t.need = noSuspect
	case s.Card.Embedded && describe.NotFound(t.status) && !isIMSI(t.file): // it has no enabled profile
		t.need = noSuspect
	case g.polls():
		// A terminal also idles while it waits for the user's PIN, or for the next challenge.
		waits := denies(t.status) || t.command == decode.Authenticate
		stalled := b.session.startingUp() && b.session.profiled && !waits
		if t.idled++; t.idled >= stalledPolls && t.need >= vital && !t.locked && (stalled || t.tries >= insistentTries && isIMSI(t.file)) {
			t.tell(b, "the terminal only polled from then on")
		}
	default:
		if t.worked, t.idled = t.worked+1, 0; t.worked > tidyingUp && t.need < indispensable {
			t.need = noSuspect
		}
	}
}

// closingDown takes a command with which a terminal may leave a card. Other
// commands show that it got over a refusal, such as that of an optional file.
func (t *refusalTeller) closingDown(b *book, s *card.Step) {
	if c := b.clues.latest(refusalWeight); c.until == b.exchanges-1 && b.exchanges-c.at <= windDown && !describe.NotFound(c.status) {
		c.until = b.exchanges
	}
	if takesLeave(s) && s.Command != decode.SuspendUICC && t.gaveUp(b) {
		t.tell(b, "the terminal closed the application")
	}
}

// gaveUp reports whether the suspect explains that the terminal is leaving.
func (t *refusalTeller) gaveUp(b *book) bool {
	switch {
	case t.need == noSuspect || b.standing(refreshWeight) != nil:
		return false
	case t.need == optional || t.locked:
		return t.tries >= insistentTries && t.idled == 0
	}
	return t.tries >= insistentTries || b.session.profiled && t.idled == 0
}

func (t *refusalTeller) interrupt(b *book, why interruption) {
	if why == sessionEnded {
		if t.to.frame > b.ended.LastFrame { // it belongs to the new start-up
			return
		}
		if t.gaveUp(b) {
			t.tell(b, b.ended.EndedBy.deed())
		}
	}
	if why == traceEnded && bits.OnesCount16(uint16(t.provoked)) >= testersMistakes {
		if pages := b.pages[Refusal]; pages != nil { // the tester wanted those of the card
			b.pages[Refusal] = slices.DeleteFunc(pages, func(p *page) bool { return p.party == Card })
		}
	}
	t.need = noSuspect
	for channel := range t.missing {
		t.missing[channel].refused = false
	}
}

func (t *refusalTeller) tell(b *book, consequence string) {
	h := happening{kind: Refusal, outcome: Failed, party: Card, cause: t.cause(), span: span{t.since, t.to}}
	p := b.tell(h, func() words {
		return words{
			message: fmt.Sprintf("the card refused %s with %s%s, and %s", t.subject(), t.answer(), howOften, consequence),
			next:    adviceOn(&t.glimpse),
		}
	})
	p.count += t.tries - 1
	b.leave(refusalWeight, Refused, windDown).glimpse = t.glimpse
	b.awaitRecovery(p, &t.glimpse)
	t.need = noSuspect
}

func (g *glimpse) cause() string { return g.status.String() + " to " + g.subject() }

func adviceOn(g *glimpse) string {
	switch {
	case g.command == decode.Authenticate:
		return "check that the application is selected, its PIN verified and the service for this kind of challenge on"
	case describe.NotFound(g.status):
		return "the card's profile lacks it: compare what `tracecheck files` lists with the profile that was ordered"
	case denies(g.status):
		return "compare the file's access rule with the PINs that were presented; `tracecheck files` shows it"
	}
	return "look at the answer to the file's SELECT: it may be deactivated, or have another size or structure than the terminal expects"
}
