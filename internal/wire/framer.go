package wire

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
)

const (
	// batch is how many bytes are collected before they are framed.
	batch = 2 << 10
	// maxChunk is how much of a long chunk is taken in at a time.
	maxChunk = 16 << 10
)

// cause is why the stream of bytes stops.
type cause uint8

const (
	byEnd cause = iota
	byReset
	byOther
)

// Framer turns the chunks of one I/O line into units. It lags behind its input,
// so it must be told of everything else that the input shows, in order.
type Framer struct {
	scanner
	handle    func(*Unit)
	byteTimes bool

	at     int // the first byte that is not framed
	wanted int // the length at which framing is tried again
	mode   mode
	cause  cause
	// inStep: a piece is due at f.at.
	inStep bool
	// damaged: nothing has been delivered since the last damage.
	damaged bool
	// unproven is the speed that a PPS has set, until traffic at it has been read.
	unproven *atr.Speed
	skipped  struct {
		Place
		count int64
	}

	parameters Parameters
	link       link
	watch      stopwatch
	survey     *Survey // nil unless the input is only being examined

	unit   Unit
	report Report
	buffer []byte
}

// NewFramer returns a framer that passes each unit to handle.
func NewFramer(options Options, handle func(*Unit)) *Framer {
	f := &Framer{handle: handle, byteTimes: options.ByteTimes, wanted: batch}
	f.byteOffsets = options.ByteOffsets
	f.report.Parameters = &f.parameters
	f.watch.Resolution = coarsestResolution
	return f
}

// Feed takes the next bytes of the line.
func (f *Framer) Feed(c Chunk) {
	for rest := c.Data; len(rest) > 0; {
		c.Data, rest = rest[:min(len(rest), maxChunk)], rest[min(len(rest), maxChunk):]
		f.push(&c)
		if len(f.raw) >= f.wanted {
			f.frame()
		}
		if f.byteOffsets {
			c.Position += int64(len(c.Data))
		}
	}
}

// Reset tells of a reset that the input shows apart from the bytes, with its
// ATR if there is one.
func (f *Framer) Reset(answer []byte, position int64) {
	f.flush(byReset)
	f.mode = mode{stage: afterATR}
	if a, _ := atr.Parse(answer); len(a.Bytes()) > 0 {
		f.mode = modeAfter(&a, false)
	}
	f.startSession(answer, position)
	f.inStep = true
}

// PPS tells of a request or response that the input shows apart from the bytes.
func (f *Framer) PPS(b []byte, from Side) {
	f.flush(byOther)
	if from == UnknownSide {
		from = f.mode.ppsSender()
	}
	if pps, err := atr.ParsePPS(b); err == nil {
		f.mode = f.mode.afterPPS(pps, from)
		f.negotiate(pps, from)
	}
}

// Interrupt tells that bytes are missing here, which the caller reports.
func (f *Framer) Interrupt() {
	f.flush(byOther)
	f.loseTrack()
	f.inStep = false
}

// Flush frames what has come so far, before traffic that the input shows apart
// from the bytes.
func (f *Framer) Flush() { f.flush(byOther) }

// Close frames what is left.
func (f *Framer) Close() {
	f.flush(byEnd)
	if c := &f.link.chain; c.phase != idle && c.phase != adrift {
		f.damage(c.place, "the recording ends within a T=1 exchange")
	}
}

func (f *Framer) flush(why cause) {
	f.final, f.cause = true, why
	f.frame()
	f.final = false
	f.releaseHeld(nil)
	f.reportSkipped([...]string{byEnd: "at the end of the recording", byReset: "before a reset", byOther: "before a gap"}[why], why != byOther)
}

func (f *Framer) frame() {
	for f.starved = false; f.at < len(f.raw) && !f.starved; {
		f.step()
	}
	kept := min(f.at, lookbehind)
	if f.final {
		kept = 0
	}
	f.discard(f.at - kept)
	f.at, f.wanted = kept, max(batch, 2*len(f.raw))
}

// step frames one piece or skips one byte, unless it runs out of input.
func (f *Framer) step() {
	var p piece
	var found bool
	if f.inStep || f.opensRecording() {
		p, found = f.believed(f.at, f.mode)
		found = found && (f.inStep || !f.mayBeEndOfData(p))
	}
	if !found {
		p, found = f.anchorAt(f.at, f.mode)
	}
	switch {
	case f.starved:
	case found:
		f.accept(p)
	case f.inStep && f.explainCommand():
	case !f.starved:
		f.skip()
	}
}

// opensRecording reports the first byte of an input that may well begin with a
// piece: one with direction marks, or with what looks like an ATR.
func (f *Framer) opensRecording() bool {
	return !f.framed && f.skipped.count == 0 && (f.directed(f.at) || f.opensATR(f.at))
}

func (f *Framer) skip() {
	if f.skipped.count == 0 {
		f.releaseHeld(nil)
		f.skipped.Place = f.place(f.at)
	}
	f.skipped.count++
	f.at++
	f.inStep = false
}

func (f *Framer) accept(p piece) {
	if f.survey != nil {
		f.survey.count(f, p)
	}
	if f.skipped.count > 0 {
		f.reportSkipped([...]string{
			atrPiece: "before an ATR", ppsPiece: "before a PPS",
			tpduPiece: "before the next T=0 command", blockPiece: "before the next T=1 block",
		}[p.kind], p.kind == atrPiece)
	}
	f.unproven = nil
	switch p.kind {
	case tpduPiece:
		f.deliverTPDU(p.next)
	case blockPiece:
		f.deliverBlock(p.end, p.next)
	case atrPiece, ppsPiece:
		f.deliverOpening(p)
	case noPiece:
	}
	f.at, f.mode, f.inStep, f.framed = p.end, p.next, true, true
}

func (f *Framer) deliverOpening(p piece) {
	b, place := f.view(p.next.inverse)[f.at:p.end], f.place(f.at)
	kind, from := ATR, Card
	if p.kind == atrPiece {
		f.releaseHeld(nil)
		f.startSession(b, place.Position)
	} else {
		kind, from = PPS, f.mode.ppsSender()
		pps, _ := atr.ParsePPS(b)
		f.negotiate(pps, from)
	}
	unit := f.newUnit(kind, place)
	unit.Data, unit.From = b, from
	f.deliver(unit)
}

func (f *Framer) startSession(answer []byte, position int64) {
	f.abandonAPDU()
	f.unproven = nil
	f.parameters.settle(answer, position)
	f.link.restart(&f.parameters)
	f.watch.last, f.watch.TerminalPace = time.Time{}, Gap{}
	if f.parameters.Known {
		f.lastATR = append(f.lastATR[:0], answer...)
	}
}

func (f *Framer) negotiate(pps atr.PPS, from Side) {
	if from == Card {
		f.parameters.Speed = pps.Speed()
		if speed := pps.Speed(); ChangesRate(speed) {
			f.unproven = &speed
		}
		f.parameters.Known = f.parameters.Known && pps.ChecksumOK() && pps.Speed().Valid()
	}
}

func (f *Framer) reportSkipped(where string, untilSessionEnds bool) {
	count := f.skipped.count
	if count == 0 {
		return
	}
	f.skipped.count = 0
	what := "1 byte that fits"
	if count > 1 {
		what = fmt.Sprintf("%d bytes that fit", count)
	}
	problem := fmt.Sprintf("skipped %s no whole command, block or ATR %s", what, where)
	if speed := f.unproven; speed != nil && untilSessionEnds {
		problem = fmt.Sprintf("%s (%s)", UnfollowedRate(*speed), problem)
	}
	f.damage(f.skipped.Place, problem)
}

// damage reports a loss and forgets what it may have changed.
func (f *Framer) damage(place Place, problem string) {
	f.loseTrack()
	f.deliverProblem(place, problem)
}

func (f *Framer) loseTrack() {
	f.link.forget()
	f.watch.last = time.Time{}
	f.damaged = true
	if f.mode.stage != running {
		f.parameters.Known = false // the PPS may be among what was lost
	}
}

func (f *Framer) deliverProblem(place Place, problem string) {
	unit := f.newUnit(Damage, place)
	unit.Problem = problem
	f.handle(unit)
}

func (f *Framer) deliverReport(place Place) {
	unit := f.newUnit(Transport, place)
	unit.Report = &f.report
	f.handle(unit)
}

func (f *Framer) newUnit(kind Kind, place Place) *Unit {
	u := &f.unit // filled field by field, which spares a copy
	u.Kind, u.Position, u.Time, u.AnswerTime, u.From = kind, place.Position, place.Time, time.Time{}, UnknownSide
	u.Data, u.Response, u.Problem, u.Report = nil, nil, "", nil
	return u
}

func (f *Framer) deliver(unit *Unit) {
	f.damaged = false
	f.handle(unit)
}
