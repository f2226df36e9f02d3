// Package wire finds the ATRs, PPS exchanges, T=0 commands and T=1 blocks in
// the bytes of a card's I/O line (TS 102 221 clause 7.2).
//
// The line has no delimiters, so a lost byte can leave something that parses
// and is wrong. A piece is therefore believed only if what follows it begins
// where it ends; all else is skipped and reported as damage.
package wire

import "time"

// Side is the sender of a byte.
type Side uint8

// The senders.
const (
	UnknownSide Side = iota
	Terminal
	Card
	sideCount
)

// Other returns the receiver of what s sends.
func (s Side) Other() Side { return [...]Side{UnknownSide, Card, Terminal}[s] }

// Place is where and when a byte was recorded.
type Place struct {
	Position int64
	Time     time.Time // zero if the input has no times
}

// Chunk is a run of bytes from the line. It may begin and end anywhere.
type Chunk struct {
	Place
	From Side
	Data []byte
}

// Options describe the chunks of an input.
type Options struct {
	// ByteOffsets: Position is that of a chunk's first byte and grows by one
	// with each byte. Otherwise the bytes of a chunk share it.
	ByteOffsets bool
	// ByteTimes: each chunk is one byte with its own time.
	ByteTimes bool
}

// Kind says what a unit holds.
type Kind uint8

// The kinds of unit.
const (
	// TPDU is a T=0 header, data and status word in Data; who sent the data is
	// not known.
	TPDU Kind = iota + 1
	// Pair is a T=0 command, or an APDU that T=1 carried, in Data and its
	// answer, if any, in Response.
	Pair
	// ATR is an answer to reset in Data.
	ATR
	// PPS is a request or a response in Data.
	PPS
	// Damage stands for bytes that made no sense; Problem says what was skipped.
	Damage
	// Transport carries a Report on how a command or a block crossed the line.
	Transport
)

// Unit is one thing found on the line. It and all it points to are valid only
// during the call that delivers it.
type Unit struct {
	Kind Kind
	Place
	AnswerTime     time.Time // of the status word
	From           Side      // of a PPS
	Data, Response []byte
	Problem        string
	Report         *Report
}
