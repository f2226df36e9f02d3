package decode

import (
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// Header is the first four bytes of a command.
type Header struct {
	Class       Class
	Instruction byte
	P1, P2      byte
}

// Ending says how much of an exchange's answer the trace shows.
type Ending uint8

// The ways an exchange ends.
const (
	// Complete: the status word and all response data are known.
	Complete Ending = iota
	// Unfetched: the card ran the command and announced data that the terminal
	// did not fetch in full. Response holds the part that was fetched.
	Unfetched
	// NotRepeated: the card answered 6Cxx and the terminal did not send the
	// command again.
	NotRepeated
	// Withheld: the logger left out the response data, or masked it. Status is 0
	// if it left that out too.
	Withheld
	// Unanswered: no status word followed the command.
	Unanswered
)

// NoLe is the Le of a command that states none.
const NoLe = -1

// Exchange is one command with its GET RESPONSEs and 6Cxx repeat joined.
type Exchange struct {
	Frame capture.Position // of the first header
	Slot  capture.Slot     // 0 if the input has no slots
	// End is when the answer was complete, or zero if the input does not time
	// that apart from the command.
	End time.Time

	Header
	Command Command
	Channel Channel
	// Lc is the announced length of the command data. Data is empty although
	// Lc is not 0 if the card refused the command at its header.
	Lc   int
	Data []byte
	// Le is the number of bytes asked for, after any 6Cxx repeat, with 00 read
	// as 256; or NoLe.
	Le int
	// Extended reports that Lc or Le has the long form of ISO/IEC 7816-4.
	Extended bool

	Response []byte
	// Status is the result of the command: the last status word, or the
	// warning that came before the GET RESPONSE (TS 102 221 annex C.1.7).
	Status Status
	Ending Ending
	// Masked says whether Data or Response holds a logger's filler. What the
	// logger kept, such as the tag DB of an authentication, is still in place.
	Masked capture.Mask
	// Replaced: the file content is redaction's, which keeps what is equal but not how it is coded.
	Replaced bool
	// Stalled: the card acknowledged the header and the terminal never sent its
	// data. The exchange is Unanswered, but not by the card's fault.
	Stalled bool
	// Relay is set if the answer is a modem's word, or its refusal. No rule judges such an exchange.
	Relay *capture.Relay

	// TPDUs are the frames that make up the exchange. On an input that hides
	// the transport each is a whole APDU.
	TPDUs []TPDU
}

// TPDU is one header with the data and the status word that followed it.
type TPDU struct {
	Frame capture.Position
	Time  time.Time
	Header
	P3             byte
	Sent, Received []byte // by the terminal; from the card
	Status         Status
}

// Clone returns a copy that stays valid when the decoder moves on.
func (x *Exchange) Clone() *Exchange {
	clone := *x
	clone.Data, clone.Response, clone.TPDUs = slices.Clone(x.Data), slices.Clone(x.Response), slices.Clone(x.TPDUs)
	for i := range clone.TPDUs {
		tpdu := &clone.TPDUs[i]
		tpdu.Sent, tpdu.Received = slices.Clone(tpdu.Sent), slices.Clone(tpdu.Received)
	}
	return &clone
}

// Succeeded reports whether the card ran the command without warning or error.
func (x *Exchange) Succeeded() bool { return x.Status.Success() }

// Refused reports whether the card answered with an error.
func (x *Exchange) Refused() bool { return x.Status.Refusal() }

// RefusedAtHeader reports whether the card answered before the command data was sent.
func (x *Exchange) RefusedAtHeader() bool { return x.Lc > 0 && len(x.Data) == 0 }
