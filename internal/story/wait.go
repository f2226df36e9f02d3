package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// A terminal that is merely busy does not poll, or not for this long.
const (
	patientPolls = 3
	patientTime  = 20 * second
)

// wait is the time for which something has been due. Its span ends with the latest idle poll.
type wait struct {
	span
	polls int
	// doubted: what is due may have happened unseen, so later polls prove nothing.
	doubted bool
}

// isPoll reports that the exchange at hand is a poll which the card answered.
func (b *book) isPoll(s *card.Step) bool { return b.glimpse().polls() && s.Succeeded() }

// amidReading reports that the nth exchange came straight after a file was selected or
// read. Terminals ask for the status there too, and are not idle.
func (b *book) amidReading(n int) bool {
	before := b.milestone(n - 1)
	reads := before.command == decode.Select || before.command == decode.ReadBinary || before.command == decode.ReadRecord
	return reads && between(before.to.time, b.milestone(n).from.time) < second
}

// poll counts the poll at hand. One that follows reading counts only when the next shows that the terminal is idle.
func (w *wait) poll(b *book) {
	if w.doubted || b.amidReading(b.exchanges) {
		return
	}
	if before := b.milestone(b.exchanges - 1); before.polls() && before.from.frame > w.from.frame && b.amidReading(b.exchanges-1) {
		w.polls++
	}
	w.to = b.glimpse().to
	w.polls++
}

// overdue reports a wait that has outlasted the terminal's idle polls.
func (w *wait) overdue() bool {
	waited := between(w.from.time, w.to.time)
	return w.polls >= patientPolls && (waited >= patientTime || w.from.time.unknown() || w.to.time.unknown())
}

func (w *wait) length() string {
	polls := plural.Count(w.polls, "idle poll")
	if waited := between(w.from.time, w.to.time); waited > 0 {
		return fmt.Sprintf("%s in %s", polls, waited)
	}
	return polls
}
