package capture

import "time"

// Position locates a frame in its input: the packet number in a capture (as
// Wireshark counts), the line number in a log, or the byte offset in a raw
// stream.
type Position int64

// Slot is a modem's card slot, counted from 1. It is 0 in an input without slots.
type Slot int

// Kind says what a frame holds.
type Kind uint8

// The kinds of frame.
const (
	// TPDU is header, data and status word in Data, with nothing to say which
	// side sent the data. Its shape has not been checked.
	TPDU Kind = iota + 1
	// Pair is a command in Data and the answer, status word last, in Response.
	// It is either one T=0 TPDU or a whole APDU. Response is empty if the
	// input shows no answer.
	Pair
	// ATR is an answer to reset in Data. Without Data it says that the card left
	// the reset unanswered, so that the next Reset frame is another reset.
	ATR
	// Reset is a reset or power-up. An ATR frame may follow.
	Reset
	// PPS is a PPS request or response in Data.
	PPS
	// Wire is a run of bytes from the I/O line, procedure bytes included.
	Wire
	// Damage is traffic that was lost or could not be read; Problem says why.
	Damage
	// PowerOff says that the terminal does not power the card; Supply says more.
	PowerOff
)

// Supply says in what way a card is without power.
type Supply uint8

// The ways to be without power.
const (
	// PowerRemoved: the terminal switched off a card that had power.
	PowerRemoved Supply = iota
	// NeverPowered: the input ends and has shown neither power nor clock.
	NeverPowered
	// NeverClocked: the input ends and has shown power but no clock.
	NeverClocked
)

var supplyTexts = [...]string{
	PowerRemoved: "the terminal removed power",
	NeverPowered: "the terminal never gave the card power or clock",
	NeverClocked: "the terminal gave the card power but never a clock",
}

func (s Supply) String() string { return supplyTexts[min(s, NeverClocked)] }

// Mask says where a logger has put filler in place of the real bytes. Their
// number is right, and the first few, such as a tag, may be real.
type Mask struct {
	Data, Response bool
}

// Any reports whether something is masked.
func (m Mask) Any() bool { return m.Data || m.Response }

// Side is the sender of a frame.
type Side uint8

// The senders.
const (
	UnknownSide Side = iota
	Terminal
	Card
)

// ResetKind tells a cold reset from a warm one.
type ResetKind uint8

// The kinds of reset.
const (
	UnknownReset ResetKind = iota
	ColdReset
	WarmReset
	// ToolReset, cold or warm, is made by a tool at a card reader. That resets the
	// card whenever it is run or told to, so many of them are no sign of trouble.
	ToolReset
)

// Frame is one unit of an input. It and its byte slices are valid until the
// source's next frame is read.
type Frame struct {
	Position Position
	// Time is zero if the input has no times. AnswerTime is set only where the
	// input times the answer of a Pair apart from its command.
	Time, AnswerTime time.Time
	Slot             Slot
	Kind             Kind
	From             Side      // of PPS and Wire frames
	Reset            ResetKind // of Reset frames; an ATR frame may say ToolReset
	Supply           Supply    // of PowerOff frames
	// Masked is set where the input itself says so. Package decode also knows
	// a mask by its look.
	Masked Mask
	// Replaced: redaction has put random bytes in place of the file content in this command or its answer.
	Replaced bool
	// Withheld marks a Pair whose response data, or whole answer, the logger
	// left out.
	Withheld bool
	// Stalled marks a Pair whose header the card acknowledged, and whose data
	// the terminal never sent.
	Stalled bool
	// Relay is set on a Pair that a modem has answered in the card's place.
	Relay    *Relay
	Data     []byte
	Response []byte
	// Problem describes a Damage frame without quoting its bytes, which may be
	// secret.
	Problem string
}

// Sight says what a source is able to show. Rules use it to tell "did not
// happen" from "cannot be seen".
type Sight struct {
	// Transport: each frame is what crossed the I/O line, so 61xx, 6Cxx and
	// GET RESPONSE are not hidden by a driver.
	Transport bool
	// WireBytes: procedure bytes and T=1 blocks are shown.
	WireBytes bool
	// ByteTimes: every byte has its own time.
	ByteTimes bool
	// ByteOffsets: positions count the bytes of the stream, so that of a Wire
	// frame is the position of its first byte only.
	ByteOffsets bool
	// Resets: every reset is shown.
	Resets bool
	// PPS: protocol and parameter selection is shown.
	PPS bool
	// AllTraffic: nobody else talks to the card out of view.
	AllTraffic bool
	// MayDrop: the recorder can lose frames without saying so, as sniffers do.
	MayDrop bool
	// Masking: whether the recorder replaces private bytes with FF.
	Masking Masking
	// Guessed: no grammar fitted, and the traffic was found by its shape. Any
	// frame may be misread.
	Guessed bool
}

// Masking is a recorder's habit of replacing private bytes with FF.
type Masking uint8

// The habits.
const (
	// MayMask: the input may have been converted from a modem's log.
	MayMask Masking = iota
	// NeverMasks: a sniffer or a card reader's tool, whose FF is real.
	NeverMasks
	// OftenMasks: a modem's own log.
	OftenMasks
)

// The problems that concern a whole recording, and not only the place where they show.
const (
	MixedCards      = "the recording seems to mix two slots or readers, so answers cannot be matched with commands; record one at a time"
	CutBySnapLength = "the capture's snap length cut the packet short; record again with -s 0"
)

// Source is a stream of frames.
type Source interface {
	// Next returns the next frame, or io.EOF after the last. An input that is
	// cut short ends with a Damage frame and then io.EOF.
	Next() (*Frame, error)
	// Format names the input format.
	Format() Format
	// Sight is settled once Next has returned for the first time.
	Sight() Sight
}
