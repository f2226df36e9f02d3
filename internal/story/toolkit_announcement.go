package story

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// announcement is a proactive command that waits to be fetched (TS 102 221 clause 7.4.2.1).
type announcement struct {
	wait
	status decode.Status // 0 if none waits
	// channel is where it was last made; a card need not make it on the others.
	channel decode.Channel
}

const fetching = "fetch" // the operation that an announcement asks for

func (a *announcement) exchange(b *book, s *card.Step) {
	const pending = 0x91
	announces := s.Status.SW1() == pending && s.Scope != card.Foreign
	switch {
	case s.Command == decode.Fetch || s.Command == decode.TerminalResponse:
		a.end(b, true)
		b.succeeded(Toolkit, fetching, b.now)
	case s.Command.IsPIN() && s.Lc > 0 && !b.session.readIMSI: // the terminal was waiting for its user
		a.status = 0
	case b.isPoll(s) && s.Status == a.status:
		if b.session.readIMSI || !slices.ContainsFunc(s.Card.PINs(), due) {
			a.poll(b)
		}
	case announces && s.Status != a.status, b.isPoll(s) && s.Channel == a.channel:
		a.end(b, false) // withdrawn, or fetched unseen
	}
	if announces && a.status == 0 {
		a.wait, a.status = wait{span: spanOf(s)}, s.Status
	}
	if announces {
		a.channel = s.Channel
	}
}

// due reports a PIN that the user has to type before the terminal goes on.
func due(pin *card.PIN) bool {
	return pin.Key.IsApplicationPIN() && pin.Enabled.Is(true) && pin.Verified.Is(false)
}

func (a *announcement) end(b *book, fetched bool) {
	if a.status != 0 && a.overdue() {
		p := b.tell(happening{Toolkit, Failed, Terminal, "not-fetched", fetching, a.span}, func() words {
			return words{
				message: "the terminal left the card's proactive command unfetched" + howOften,
				next:    "check whether the terminal's toolkit is switched on and its client is running; the card's applets wait until the FETCH",
			}
		})
		p.note(fmt.Sprintf("announced with %s at frame %d, and still waiting after %s", a.status, a.from.frame, a.length()))
		if fetched {
			p.note(fmt.Sprintf("fetched at last at frame %d", b.now.frame))
		}
	}
	a.status = 0
}
