package story

import (
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/rules"
)

const lastExchanges = 3

// Tracker is a rules.Observer that follows the sessions of one slot. It watches
// every report, so an exchange costs it no allocation. The zero value is ready.
type Tracker struct {
	origin  time.Time // the first time in the trace
	current open
	history
	times responseTimes

	book    book
	tellers []teller
	closed  bool
}

// The log is taken to have been paused if its clock moves further than this.
const (
	longestPause   = 10 * time.Minute
	longestSetback = 2 * time.Second
)

// Story returns what happened, in frame order. It takes the trace to have ended.
func (t *Tracker) Story() []Entry {
	if !t.closed {
		t.closed = true
		t.interrupt(traceEnded)
	}
	return t.book.entries(t.origin)
}

// Omitted counts what Story had no room for.
func (t *Tracker) Omitted() Omitted {
	t.Story()
	return t.book.omitted
}

func (t *Tracker) interrupt(why interruption) {
	for _, each := range t.tellers {
		each.interrupt(&t.book, why)
	}
}

func (t *Tracker) tell(s *card.Step) {
	b, before := &t.book, t.book.now.time
	if t.tellers == nil {
		t.tellers = newTellers()
	}
	b.now = moment{s.Event.Frame, s.Event.Time}
	if pause := b.now.time.Sub(before); !before.IsZero() && !b.now.time.IsZero() && (pause > longestPause || pause < -longestSetback) {
		t.interrupt(clockJumped)
	}
	switch s.Event.Kind {
	case decode.ResetEvent:
		t.interrupt(sessionEnded)
	case decode.ProblemEvent:
		t.interrupt(trafficLost)
	case decode.ExchangeEvent:
		b.exchanges++
		for _, each := range t.tellers {
			each.exchange(b, s)
		}
		b.last = spanOf(s).to
	}
}

// open is the session under way.
type open struct {
	started, fromReset bool
	frame, lastFrame   capture.Position
	start, last        time.Time
	exchanges          int
	reached            Stage
	recent             [lastExchanges + 1]glimpse // a ring, whose size is a power of two
	clues
}

// Observe takes the next event.
func (t *Tracker) Observe(s *card.Step, _ []*rules.Finding) {
	event, o := s.Event, &t.current
	if t.origin.IsZero() {
		t.origin = event.Time
	}
	t.tell(s)
	switch event.Kind {
	case decode.ResetEvent:
		if o.started {
			t.add(t.end(event.Time, true))
		}
		*o = open{started: true, fromReset: true, frame: event.Frame, start: event.Time}
		if len(event.Reset.ATR) > 0 {
			o.reached = AnsweredReset
		}
	case decode.ProblemEvent:
		o.transport = clue{kind: LostTraffic, glimpse: glimpse{frame: event.Frame}, until: o.exchanges}
	case decode.ExchangeEvent:
		o.exchange(s)
		if !s.End.IsZero() {
			t.times.add(s)
		}
		return
	}
	o.lastFrame, o.last = event.Frame, event.Time
}

func (o *open) exchange(s *card.Step) {
	if !o.started {
		o.started, o.frame, o.start = true, s.Frame, s.Event.Time
	}
	g := &o.recent[uint(o.exchanges)%uint(len(o.recent))]
	*g = glimpse{s.Frame, s.File, s.Header, s.Command, s.Ending, s.Status}
	last := &s.TPDUs[len(s.TPDUs)-1]
	o.lastFrame, o.last = last.Frame, last.Time
	o.exchanges++
	o.note(s, g, o.exchanges)
	switch {
	case !s.Succeeded():
	case s.Command == decode.Authenticate && !describe.Resynchronises(s.Exchange):
		o.reached = Authenticated
	case o.reached < Initialised:
		o.reached = max(o.reached, stageOf(s))
	}
}

// ended is a session whose texts have not been written yet: of a million, few need them.
type ended struct {
	Session
	clue   clue
	recent [lastExchanges + 1]glimpse
}

func (t *Tracker) end(at time.Time, toReset bool) ended {
	o := &t.current
	e := ended{clue: clue{kind: NoCause}, recent: o.recent, Session: Session{
		Number: t.count + 1, Frame: o.frame, LastFrame: o.lastFrame, FromReset: o.fromReset, ToReset: toReset,
		Start: between(t.origin, o.start), Duration: between(o.start, at), Quiet: between(o.last, at),
		Exchanges: o.exchanges, Reached: o.reached,
	}}
	if found := o.strongest(o.exchanges); found != nil {
		e.clue = *found
	}
	return e
}

func (e *ended) written() Session {
	s := e.Session
	s.Cause, s.Last = e.clue.cause(), []Exchange{}
	if !s.ToReset && s.Cause.Kind == NoCause {
		s.Cause.Text = "the trace ends"
	}
	for n := max(0, s.Exchanges-lastExchanges); n < s.Exchanges; n++ {
		s.Last = append(s.Last, e.recent[n%len(e.recent)].exchange())
	}
	return s
}

// Summary returns the sessions so far, taking the trace to end here.
func (t *Tracker) Summary() Summary {
	h := t.clone()
	if t.current.started {
		last := t.end(t.current.last, false)
		// A recording may stop in mid-command, so that proves nothing unless it has happened before.
		if t.current.strongest(last.Exchanges) == &t.current.transport && !h.current.takes(&last) {
			last.clue = clue{kind: NoCause}
		}
		h.add(last)
	}
	summary := h.summary()
	summary.ResponseTimes = t.times.list()
	return summary
}
