package decode

import (
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// Decoder turns the frames of one card slot into events.
type Decoder struct {
	sight  capture.Sight
	handle func(*Event)
	event  Event
	slot   capture.Slot
	joiner
	wireInput
	masks     maskFinder
	clock     clock
	crossings crossings

	// held is a reset that waits for its ATR, or a PPS request for its response.
	held       Event
	ppsRequest []byte
}

// NewDecoder returns a decoder that calls handle for each event, in order.
func NewDecoder(sight capture.Sight, handle func(*Event)) *Decoder {
	return &Decoder{sight: sight, handle: handle}
}

// Feed takes the next frame. An exchange is delivered as soon as no further
// frame can belong to it.
func (d *Decoder) Feed(frame *capture.Frame) {
	if frame.Slot != 0 {
		d.slot = frame.Slot
	}
	if frame.Kind == capture.Wire || d.sight.WireBytes || d.framer != nil {
		d.feedFramer(frame)
	}
	d.dispatch(frame)
}

func (d *Decoder) dispatch(frame *capture.Frame) {
	at := d.clock.follow(frame)
	switch frame.Kind {
	case capture.TPDU, capture.Pair:
		d.feedCommand(frame)
	case capture.Reset:
		d.feedReset(frame)
	case capture.ATR:
		d.feedATR(frame)
	case capture.PPS:
		d.feedPPS(frame)
	case capture.Damage:
		d.reportProblem(frame.Position, at, frame.Problem)
	case capture.PowerOff:
		d.flush()
		d.emit(&Event{Kind: PowerOffEvent, Frame: frame.Position, Time: at, ClockShift: d.clock.shift, Supply: frame.Supply})
	}
}

// Close delivers what was still waiting for a further frame.
func (d *Decoder) Close() {
	if d.framer != nil {
		d.framer.Close()
	}
	d.flush()
}

func (d *Decoder) flush() {
	d.releaseHeld()
	d.finishExchange()
}

func (d *Decoder) releaseHeld() {
	if d.held.Kind != 0 {
		d.emit(&d.held)
		d.held = Event{}
	}
}

func (d *Decoder) reportProblem(frame capture.Position, at time.Time, problem string) {
	d.flush()
	d.unbroken, d.abandoned = false, false
	d.emit(&Event{Kind: ProblemEvent, Frame: frame, Time: at, ClockShift: d.clock.shift, Problem: problem})
}

// interrupt does what a Damage frame does, but leaves the report to another decoder.
func (d *Decoder) interrupt() {
	if d.framer != nil {
		d.framer.Interrupt()
	}
	d.flush()
	d.unbroken, d.abandoned = false, false
}

func (d *Decoder) emit(event *Event) {
	event.Slot = d.slot
	d.handle(event)
}

func (d *Decoder) feedCommand(frame *capture.Frame) {
	d.releaseHeld()
	var u unit
	u.Frame, u.Time, u.le = frame.Position, frame.Time, NoLe
	u.masked, u.stalled, u.replaced = frame.Masked, frame.Stalled, frame.Replaced
	var problem string
	if frame.Kind == capture.TPDU {
		problem = u.splitTPDU(frame.Data)
	} else {
		problem = u.splitPair(frame)
	}
	if problem != "" {
		d.reportProblem(frame.Position, frame.Time, problem)
		return
	}
	answered := frame.AnswerTime
	if !answered.IsZero() && isJump(frame.Time, answered) {
		answered = time.Time{}
	}
	d.join(&u, answered)
}

// feedReset holds a reset back, so that with its ATR it counts once.
func (d *Decoder) feedReset(frame *capture.Frame) {
	if d.held.Kind != ResetEvent {
		d.flush()
		d.started, d.unbroken, d.abandoned = true, true, false
		d.held = Event{Kind: ResetEvent, Frame: frame.Position, Time: frame.Time, ClockShift: d.clock.shift}
	}
	if d.held.Reset.Kind != capture.ColdReset && frame.Reset != capture.UnknownReset {
		d.held.Reset.Kind = frame.Reset
	}
}

func (d *Decoder) feedATR(frame *capture.Frame) {
	d.feedReset(frame)
	d.held.Frame, d.held.Reset.ATR = frame.Position, frame.Data
	d.releaseHeld()
}

func (d *Decoder) feedPPS(frame *capture.Frame) {
	if d.held.Kind == PPSEvent && frame.From != capture.Terminal {
		d.held.PPS.Response = frame.Data
		d.releaseHeld()
		return
	}
	d.flush()
	if frame.From == capture.Card {
		d.reportProblem(frame.Position, frame.Time, "a PPS response has no request before it")
		return
	}
	d.ppsRequest = append(d.ppsRequest[:0], frame.Data...)
	d.held = Event{Kind: PPSEvent, Frame: frame.Position, Time: frame.Time, ClockShift: d.clock.shift, PPS: PPS{Request: d.ppsRequest}}
}
