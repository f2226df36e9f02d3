package decode

import (
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/wire"
)

// wireInput is the decoder's state for inputs that show the bytes of the I/O line.
type wireInput struct {
	framer    *wire.Framer
	framed    capture.Frame
	transport Event
}

// feedFramer passes wire bytes to the framer. Any other frame makes it deliver
// what it holds, so that events stay in order.
func (d *Decoder) feedFramer(frame *capture.Frame) {
	if d.framer == nil {
		d.framer = wire.NewFramer(wire.Options{ByteOffsets: d.sight.ByteOffsets, ByteTimes: d.sight.ByteTimes}, d.takeUnit)
	}
	place := wire.Place{Position: int64(frame.Position), Time: frame.Time}
	switch frame.Kind {
	case capture.Wire:
		d.framer.Feed(wire.Chunk{Place: place, From: wire.Side(frame.From), Data: frame.Data})
	case capture.Reset, capture.ATR:
		d.framer.Reset(frame.Data, place.Position)
	case capture.PPS:
		d.framer.PPS(frame.Data, wire.Side(frame.From))
	case capture.Damage:
		d.framer.Interrupt()
	case capture.TPDU, capture.Pair, capture.PowerOff:
		d.framer.Flush()
		d.event.Wire = nil
	}
}

// takeUnit hands what the framer found to the joiner.
func (d *Decoder) takeUnit(u *wire.Unit) {
	position := capture.Position(u.Position)
	if u.Kind == wire.Transport {
		d.releaseHeld()
		d.event.Wire = u.Report
		d.transport.Kind, d.transport.Frame, d.transport.Time, d.transport.Wire = TransportEvent, position, u.Time, u.Report
		d.transport.ClockShift = d.clock.shift
		d.emit(&d.transport)
		return
	}
	frame := &d.framed
	frame.Position, frame.Time, frame.AnswerTime = position, u.Time, u.AnswerTime
	frame.From, frame.Data, frame.Response, frame.Problem = capture.Side(u.From), u.Data, u.Response, u.Problem
	if !u.AnswerTime.After(u.Time) {
		frame.AnswerTime = time.Time{}
	}
	switch u.Kind {
	case wire.TPDU:
		frame.Kind = capture.Pair
		frame.Data, frame.Response = splitAtAnswer(u.Data)
	case wire.Pair:
		frame.Kind = capture.Pair
	case wire.ATR:
		frame.Kind = capture.ATR
	case wire.PPS:
		frame.Kind = capture.PPS
	default:
		frame.Kind = capture.Damage
	}
	d.dispatch(frame)
}

// splitAtAnswer cuts a TPDU whose framing the procedure bytes have proved.
// Only a card sends data after a P3 of 00.
func splitAtAnswer(tpdu []byte) (command, answer []byte) {
	end := len(tpdu) - statusSize
	if tpdu[headerSize-1] == 0 || readHeader(tpdu).dataFromCard() {
		end = headerSize
	}
	return tpdu[:end], tpdu[end:]
}
