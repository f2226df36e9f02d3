package decode

import (
	"bytes"

	"github.com/tracecheck/tracecheck/capture"
)

const (
	filler = 0xFF
	// minFiller is the fewest bytes of FF that tell a mask from a value.
	minFiller = 4

	storeData = 0xE2
)

// maskFinder knows a logger's masks by their look. Most stand where no card or
// terminal would send FF. In a file that may as well be blank it takes more:
// see hidesFile.
type maskFinder struct {
	selections [Channels]selection
	// proven: the logger has shown a mask that can be nothing else.
	proven bool
	// written: the terminal has written to a private file, so that is not blank.
	written bool
}

// findMasks completes what the input itself says of the finished exchange.
func (d *Decoder) findMasks() {
	x := &d.exchange
	if x.Relay != nil {
		d.masks.selections[x.Channel] = selection{}
	} else if d.sight.Masking != capture.NeverMasks {
		d.masks.find(x, d.sight.Masking)
	}
	// Without its challenge, an authentication result tells no more than a masked one.
	if (x.Masked.Response || x.Masked.Data && x.Command == Authenticate) && x.Ending == Complete {
		x.Ending = Withheld
	}
}

func (m *maskFinder) find(x *Exchange, habit capture.Masking) {
	var found capture.Mask
	switch x.Command {
	case Select:
		m.selections[x.Channel].follow(x)
	case ReadBinary, ReadRecord, UpdateBinary, UpdateRecord:
		found = m.hidesFile(x, habit)
	default:
		found = hidesPayload(x)
		m.proven = m.proven || found.Any()
	}
	x.Masked.Data, x.Masked.Response = x.Masked.Data || found.Data, x.Masked.Response || found.Response
}

// hidesPayload allows for the tag, or tag and length, that a logger may keep.
func hidesPayload(x *Exchange) capture.Mask {
	switch {
	case x.Command == Authenticate:
		return capture.Mask{Data: fillerAfter(x.Data, 1), Response: fillerAfter(x.Response, 2)}
	case x.Command == GetIdentity:
		return capture.Mask{Response: fillerAfter(x.Response, 3)}
	case x.Command == Envelope:
		masked := fillerAfter(x.Data, envelopeOpening(x.Data))
		return capture.Mask{Data: masked, Response: masked && fillerAfter(x.Response, 1)}
	case x.Command.IsPIN():
		return capture.Mask{Data: fillerAfter(x.Data, 0)}
	case x.Instruction == storeData && x.Class.family() == etsiFamily:
		masked := fillerAfter(x.Data, 1) || isFiller(x.Data)
		return capture.Mask{Data: masked, Response: fillerAfter(x.Response, 1) || isFiller(x.Response)}
	case x.Command == GetResponse: // of a command that the log has lost
		return capture.Mask{Response: fillerAfter(x.Response, 1)}
	}
	return capture.Mask{}
}

// envelopeOpening measures tag, length and device identities (TS 102 223 clause 7.1).
func envelopeOpening(data []byte) int {
	const longLength, identitiesSize = 0x81, 4
	if len(data) > 1 && data[1] == longLength {
		return 3 + identitiesSize
	}
	return 2 + identitiesSize
}

func fillerAfter(data []byte, kept int) bool {
	return len(data) >= kept+minFiller && isFiller(data[kept:])
}

func isFiller(data []byte) bool {
	return len(data) > 0 && data[0] == filler && bytes.Count(data, []byte{filler}) == len(data)
}

// hidesFile takes FF for a mask in the files that loggers hide, if the logger is
// known to mask or the file is known not to be blank. A write of FF may also be
// a wipe; to take that for a mask costs only the knowledge of the content.
func (m *maskFinder) hidesFile(x *Exchange, habit capture.Masking) capture.Mask {
	writes := x.Command == UpdateBinary || x.Command == UpdateRecord
	file := m.selections[x.Channel].target(x)
	switch {
	case file == nil:
		return capture.Mask{}
	case file.identity:
		return capture.Mask{Response: m.proven && isFiller(x.Response)}
	case writes:
		m.written = true
		return capture.Mask{Data: isFiller(x.Data) || isFillerButLast(x.Data)}
	}
	suspect := habit == capture.OftenMasks || m.proven || m.written
	return capture.Mask{Response: suspect && isFiller(x.Response) || isFillerButLast(x.Response)}
}

// isFillerButLast holds for a location that would be "updated" and name no network.
func isFillerButLast(data []byte) bool {
	last := len(data) - 1
	return last >= 2*minFiller && data[last] == 0 && isFiller(data[:last])
}
