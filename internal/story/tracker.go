package story

import (
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// The log is taken to have been paused if its clock moves further than this.
const (
	longestPause   = Seconds(10 * time.Minute)
	longestSetback = 2 * second
)

// Tracker is a rules.Observer that follows the story of one slot. It watches
// every report, so a routine exchange costs it no allocation. The zero value is
// ready. Asking it for a final result ends the trace.
type Tracker struct {
	origin  instant // the first time in the trace
	shift   time.Duration
	files   assume.Files
	book    book
	tellers tellers
	history history
	times   responseTimes
	closed  bool
	// mixed: the trace has proved to hold two cards.
	mixed bool
}

// Observe takes the next event.
func (t *Tracker) Observe(s *card.Step, _ []*rules.Finding) {
	b, event := &t.book, s.Event
	t.followClock(event)
	b.file, b.assumed = t.files.Of(s)
	switch event.Kind {
	case decode.ExchangeEvent:
		t.exchange(s)
		return
	case decode.ResetEvent:
		t.endSession(b.now, ByReset, 0)
		if b.begin(b.now, true); len(event.Reset.ATR) > 0 {
			b.session.reached = AnsweredReset
		}
		b.session.byTool = event.Reset.Kind == capture.ToolReset
	case decode.PowerOffEvent:
		t.endSession(b.now, ByPowerOff, 0)
		b.poweredOff = true
		tellNoSupply(b, event.Supply)
	case decode.ProblemEvent:
		t.mixed = t.mixed || event.Problem == capture.MixedCards
		t.interrupt(trafficLost)
	case decode.TransportEvent:
		return // its exchange follows
	}
	b.session.to = b.now
}

func (t *Tracker) followClock(event *decode.Event) {
	b := &t.book
	before := b.now.time
	b.now = moment{event.Frame, instantOf(event, event.Time)}
	if t.origin.unknown() {
		t.origin = b.now.time
	}
	if event.ClockShift != t.shift || between(before, b.now.time) > longestPause || between(b.now.time, before) > longestSetback {
		t.shift, b.session.paused = event.ClockShift, true
		t.interrupt(clockJumped)
	}
}

func (t *Tracker) exchange(s *card.Step) {
	b := &t.book
	if s.RestartedAt != 0 {
		t.restart(s)
	}
	b.follow(s)
	b.noticeRecovery(s)
	t.tellers.exchange(b, s)
	b.last = b.session.to
	if !s.End.IsZero() {
		t.times.add(s)
	}
}

// restart takes the exchange which shows that the card was restarted without an ATR.
func (t *Tracker) restart(s *card.Step) {
	b := &t.book
	at, since := b.now, b.exchangesSince(s.RestartedAt)
	if since > 0 {
		at = b.milestone(b.exchanges - since + 1).from
	}
	if since == b.session.exchanges { // the session began with this very start-up
		return
	}
	t.endSession(at, ByRestart, since)
	b.restart(at, since)
}

func (t *Tracker) endSession(at moment, by Ender, leftOut int) {
	b := &t.book
	if !b.session.started {
		return
	}
	b.closeSession(at, by, leftOut, t.origin)
	t.interrupt(sessionEnded)
	t.history.add(&b.ended)
	b.session = session{}
}

func (t *Tracker) interrupt(why interruption) { t.tellers.interrupt(&t.book, why) }

func (t *Tracker) close() {
	if t.closed {
		return
	}
	t.closed = true
	b := &t.book
	b.closeSession(b.session.to, ByEndOfTrace, 0, t.origin)
	// A recording may stop in mid-command, so that proves nothing unless it has happened before.
	if b.ended.clue.cutOff() && !t.history.current.takes(&b.ended) {
		b.ended.clue = clue{kind: NoCause}
	}
	if t.interrupt(traceEnded); b.session.started {
		t.history.add(&b.ended)
	}
}

// Story returns what happened, in frame order.
func (t *Tracker) Story() []Entry {
	t.close()
	return slices.DeleteFunc(t.book.entries(t.origin), t.mayBeOfTwoCards)
}

// mayBeOfTwoCards reports an entry that rests on what followed what. A result that
// one message spells out stays true, whichever card it is from.
func (t *Tracker) mayBeOfTwoCards(e Entry) bool {
	return t.mixed && slices.Contains([]Kind{ResetLoop, Mute, Refusal, Identity, Content}, e.Kind)
}

// News returns the failures that have come to light since it was last called, without
// ending the trace. Some, such as a download that stops, show only at the end.
func (t *Tracker) News() (failures []Entry) {
	for _, p := range t.book.news {
		failures = append(failures, p.entry(t.origin))
	}
	t.book.news = nil
	return slices.DeleteFunc(failures, t.mayBeOfTwoCards)
}

// Omitted counts what Story had no room for.
func (t *Tracker) Omitted() Omitted {
	t.close()
	return t.book.omitted
}

// Summary returns the sessions.
func (t *Tracker) Summary() Summary {
	t.close()
	summary := t.history.clone().summary()
	summary.ResponseTimes = t.times.list()
	return summary
}
