package story

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// MaxEntries is how many entries a story holds of each kind and outcome, so that
// nothing crowds out a failure of another sort.
const MaxEntries = 50

const (
	maxDetails = 8
	maxFrames  = 10
)

// moment is a place in the trace. Its time is zero if the input has none.
type moment struct {
	frame capture.Position
	time  instant
}

// span is a stretch of the trace.
type span struct{ from, to moment }

// spanOf is from an exchange's header to its last GET RESPONSE.
func spanOf(s *card.Step) span {
	last := &s.TPDUs[len(s.TPDUs)-1]
	return span{moment{s.Frame, instantOf(s.Event, s.Event.Time)}, moment{last.Frame, instantOf(s.Event, last.Time)}}
}

// through returns the span, lengthened to the end of a later exchange.
func (p span) through(s *card.Step) span { return span{p.from, spanOf(s).to} }

// happening is one occurrence. Those of one kind, outcome and cause fold into one entry.
type happening struct {
	kind    Kind
	outcome Outcome
	party   Party
	cause   string // see Entry.Cause
	// operation names what was tried. One that goes well marks the earlier failures
	// of its kind and operation as recovered, unless the name is empty.
	operation string
	span
}

// words is the text of an entry.
type words struct {
	// message tells of one occurrence. For repeats, " 4 times in 90 s" takes the
	// place of howOften, or is added in brackets.
	message string
	details []string
	next    string
}

// howOften marks the place in a message for the number of repeats.
const howOften = "{how often}"

// page is an entry that may still grow. A teller may keep it, and change its words.
type page struct {
	happening
	words
	count     int
	frames    []capture.Position
	recovered bool
	// awaited is the command whose success would be the recovery.
	awaited glimpse
}

// note adds a detail, unless the page has it already or is full.
func (p *page) note(detail string) {
	if detail != "" && len(p.details) < maxDetails && !slices.Contains(p.details, detail) {
		p.details = append(p.details, detail)
	}
}

// cover widens the page's span, for an exchange that belongs to it but is no repeat.
func (p *page) cover(other span) {
	if other.from.frame < p.from.frame {
		p.from = other.from
	}
	if other.to.frame > p.to.frame {
		p.to = other.to
	}
}

// book holds what the tellers have told.
type book struct {
	// now is the event at hand; at an interruption, last is the exchange before it.
	now, last moment
	// exchanges counts those of the whole trace, the one at hand included.
	exchanges int
	// restartsExpected is the latest exchange after which restarts are in order.
	restartsExpected moment
	// registered is the latest sign of service, and cardChanges counts the new ICCIDs.
	registered  capture.Position
	cardChanges int
	// file is the likeliest file of the exchange at hand; assumed says that the trace does not prove it.
	file    *card.File
	assumed bool

	// session is the one under way. When a session or the trace ends, ended sums it up.
	session    session
	ended      ended
	poweredOff bool
	recent     [maxGlimpses]milestone
	clues      clues

	pages   map[Kind][]*page
	omitted Omitted
	// awaiting are the failures of a command that has not succeeded since.
	awaiting []*page
	// news are the failures that nobody has asked for since they were first told.
	news []*page
}

// fileName names the file of the exchange at hand.
func (b *book) fileName() string {
	if b.assumed {
		return b.file.Name() + " (assumed)"
	}
	return b.file.Name()
}

// told returns the page of a happening, or nil.
func (b *book) told(kind Kind, outcome Outcome, cause string) *page {
	for _, p := range b.pages[kind] {
		if p.outcome == outcome && p.cause == cause {
			return p
		}
	}
	return nil
}

// tell records a happening. It calls write only for the first of its sort, and
// never returns nil.
func (b *book) tell(h happening, write func() words) *page {
	if h.outcome == OK {
		b.succeeded(h.kind, h.operation, h.to)
	}
	p := b.pageFor(h)
	if p.count++; p.count == 1 {
		p.words = write()
	}
	if len(p.frames) < maxFrames {
		p.frames = append(p.frames, h.from.frame)
	}
	p.cover(h.span)
	p.recovered, p.operation = false, h.operation
	return p
}

func (b *book) pageFor(h happening) *page {
	if p := b.told(h.kind, h.outcome, h.cause); p != nil {
		return p
	}
	alike := 0
	for _, p := range b.pages[h.kind] {
		if p.outcome == h.outcome {
			alike++
		}
	}
	p := &page{happening: h}
	switch {
	case alike < MaxEntries:
		if b.pages == nil {
			b.pages = map[Kind][]*page{}
		}
		b.pages[h.kind] = append(b.pages[h.kind], p)
		if h.outcome == Failed && len(b.news) < MaxEntries {
			b.news = append(b.news, p)
		}
	case h.outcome == Failed:
		b.omitted.Failures++
	default:
		b.omitted.Others++
	}
	return p
}

// succeeded marks the earlier failures of an operation as recovered. It serves a
// success that is not worth an entry.
func (b *book) succeeded(kind Kind, operation string, at moment) {
	for _, p := range b.pages[kind] {
		if p.outcome == Failed && operation != "" && p.operation == operation && p.to.frame <= at.frame {
			p.recovered = true
		}
	}
}

// closeCases keeps the failures of some kinds from being recovered by what another card does.
func (b *book) closeCases(kinds ...Kind) {
	for _, kind := range kinds {
		for _, p := range b.pages[kind] {
			p.operation = ""
		}
	}
}

// awaitRecovery marks a failure as recovered once the same command succeeds.
func (b *book) awaitRecovery(p *page, failed *glimpse) {
	if p.awaited = *failed; len(b.awaiting) < MaxEntries && !slices.Contains(b.awaiting, p) {
		b.awaiting = append(b.awaiting, p)
	}
}

func (b *book) noticeRecovery(s *card.Step) {
	if len(b.awaiting) > 0 && (s.Succeeded() && s.Ending != decode.Unfetched || s.Relay != nil && s.Relay.Confirmed) {
		g := b.glimpse()
		b.awaiting = slices.DeleteFunc(b.awaiting, func(p *page) bool {
			p.recovered = g.repeats(&p.awaited)
			return p.recovered
		})
	}
}

// retract takes back a page's latest happening, which later traffic has shown in
// another light. A page that has others keeps its span.
func (b *book) retract(p *page) {
	if p.count--; p.count == 0 {
		b.pages[p.kind] = slices.DeleteFunc(b.pages[p.kind], func(other *page) bool { return other == p })
	}
	p.frames = p.frames[:min(len(p.frames), p.count)]
}

// expectRestarts says that the next few restarts are no loop: a profile was switched.
func (b *book) expectRestarts() { b.restartsExpected = b.now }

// entries writes the pages out in frame order.
func (b *book) entries(origin instant) []Entry {
	entries := []Entry{}
	for _, kind := range Kinds() {
		for _, p := range b.pages[kind] {
			entries = append(entries, p.entry(origin))
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Frame, b.Frame) })
	return entries
}

func (p *page) entry(origin instant) Entry {
	return Entry{
		Kind: p.kind, Outcome: p.outcome, Party: cmp.Or(p.party, UnknownParty), Cause: p.cause,
		Frame: p.from.frame, LastFrame: p.to.frame, Count: p.count, Frames: p.frames, Recovered: p.recovered,
		Message: p.sentence(), Details: append([]string{}, p.details...), Next: p.next,
		Start: between(origin, p.from.time), End: between(origin, p.to.time),
	}
}

func (p *page) sentence() string {
	if p.count == 1 {
		return strings.Replace(p.message, howOften, "", 1)
	}
	repeats := plural.Times(p.count)
	if taken := between(p.from.time, p.to.time); taken >= second {
		repeats += " in " + taken.String()
	}
	if strings.Contains(p.message, howOften) {
		return strings.Replace(p.message, howOften, " "+repeats, 1)
	}
	return p.message + " (" + repeats + ")"
}
