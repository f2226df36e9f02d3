// Package apdu reads the parameters of the commands of TS 102 221 clause 11,
// and tells which commands are malformed whatever state the card is in.
package apdu

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Method is how SELECT, DEACTIVATE FILE and ACTIVATE FILE name a file: their P1.
type Method byte

// The methods (TS 102 221 table 11.1).
const (
	ByID       Method = 0x00
	ByChild    Method = 0x01
	ByParent   Method = 0x03
	ByAID      Method = 0x04
	FromMF     Method = 0x08
	FromHere   Method = 0x09
	maxAIDSize        = 16
)

// IsPath reports selection by path.
func (m Method) IsPath() bool { return m == FromMF || m == FromHere }

// The values of P2 that ask SELECT and STATUS for a response.
const (
	SelectFCP     = 0x04
	StatusFCP     = 0x00
	StatusAID     = 0x01
	ReturnNothing = 0x0C
)

// WantsFCP reports a SELECT or STATUS that asks for an FCP.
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
)

// OccurrenceOf reads P2 of a SELECT by AID.
func OccurrenceOf(h decode.Header) Occurrence { return Occurrence(h.P2 & 0x03) }

// Mode is how a command addresses a record.
type Mode uint8

// The modes (TS 102 221 table 11.11).
const (
	NoMode Mode = iota
	Absolute
	Current
	Next
	Previous
)

func (m Mode) String() string {
	return [...]string{"no mode", "ABSOLUTE", "CURRENT", "NEXT", "PREVIOUS"}[m]
}

// UsesPointer reports a mode that depends on the record pointer.
func (m Mode) UsesPointer() bool { return m > Absolute }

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

// SFI returns the short identifier by which a command selects its file, or fcp.NoSFI.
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

// Operation returns what a command does to an EF, if it works on one.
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

// Fits reports whether a command works on files of a structure.
func Fits(command decode.Command, structure fcp.Structure) bool {
	switch command {
	case decode.ReadBinary, decode.UpdateBinary:
		return structure == fcp.Transparent
	case decode.ReadRecord, decode.UpdateRecord, decode.SearchRecord:
		return structure.HasRecords()
	case decode.Increase:
		return structure == fcp.Cyclic
	case decode.RetrieveData, decode.SetData:
		return structure == fcp.BERTLV
	}
	return true
}

// Block says which part of an object RETRIEVE DATA or SET DATA carries.
type Block byte

// The blocks (TS 102 221 table 11.35).
const (
	NextBlock     Block = 0x00
	RepeatedBlock Block = 0x40
	FirstBlock    Block = 0x80
)

// BlockOf reads P2 of RETRIEVE DATA and SET DATA.
func BlockOf(h decode.Header) Block { return Block(h.P2 & 0xC0) }

// The values of P1 in MANAGE CHANNEL and SUSPEND UICC.
const (
	OpenChannel  = 0x00
	CloseChannel = 0x80
	Suspend      = 0x00
	Resume       = 0x01
)

// Replacement returns the key that DISABLE PIN puts in the PIN's place, if any.
func Replacement(h decode.Header) (key fcp.Key, replaces bool) {
	return fcp.Key(h.P1 & 0x1F), h.P1&0x80 != 0
}

// IsPINCommand reports the five commands that present a PIN or unblock code.
func IsPINCommand(command decode.Command) bool {
	return command.IsPIN()
}
