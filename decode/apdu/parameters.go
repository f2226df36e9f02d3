// Package apdu reads the parameters of the commands of TS 102 221 clause 11.
// A function that takes only a header does not check that it is that of the
// command it names, and none checks that a command is well formed.
package apdu

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Method is how SELECT, DEACTIVATE FILE and ACTIVATE FILE name a file: their P1.
type Method byte

// The methods (TS 102 221 table 11.1).
const (
	ByID     Method = 0x00
	ByChild  Method = 0x01
	ByParent Method = 0x03
	ByAID    Method = 0x04
	FromMF   Method = 0x08
	FromHere Method = 0x09
)

// IsPath reports selection by path.
func (m Method) IsPath() bool { return m == FromMF || m == FromHere }

// The values of P2 that say what SELECT and STATUS are to return.
const (
	SelectFCP     = 0x04
	StatusFCP     = 0x00
	StatusAID     = 0x01 // the DF name of the current application
	ReturnNothing = 0x0C // in both commands
)

// WantsFCP reports a SELECT or STATUS that asks for an FCP. It looks at
// neither class nor answer: a 2G STATUS counts too, though it returns no FCP.
func WantsFCP(x *decode.Exchange) bool {
	return x.Command == decode.Select && x.P2&0x1C == SelectFCP ||
		x.Command == decode.GetStatus && x.P2 == StatusFCP
}

// Terminates reports a SELECT that ends an application's session.
func Terminates(h decode.Header) bool { return Method(h.P1) == ByAID && h.P2&0x60 == 0x40 }

// Occurrence says which of the applications that match a partial AID is meant.
type Occurrence byte

// The occurrences (TS 102 221 table 11.2).
const (
	FirstMatch Occurrence = iota
	LastMatch
	NextMatch
	PreviousMatch
)

// OccurrenceOf reads P2 of a SELECT by AID.
func OccurrenceOf(h decode.Header) Occurrence { return Occurrence(h.P2 & 0x03) }

// Mode is how a command addresses a record.
type Mode uint8

// The modes (TS 102 221 table 11.11).
const (
	NoMode   Mode = iota // P2 holds no mode that the standard defines
	Absolute             // the record whose number is P1
	Current              // coded like Absolute, with P1 00
	Next
	Previous
)

func (m Mode) String() string {
	return [...]string{"no mode", "ABSOLUTE", "CURRENT", "NEXT", "PREVIOUS"}[m]
}

// MovesPointer reports NEXT and PREVIOUS.
func (m Mode) MovesPointer() bool { return m >= Next }

func numberedMode(p1 byte) Mode {
	if p1 == 0 {
		return Current
	}
	return Absolute
}

// RecordMode reads the mode of READ RECORD and UPDATE RECORD.
func RecordMode(h decode.Header) Mode {
	switch h.P2 & 0x07 {
	case 0x02:
		return Next
	case 0x03:
		return Previous
	case 0x04:
		return numberedMode(h.P1)
	}
	return NoMode
}

// SFI returns the short identifier by which a command selects its file, or fcp.NoSFI
// if it names none. A malformed command can give one that is not Valid.
func SFI(command decode.Command, h decode.Header) fcp.SFI {
	switch command {
	case decode.ReadBinary, decode.UpdateBinary, decode.Increase:
		if h.P1&0x80 != 0 && !h.Class.GSM() {
			return fcp.SFI(h.P1 & 0x1F)
		}
	case decode.ReadRecord, decode.UpdateRecord, decode.SearchRecord:
		if !h.Class.GSM() {
			return fcp.SFI(h.P2 >> 3)
		}
	case decode.RetrieveData, decode.SetData:
		return fcp.SFI(h.P2 & 0x1F)
	}
	return fcp.NoSFI
}

// Offset reads the offset of READ BINARY and UPDATE BINARY.
func Offset(h decode.Header) int {
	if h.P1&0x80 != 0 && !h.Class.GSM() {
		return int(h.P2)
	}
	return int(h.P1)<<8 | int(h.P2)
}

// Operation returns the operation whose access condition governs a command. It
// reports false for a command that does not work on an EF.
func Operation(command decode.Command) (operation fcp.Operation, onEF bool) {
	switch command {
	case decode.ReadBinary, decode.ReadRecord, decode.SearchRecord, decode.RetrieveData:
		return fcp.Read, true
	case decode.UpdateBinary, decode.UpdateRecord, decode.SetData:
		return fcp.Update, true
	case decode.Increase:
		return fcp.Increase, true
	case decode.DeactivateFile:
		return fcp.Deactivate, true
	case decode.ActivateFile:
		return fcp.Activate, true
	}
	return 0, false
}

// Block says which part of an object RETRIEVE DATA or SET DATA carries.
type Block byte

// The blocks (TS 102 221 table 11.35).
const (
	NextBlock     Block = 0x00
	RepeatedBlock Block = 0x40
	FirstBlock    Block = 0x80
)

// BlockOf reads P2 of RETRIEVE DATA and SET DATA. The reserved coding gives
// none of the named blocks.
func BlockOf(h decode.Header) Block { return Block(h.P2 & 0xC0) }

// The values of P1 in MANAGE CHANNEL and SUSPEND UICC.
const (
	OpenChannel  = 0x00
	CloseChannel = 0x80
	Suspend      = 0x00
	Resume       = 0x01
)

// Replacement returns the key that DISABLE PIN puts in the PIN's place. The
// key means nothing unless replaces is true.
func Replacement(h decode.Header) (key fcp.Key, replaces bool) {
	return fcp.Key(h.P1 & 0x1F), h.P1&0x80 != 0
}

// SecretSize is the length of a PIN or unblock code in a command, padding included.
const SecretSize = 8
