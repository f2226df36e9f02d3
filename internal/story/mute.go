package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// muteTeller tells of a command that got no answer, once the end of the session
// has shown that the answer is not merely missing from the log.
type muteTeller struct {
	// cardSeen keeps an empty tray out of the story.
	cardSeen bool
	// page tells of the silence that still lasts, if a command began it.
	page *page
	// resets have gone unanswered in a row, over this span.
	resets int
	span
}

func (t *muteTeller) exchange(b *book, s *card.Step) {
	if s.Stalled {
		t.answered(b)
		tellStall(b, b.leave(silenceWeight, Stalled, 0))
		return
	}
	if s.Ending == decode.Withheld || s.TPDUs[len(s.TPDUs)-1].Status != 0 {
		t.answered(b)
		return
	}
	// A terminal that is leaving need not wait, and its last answers are often not logged.
	if takesLeave(s) || b.leaving() {
		return
	}
	previous := *b.clues.latest(silenceWeight)
	if c := b.leave(silenceWeight, Unanswered, 0); previous.until == b.exchanges-1 && previous.from.frame >= b.session.from.frame {
		c.since = previous.since
	}
}

func (t *muteTeller) interrupt(b *book, why interruption) {
	e := &b.ended
	switch {
	case why == trafficLost || why == clockJumped:
		b.dismiss(silenceWeight)
		t.tellResets(b)
		return
	case !e.started:
	case e.Reached == Nothing && e.Exchanges == 0:
		if t.resets++; t.resets == 1 {
			t.from = e.from
		}
		t.to = e.to
	default:
		if e.Reached > Nothing {
			t.answered(b)
		}
		if why == sessionEnded && e.clue.kind == Unanswered && t.cardSeen {
			t.tellCommand(b, e)
		}
	}
	if why == traceEnded {
		t.tellResets(b)
	}
}

func (t *muteTeller) answered(b *book) {
	if t.cardSeen = true; t.resets > 0 || t.page != nil {
		t.tellResets(b)
	}
}

func (t *muteTeller) tellCommand(b *book, e *ended) {
	c := &e.clue
	t.page = b.tell(happening{kind: Mute, outcome: Failed, party: Card, cause: "no answer", span: span{c.since, c.to}}, func() words {
		return words{
			message: fmt.Sprintf("the card did not answer %s%s, and %s", c.subject(), howOften, e.EndedBy.deed()),
			next:    "look at the exchanges just before the silence, then at the card's contacts and supply; try the card in another device",
		}
	})
	if t.page.count == 1 && e.Quiet >= second/10 { // a sniffer reports the command only with the reset
		t.page.note(fmt.Sprintf("the terminal waited %s", e.Quiet))
	} else if t.page.count > 1 && !c.repeats(&t.page.awaited) {
		t.page.message = "the card left a command unanswered" + howOften + ", and " + e.EndedBy.deed()
		t.page.note("no answer to " + t.page.awaited.subject())
		t.page.note("no answer to " + c.subject())
	}
	if before := &e.recent[1]; e.Exchanges > 1 && faulty(before) {
		t.page.note(fmt.Sprintf("it came after %s to %s", before.status, before.subject()))
	}
	b.awaitRecovery(t.page, &c.glimpse)
}

// tellResets ends a silence. Resets alone prove nothing against the card, since
// the terminal also resets a tray that was emptied.
func (t *muteTeller) tellResets(b *book) {
	switch {
	case t.page != nil && t.resets > 0:
		t.page.cover(t.span)
		t.page.note("the log shows no answer to the reset either; a card that is pulled out looks the same")
	case t.cardSeen && t.resets >= minLoopResets:
		b.tell(happening{kind: Mute, outcome: Unknown, party: UnknownParty, cause: "no answer to reset", span: t.span}, func() words {
			return words{message: "nothing answered several resets in a row", details: []string{"the tray may have been empty"}}
		})
	}
	t.page, t.resets = nil, 0
}
