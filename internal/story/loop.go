package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

const (
	minLoopResets = 3
	// A terminal may reset the card twice over the choice of a voltage class (TS 102 221 clause 6.2).
	maxFalseStarts = 2
	// A switch of profiles brings up to three restarts after the one that it asks for.
	maxExpectedRestarts = 4
	// shortestRest is the least for which a terminal switches a card off to save power.
	shortestRest = 5 * second
)

// loopTeller tells of short sessions in a row.
type loopTeller struct {
	chain
	// startedUp: the terminal has, or may have, the card's files in its memory.
	startedUp bool
	earlier   [2]progress // of the latest sessions that had commands
	// expected is the switch of profiles that has been seen, and excused the restarts that it still covers.
	expected capture.Position
	excused  int
}

// chain is the short sessions since the last one that was not.
type chain struct {
	run Streak
	span
	starts [maxFrames]capture.Position
	// began is when the latest session did.
	began       moment
	falseStarts int
	// alike counts the sessions that look like a terminal trying again, and fresh those with commands of their own.
	alike, fresh int
	// idled counts the sessions that only selected the application and fell idle, and
	// resumed those of them that followed a whole start-up.
	idled, resumed int
	// telling is the first session with a troubled end, or else the first; like counts those that ended so.
	telling ended
	like    int
}

func (c *chain) repeats() bool {
	return c.run.Count-min(c.falseStarts, maxFalseStarts) >= minLoopResets && 2*c.alike >= c.run.Count
}

// savesPower reports a terminal that switches an idle card off, and wakes it for each
// piece of work. The first session may have done the whole start-up.
func (c *chain) savesPower() bool {
	return c.resumed >= c.run.Count-1 || c.idled >= c.run.Count-1 && c.fresh >= minLoopResets
}

func (c *chain) loops() bool { return c.repeats() && !c.savesPower() }

func (t *loopTeller) interrupt(b *book, why interruption) {
	e := &b.ended
	switch {
	case why == clockJumped:
		t.close(b, false)
	case why == traceEnded:
		e.looping = t.loops()
		t.close(b, e.Reached >= IMSIRead && !e.clue.troubled() && (!e.short() || e.Reached > t.run.Furthest))
	case why != sessionEnded:
	case e.Reached == Nothing && e.Exchanges == 0: // there may be no card
	case t.excuses(b, e) || !e.short() || !e.FromReset || e.paused || e.byTool || e.intended(b):
		t.close(b, e.Reached >= IMSIRead && (!e.short() || e.served(b)))
		t.startedUp = e.readIMSI || !e.FromReset && !e.from.time.unknown() || t.startedUp && !e.clue.troubled()
	case t.telling.clue.troubled() && !e.clue.troubled() && e.Reached >= Initialised && e.Reached > t.run.Furthest:
		t.close(b, true)
	default:
		// A card that is left off for long is not in a loop, and nor were the idle sessions before trouble.
		if between(t.began.time, e.from.time) >= shortDuration || e.clue.troubled() && t.repeats() && t.savesPower() {
			t.close(b, false)
		}
		t.add(e)
		e.looping = t.loops()
	}
}

// excuses reports a restart that a switch of profiles explains.
func (t *loopTeller) excuses(b *book, e *ended) bool {
	if b.restartsExpected.frame != t.expected {
		t.expected, t.excused = b.restartsExpected.frame, maxExpectedRestarts
	}
	if t.excused == 0 {
		return false
	}
	if t.excused--; !e.short() && e.Frame > t.expected {
		t.excused = 0
	}
	return !e.brokeDown()
}

// served reports a session in which a network took the terminal.
func (e *ended) served(b *book) bool { return e.Reached == Authenticated || b.registered >= e.Frame }

// intended reports a session that was brief but not cut short: the terminal put the card
// to sleep, was switched off after it had service, or read the card again for a REFRESH.
func (e *ended) intended(b *book) bool {
	switch c := &e.clue; c.kind {
	case Orderly:
		return c.command == decode.SuspendUICC || e.served(b)
	case PowerRemoved: // with a clock, the time for which it stays off tells a crash from sleep
		return e.served(b) && e.from.time.unknown()
	case RefreshAsked:
		return e.EndedBy == ByRestart && !c.mode.Resets()
	}
	return false
}

// brokeDown reports an end that no terminal or tool intends.
func (e *ended) brokeDown() bool {
	return e.clue.cutOff() && e.clue.kind != LostTraffic || e.clue.kind == NoData || faulty(&e.clue.glimpse)
}

func (c *clue) troubled() bool { return c.kind != "" && Cause{Kind: c.kind}.Troubled() }

func (t *loopTeller) add(e *ended) {
	c := &t.chain
	if c.run.Count == 0 {
		c.run, c.from = streakOf(&e.Session), e.from
	}
	if c.run.Count < maxFrames {
		c.starts[c.run.Count] = e.Frame
	}
	if c.run.Count == 0 || e.clue.troubled() && !c.telling.clue.troubled() {
		c.telling, c.like = *e, 0
	}
	if e.clue.sameCause(&c.telling.clue) {
		c.like++
	}
	c.run.extend(&e.Session)
	// A log that begins late may have missed the start-up, but a terminal that tries again does not rest.
	startedUp := t.startedUp || between(c.to.time, e.from.time) >= shortestRest
	c.began, c.to = e.from, moment{e.LastFrame, e.end.time}

	timed, troubled := !e.from.time.unknown(), e.clue.troubled()
	if !troubled && e.Reached <= CommandAccepted && e.Duration < second && (timed || e.Exchanges == 0) {
		c.falseStarts++
	}
	t.compare(e)
	idle := !timed || e.Quiet >= second/2 || e.EndedBy == ByPowerOff
	if idle && !troubled && !e.readIMSI && e.Reached >= ApplicationSelected && (e.profiled || startedUp && (timed || e.EndedBy == ByPowerOff)) {
		if c.idled, e.Resumed = c.idled+1, startedUp; e.Resumed {
			c.resumed++
		}
	}
	t.startedUp = !troubled && (t.startedUp || e.readIMSI)
}

// compare tells a loop from a tool, which resets the card between tests that differ.
func (t *loopTeller) compare(e *ended) {
	if e.Exchanges == 0 {
		t.alike++
		return
	}
	var same, opensAlike bool
	for _, earlier := range t.earlier {
		same = same || earlier.exchanges > 0 && e.course == earlier.course
		opensAlike = opensAlike || e.profiled && earlier.profiled && e.opening == earlier.opening
	}
	if same || opensAlike || e.brokeDown() {
		t.alike++
	}
	if !same {
		t.fresh++
	}
	t.earlier = [...]progress{e.progress, t.earlier[0]}
}

func (t *loopTeller) close(b *book, recovered bool) {
	c := &t.chain
	if c.run.Count == 0 {
		return
	}
	if c.loops() {
		p := b.tell(happening{kind: ResetLoop, outcome: Failed, party: c.party(), cause: string(c.telling.clue.kind), span: c.span}, c.words)
		// The entry counts restarts, not loops.
		p.count += c.run.Count - 1
		more := c.starts[1:min(c.run.Count, maxFrames)]
		p.frames = append(p.frames, more[:min(len(more), maxFrames-len(p.frames))]...)
		p.recovered = recovered
	}
	*c = chain{}
}

func (c *chain) party() Party {
	if kind := c.telling.clue.kind; kind == Refused || kind == FailedAuthentication {
		return Card
	}
	return Party(c.telling.clue.cause().Party)
}

func (c *chain) words() words {
	session := c.telling.written()
	w := words{
		message: fmt.Sprintf("the terminal restarted the card%s: %s", howOften, session.Cause.Text),
		details: []string{c.run.Progress()},
		next:    fmt.Sprintf("read the session at frames %d to %d; the others repeat it", session.Frame, session.LastFrame),
	}
	if c.like < c.run.Count {
		w.details = append(w.details, fmt.Sprintf("%d of the first %d sessions ended that way", c.like, c.run.Count))
	}
	for _, x := range session.Last {
		w.details = append(w.details, fmt.Sprintf("frame %d, %s", x.Frame, x))
	}
	if session.Cause.Kind == NoCause {
		w.next = "look in the modem's own log for why it resets, and at the card's supply; a sniffer does not show a command that got no answer"
	}
	return w
}
