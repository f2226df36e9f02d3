package story

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// modemTeller tells of the errors with which a modem answers its host in the card's place.
type modemTeller struct{}

// accessRuleHolders are the applications that Android looks for at every start, and
// most cards lack: GlobalPlatform's ARA-M, its twin for the device, and PKCS #15.
var accessRuleHolders = []string{
	"\xA0\x00\x00\x01\x51\x41\x43\x4C\x00", "\xA0\x00\x00\x01\x51\x44\x41\x43\x00", "\xA0\x00\x00\x00\x63PKCS-15",
}

func (modemTeller) exchange(b *book, s *card.Step) {
	switch {
	case probesForApplication(s):
	case s.Relay.Refusal != "":
		tellModemError(b, s)
	case describe.NotFound(s.Status) && (isIMSI(b.file) || b.file.Is(spec.ICCID)):
		tellMissingIdentity(b)
	case s.Requested() && s.Refused():
		b.leave(refusalWeight, Refused, 0)
	}
}

// tellMissingIdentity is for the two files without which no host can go on. Hosts probe for all others.
func tellMissingIdentity(b *book) {
	g := b.glimpse()
	b.awaitRecovery(b.tell(happening{kind: Refusal, outcome: Failed, party: Card, cause: g.cause(), span: g.span}, func() words {
		return words{message: fmt.Sprintf("the card refused %s with %s%s", g.subject(), g.answer(), howOften), next: adviceOn(g)}
	}), g)
}

func tellModemError(b *book, s *card.Step) {
	g, refusal := b.glimpse(), s.Relay.Refusal
	// One trouble makes a modem refuse file after file, so only applications are told apart.
	asked, sort := g.subject(), g.exchange().Command
	switch {
	case !s.Requested() || len(s.Relay.Path) > 0:
	case s.Command == decode.ManageChannel:
		asked = "to close a channel"
	case s.Command == decode.Select && s.File == nil:
		asked = "to open a channel"
	case s.Command == decode.Select:
		asked = "to open a channel to " + s.File.Name()
		sort = g.subject()
	}
	h := happening{kind: Refusal, outcome: Failed, party: Terminal, cause: string(refusal) + " to " + sort, span: g.span}
	p := b.tell(h, func() words {
		return words{message: fmt.Sprintf("the modem refused %s%s: %s", asked, howOften, refusal.Explained()), next: adviceOnModem(s)}
	})
	if p.count > 1 && !g.repeats(&p.awaited) {
		if len(p.details) == 0 {
			p.message = fmt.Sprintf("the modem refused %s%s: %s", sort, howOften, refusal.Explained())
			p.note(p.awaited.subject())
		}
		p.note(g.subject())
	}
	b.awaitRecovery(p, g)
}

func probesForApplication(s *card.Step) bool {
	return s.Command == decode.Select && (slices.Contains(accessRuleHolders, string(s.Relay.Application)) ||
		len(s.Relay.Application) == 0 && s.Relay.Refusal == capture.NoSuchElement)
}

func adviceOnModem(s *card.Step) string {
	const unseen = "the log does not show whether the card was asked; "
	switch {
	case s.Relay.Refusal == capture.PlainError:
		return unseen + "send AT+CMEE=2 first, and the modem will give its reason"
	case s.Requested() && s.Command == decode.Select && len(s.Relay.Path) == 0:
		return unseen + "check that the card has this application and a free channel, and that the modem's firmware allows the AID"
	case s.Relay.Verbatim:
		return unseen + "check that the modem finds the card ready (AT+CPIN?); many keep channels and some commands to themselves, so try AT+CCHO and AT+CGLA, or a reader"
	}
	return unseen + "check that the modem finds the card ready (AT+CPIN?), and the file's path and length"
}
