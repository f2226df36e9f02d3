package story

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

const (
	lastExchanges = 3
	// maxGlimpses is how far back a restart without an ATR can be placed.
	maxGlimpses = 128
	// openingExchanges of a session show whether the terminal starts as it did before.
	openingExchanges = 3
)

// glimpse is an exchange, kept without allocating.
type glimpse struct {
	span
	file    *card.File
	header  decode.Header
	command decode.Command
	ending  decode.Ending
	status  decode.Status
	// emptyFetches counts the GET RESPONSEs at its end that brought no data.
	emptyFetches int
	stalled      bool
	relay        *capture.Relay
}

func (g *glimpse) exchange() Exchange {
	x := Exchange{Frame: g.from.frame, Command: g.header.CommandName(), File: g.file.Path()}
	if x.Command == decode.UnknownCommand.String() {
		x.Command = fmt.Sprintf("instruction %02X", g.header.Instruction)
	}
	if x.SW, x.Status = describe.Status(g.status, g.command, g.ending, g.emptyFetches); g.stalled {
		x.Status = describe.Stalled
	}
	if words := describe.Relayed(g.relay); words != "" {
		x.SW, x.Status = "", words
	}
	return x
}

// subject is the command with its file: "READ BINARY of ADF.USIM/EF.IMSI".
func (g *glimpse) subject() string {
	x := g.exchange()
	if x.File == "" || !g.namesFile() {
		return x.Command
	}
	return x.Command + " of " + x.File
}

// answer is the status word with its meaning.
func (g *glimpse) answer() string {
	meaning := g.status.Meaning(g.command)
	if g.relay != nil {
		meaning += "; " + describe.ModemsWord
	}
	return g.status.String() + " (" + meaning + ")"
}

// namesFile is false where the file is merely the current one.
func (g *glimpse) namesFile() bool { return g.command != decode.GetStatus }

// repeats reports the same command to the same file.
func (g *glimpse) repeats(other *glimpse) bool {
	if g.header.Instruction != other.header.Instruction {
		return false
	}
	return g.file == other.file || !g.namesFile() || g.file != nil && other.file != nil && g.file.Name() == other.file.Name()
}

// polls reports the STATUS with which an idle terminal checks that the card is there.
func (g *glimpse) polls() bool { return g.command == decode.GetStatus && g.header.P1 == 0 }

// progress is how far a session has come.
type progress struct {
	exchanges, polls int
	reached          Stage
	readIMSI         bool
	// profiled: the terminal has sent its toolkit profile, which a tool on a reader seldom does.
	profiled bool
	// opening and course are hashes of the first commands, and of all.
	opening, course uint32
}

func (p *progress) add(g *glimpse, stage Stage) {
	const prime = 16777619
	p.course = (p.course ^ uint32(g.header.Instruction)<<16 ^ uint32(g.header.P1)<<8 ^ uint32(g.header.P2)) * prime
	if g.file != nil {
		p.course = (p.course ^ uint32(g.file.ID)) * prime
	}
	if p.exchanges++; p.exchanges <= openingExchanges {
		p.opening = p.course
	}
	p.profiled = p.profiled || g.command == decode.TerminalProfile
	if g.polls() {
		p.polls++
	}
	p.reached, p.readIMSI = max(p.reached, stage), p.readIMSI || stage == IMSIRead
}

// milestone is an exchange, with the stage that it proves and the session's progress before it.
type milestone struct {
	glimpse
	stage  Stage
	before progress
}

// session is the one under way.
type session struct {
	started, fromReset bool
	// paused: the clock jumped, so its length is not known.
	paused bool
	// byTool: it began with a reset that a user's tool made.
	byTool bool
	span
	progress
}

// startingUp reports a start-up that the trace has seen begin, and that has not read the IMSI yet.
func (s *session) startingUp() bool { return (s.fromReset || s.profiled) && s.reached < IMSIRead }

// ended is a session whose texts have not been written yet: of a million, few need them.
type ended struct {
	Session
	session
	end    moment
	clue   clue
	recent [lastExchanges]glimpse // the last one first
	// looping: it is part of a reset loop.
	looping bool
}

// glimpse returns the exchange at hand.
func (b *book) glimpse() *glimpse { return &b.milestone(b.exchanges).glimpse }

// milestone returns the trace's nth exchange, which must be among the latest.
func (b *book) milestone(n int) *milestone { return &b.recent[uint(n)%maxGlimpses] }

func (b *book) begin(at moment, fromReset bool) {
	b.session = session{started: true, fromReset: fromReset, span: span{at, at}}
}

// follow adds an exchange to the session.
func (b *book) follow(s *card.Step) {
	if !b.session.started {
		b.begin(b.now, b.poweredOff)
	}
	b.exchanges++
	m := b.milestone(b.exchanges)
	// Field by field and from b.now, since a literal and spanOf take twice the time.
	if m.from, m.to = b.now, b.now; len(s.TPDUs) > 1 {
		last := &s.TPDUs[len(s.TPDUs)-1]
		m.to = moment{last.Frame, instantOf(s.Event, last.Time)}
	}
	m.file, m.header, m.command, m.ending, m.status = s.File, s.Header, s.Command, s.Ending, s.Status
	m.emptyFetches, m.stalled, m.relay = describe.EmptyFetches(s.Exchange), s.Stalled, s.Relay
	if s.Requested() {
		m.file = b.file
	}
	m.stage, m.before = stageOf(s, b.file), b.session.progress
	b.session.add(&m.glimpse, m.stage)
	b.session.to = m.to
}

// exchangesSince counts the session's latest exchanges from a frame on.
func (b *book) exchangesSince(frame capture.Position) (count int) {
	for count < min(b.session.exchanges, maxGlimpses-lastExchanges) && b.milestone(b.exchanges-count).from.frame >= frame {
		count++
	}
	return count
}

// closeSession sums the session up as it was before its latest few exchanges,
// which belong to the next one.
func (b *book) closeSession(at moment, by Ender, leftOut int, origin instant) {
	s, n := b.session, b.exchanges-leftOut
	if leftOut > 0 {
		s.progress, s.to = b.milestone(n+1).before, s.from
		if s.exchanges > 0 {
			s.to = b.milestone(n).to
		}
	}
	e := &b.ended
	*e = ended{session: s, end: at, clue: b.clues.strongest(s.from.frame, n), Session: Session{
		Frame: s.from.frame, LastFrame: s.to.frame, FromReset: s.fromReset, ToReset: by != ByEndOfTrace, EndedBy: by,
		Start: between(origin, s.from.time), Duration: between(s.from.time, at.time), Quiet: between(s.to.time, at.time),
		Exchanges: s.exchanges, Reached: s.reached, ByPhone: s.profiled || s.polls > 0,
	}}
	if by == ByPowerOff && e.clue.kind == NoCause {
		e.clue = clue{kind: PowerRemoved, glimpse: glimpse{span: span{at, at}}}
	}
	for i := range min(s.exchanges, lastExchanges) {
		e.recent[i] = b.milestone(n - i).glimpse
	}
}

// restart begins a session with the latest few exchanges.
func (b *book) restart(at moment, exchanges int) {
	b.begin(at, true)
	for n := b.exchanges - exchanges + 1; n <= b.exchanges; n++ {
		m := b.milestone(n)
		m.before = b.session.progress
		b.session.add(&m.glimpse, m.stage)
		b.session.to = m.to
	}
}

// A session counts as cut short within these bounds. Polls stand in for a missing clock.
const (
	shortDuration  = Seconds(time.Minute)
	shortExchanges = 1000
	shortPolls     = 3
)

func (e *ended) short() bool {
	return e.Duration < shortDuration && e.Exchanges < shortExchanges && (!e.from.time.unknown() || e.polls <= shortPolls)
}

func (e *ended) written() Session {
	s := e.Session
	s.Cause, s.Last = e.clue.cause(), []Exchange{}
	if !s.ToReset && s.Cause.Kind == NoCause {
		s.Cause.Text = "the trace ends"
	}
	for i := min(s.Exchanges, lastExchanges) - 1; i >= 0; i-- {
		s.Last = append(s.Last, e.recent[i].exchange())
	}
	return s
}
