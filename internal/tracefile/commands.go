package tracefile

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

const (
	headerSize         = 5
	extendedHeaderSize = 7
	statusSize         = 2
)

// commandQueue keeps command frames until the decoder delivers their exchange,
// so that they are written in their own form, odd lengths and all.
type commandQueue struct {
	frames []*capture.Frame // reused; those from first up to count are waiting
	first  int
	count  int
}

func (q *commandQueue) push(frame *capture.Frame) {
	if q.first > 0 {
		for i := q.first; i < q.count; i++ {
			q.frames[i-q.first], q.frames[i] = q.frames[i], q.frames[i-q.first]
		}
		q.first, q.count = 0, q.count-q.first
	}
	if q.count == len(q.frames) {
		q.frames = append(q.frames, &capture.Frame{})
	}
	kept := q.frames[q.count]
	data, response := kept.Data[:0], kept.Response[:0]
	*kept = *frame
	data, response = append(data, frame.Data...), append(response, frame.Response...)
	kept.Data, kept.Response = data, response
	q.count++
}

// oldest returns the frame that has waited longest, or nil.
func (q *commandQueue) oldest() *capture.Frame {
	if q.first == q.count {
		return nil
	}
	return q.frames[q.first]
}

// dropDamaged forgets the oldest frame if it is at the position of a problem.
func (q *commandQueue) dropDamaged(position capture.Position) {
	if frame := q.oldest(); frame != nil && frame.Position == position {
		q.first++
	}
}

// take returns the frame of a TPDU, or nil.
func (q *commandQueue) take(tpdu *decode.TPDU) *capture.Frame {
	for i := q.first; i < q.count; i++ {
		if holds(q.frames[i], tpdu) {
			q.first = i + 1
			return q.frames[i]
		}
	}
	return nil
}

// holds does not go by position alone, as one line of a log can hold several frames.
func holds(frame *capture.Frame, tpdu *decode.TPDU) bool {
	header := [...]byte{byte(tpdu.Class), tpdu.Instruction, tpdu.P1, tpdu.P2}
	if frame.Position != tpdu.Frame || !bytes.HasPrefix(frame.Data, header[:]) {
		return false
	}
	if frame.Kind == capture.TPDU {
		return len(frame.Data) == headerSize+statusSize || len(frame.Data) == headerSize+statusSize+int(tpdu.P3-1)+1
	}
	return max(len(frame.Response)-statusSize, 0) == len(tpdu.Received)
}

// fill replaces all data in a frame with that of its TPDU. Nothing of the
// original stays but header, lengths and status word.
func fill(frame *capture.Frame, tpdu *decode.TPDU) {
	if frame.Kind == capture.TPDU {
		body := frame.Data[headerSize : len(frame.Data)-statusSize]
		clear(body)
		copy(body, tpdu.Sent)
		copy(body, tpdu.Received)
		return
	}
	copy(frame.Response, tpdu.Received)
	if len(frame.Data) <= headerSize {
		return
	}
	body, lc, leSize := frame.Data[headerSize:], int(tpdu.P3), 1
	if lc == 0 && len(frame.Data) >= extendedHeaderSize {
		body, lc, leSize = frame.Data[extendedHeaderSize:], int(binary.BigEndian.Uint16(body)), 2
	}
	if len(body) == lc+leSize {
		body = body[:lc]
	}
	clear(body)
	copy(body, tpdu.Sent)
}

// frameOf makes the frame for a TPDU or APDU that was found in raw bytes.
func frameOf(x *decode.Exchange, tpdu *decode.TPDU, last bool) *capture.Frame {
	frame := &capture.Frame{
		Kind: capture.Pair, Time: tpdu.Time, Withheld: last && x.Ending == decode.Withheld && !x.Masked.Any(),
		Data: []byte{byte(tpdu.Class), tpdu.Instruction, tpdu.P1, tpdu.P2, tpdu.P3},
	}
	if last {
		frame.AnswerTime = x.End
	}
	// Only an APDU has an Le that is not its P3.
	le := decode.NoLe
	if tpdu.Frame == x.Frame {
		le = x.Le
	}
	if len(tpdu.Sent) > math.MaxUint8 || le > math.MaxUint8+1 {
		frame.Data = appendExtendedBody(frame.Data[:headerSize-1], tpdu.Sent, le)
	} else if frame.Data = append(frame.Data, tpdu.Sent...); len(tpdu.Sent) > 0 && le != decode.NoLe {
		frame.Data = append(frame.Data, byte(le))
	}
	if tpdu.Status != 0 {
		frame.Response = binary.BigEndian.AppendUint16(append(frame.Response, tpdu.Received...), uint16(tpdu.Status))
	}
	return frame
}

func appendExtendedBody(command, data []byte, le int) []byte {
	command = append(command, 0)
	if len(data) > 0 {
		command = append(binary.BigEndian.AppendUint16(command, uint16(len(data))), data...)
	}
	if le != decode.NoLe {
		command = binary.BigEndian.AppendUint16(command, uint16(le))
	}
	return command
}
