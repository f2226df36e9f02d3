package tracefile

import (
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
)

// Editor sees the events of one slot before they are written. It may change the
// bytes of an event in place, and the text of a problem. What it returns is
// written as comments on the event's first frame.
type Editor func(*decode.Event) (comments []string)

// Copy writes the traffic of source again. Only what decodes is copied: a
// damaged frame becomes a description of the damage, and raw bytes become the
// TPDUs or APDUs in them. editorFor is asked once for each slot.
func Copy(source capture.Source, start func(capture.Sight) Writer, editorFor func(capture.Slot) Editor) error {
	out := &output{source: source, start: start}
	copiers := map[capture.Slot]*copier{}
	for out.err == nil {
		frame, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		c, seen := copiers[frame.Slot]
		if !seen {
			c = newCopier(frame.Slot, source.Sight(), editorFor(frame.Slot), out)
			copiers[frame.Slot] = c
		}
		if frame.Kind == capture.Damage && frame.Slot == 0 {
			// Damage that names no slot concerns all, and is written once.
			for _, slot := range slices.Sorted(maps.Keys(copiers))[1:] {
				copiers[slot].decoder.Feed(frame)
				copiers[slot].problem.Kind, copiers[slot].last = 0, capture.Damage
			}
		}
		c.feed(frame)
	}
	for _, slot := range slices.Sorted(maps.Keys(copiers)) {
		copiers[slot].close()
	}
	return out.err
}

// OnlySlot leaves out the traffic of all other slots, unless slot is 0. An input
// without slots has one card, which is the first.
func OnlySlot(source capture.Source, slot capture.Slot) capture.Source {
	if slot == 0 {
		return source
	}
	return &slotFilter{source, slot}
}

type slotFilter struct {
	capture.Source
	slot capture.Slot
}

func (s *slotFilter) Next() (*capture.Frame, error) {
	for {
		frame, err := s.Source.Next()
		if err != nil || max(frame.Slot, 1) == s.slot || frame.Slot == 0 && frame.Kind == capture.Damage {
			return frame, err
		}
	}
}

// output is the writer that all slots share, with its first error.
type output struct {
	source capture.Source
	start  func(capture.Sight) Writer
	writer Writer
	err    error
	// midBlocks: the trace starts amid T=1 blocks. Without an ATR to say so, a
	// reader would hold their APDUs to the rules of T=0.
	midBlocks bool
}

func (o *output) write(frame *capture.Frame, comments []string) {
	if o.writer == nil {
		sight := o.source.Sight()
		sight.Transport = sight.Transport && !o.midBlocks
		o.writer = o.start(sight)
	}
	if o.err == nil {
		o.err = o.writer.WriteFrame(frame, comments...)
	}
}

// copier turns the events of one slot back into frames.
type copier struct {
	slot     capture.Slot
	edit     Editor
	out      *output
	decoder  *decode.Decoder
	commands commandQueue
	last     capture.Kind // of the frame last written

	// problem is held back with its comments until the next event shows whether
	// the decoder will find it again by itself.
	problem         capture.Frame
	problemComments []string
}

func newCopier(slot capture.Slot, sight capture.Sight, edit Editor, out *output) *copier {
	c := &copier{slot: slot, edit: edit, out: out}
	c.decoder = decode.NewDecoder(sight, c.handle)
	return c
}

func (c *copier) feed(frame *capture.Frame) {
	if frame.Kind == capture.TPDU || frame.Kind == capture.Pair {
		c.commands.push(frame)
	}
	c.decoder.Feed(frame)
	if frame.Kind == capture.Damage {
		c.releaseProblem()
	}
}

func (c *copier) close() {
	c.decoder.Close()
	c.releaseProblem()
}

func (c *copier) releaseProblem() {
	if c.problem.Kind != 0 {
		c.commands.dropDamaged(c.problem.Position)
		c.write(&c.problem, c.problemComments)
		c.problem.Kind = 0
	}
}

func (c *copier) write(frame *capture.Frame, comments []string) {
	frame.Slot, c.last = c.slot, frame.Kind
	c.out.write(frame, comments)
}

func (c *copier) handle(event *decode.Event) {
	if event.Kind == decode.TransportEvent {
		c.out.midBlocks = event.Wire.Protocol == atr.T1
		return
	}
	comments := c.edit(event)
	if c.explainsProblem(event) {
		c.problem.Kind, comments = 0, append(c.problemComments, comments...)
	}
	c.releaseProblem()
	switch event.Kind {
	case decode.ExchangeEvent:
		c.writeExchange(event.Exchange, comments)
	case decode.ResetEvent:
		c.writeReset(event, comments)
	case decode.PPSEvent:
		c.write(&capture.Frame{Kind: capture.PPS, Time: event.Time, From: capture.Terminal, Data: event.PPS.Request}, comments)
		if len(event.PPS.Response) > 0 {
			c.write(&capture.Frame{Kind: capture.PPS, Time: event.Time, From: capture.Card, Data: event.PPS.Response}, nil)
		}
	case decode.PowerOffEvent:
		c.write(&capture.Frame{Kind: capture.PowerOff, Time: event.Time, Supply: event.Supply}, comments)
	case decode.ProblemEvent:
		c.problem = capture.Frame{Kind: capture.Damage, Position: event.Frame, Time: event.Time, Problem: event.Problem}
		c.problemComments = slices.Clone(comments)
	}
}

// explainsProblem reports whether the held problem is about a sound frame,
// which shows that others are missing and will show it again.
func (c *copier) explainsProblem(event *decode.Event) bool {
	if c.problem.Kind == 0 || event.Kind != decode.ExchangeEvent || event.Frame != c.problem.Position {
		return false
	}
	frame := c.commands.oldest()
	return frame == nil || holds(frame, &event.Exchange.TPDUs[0])
}

func (c *copier) writeReset(event *decode.Event, comments []string) {
	answered := len(event.Reset.ATR) > 0
	if c.last == capture.Reset { // or the two would count as one
		c.write(&capture.Frame{Kind: capture.ATR, Time: event.Time}, nil)
	}
	if !answered || event.Reset.Kind != capture.UnknownReset {
		c.write(&capture.Frame{Kind: capture.Reset, Time: event.Time, Reset: event.Reset.Kind}, comments)
		comments = nil
	}
	if answered {
		c.write(&capture.Frame{Kind: capture.ATR, Time: event.Time, Data: event.Reset.ATR}, comments)
	}
}

// Spread gives the TPDUs of an exchange the bytes that an editor has left in the exchange itself.
func Spread(x *decode.Exchange) {
	response := x.Response
	for i := range x.TPDUs {
		tpdu := &x.TPDUs[i]
		tpdu.Received, response = response[:len(tpdu.Received)], response[len(tpdu.Received):]
		if len(tpdu.Sent) > 0 {
			tpdu.Sent = x.Data
		}
	}
}

func (c *copier) writeExchange(x *decode.Exchange, comments []string) {
	Spread(x)
	for i, tpdu := range x.TPDUs {
		frame := c.commands.take(&tpdu)
		if frame == nil {
			frame = frameOf(x, &tpdu, i == len(x.TPDUs)-1)
		} else {
			fill(frame, &tpdu)
		}
		frame.Masked = capture.Mask{Data: x.Masked.Data && len(tpdu.Sent) > 0, Response: x.Masked.Response && len(tpdu.Received) > 0}
		frame.Replaced = x.Replaced && i == 0
		c.write(frame, comments)
		comments = nil
	}
}
