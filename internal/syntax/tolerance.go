package syntax

import (
	"math/bits"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
)

// Tolerance says what to make of a card that carries out a command in spite of its form.
type Tolerance uint8

// The tolerances.
const (
	// Harmless: the form binds only the terminal, or terminals commonly send it.
	Harmless Tolerance = iota
	// Extension: ISO/IEC 7816-4 gives the form a meaning, or leaves it to the issuer.
	Extension
	// Intolerable: no standard gives the form a meaning, or a test procedure has it refused.
	Intolerable
)

// Tolerance weighs the defect that FindDefect has found in a command.
func (d *Defect) Tolerance(x *decode.Exchange) Tolerance {
	const currentEF, resetVerification = 0x80, 0xFF
	switch d {
	case idLength, recordMode, onePINLength, twoPINLength, blockCoding, suspendCoding:
		return Intolerable
	case selectMethod, lifeCycleCoding:
		return extensionIf(selectsAsInISO(x.Header))
	case selectResponse:
		return harmlessIf(selectsAsInISO(x.Header) || apdu.Terminates(x.Header))
	case statusParameters: // GlobalPlatform's GET STATUS has the same instruction, and one of the top four bits in P1
		return harmlessIf(x.P1&0x0F == 0 && bits.OnesCount8(x.P1) == 1)
	case sfiCoding, increaseCoding:
		return harmlessIf(x.P1 == currentEF && (x.Command == decode.ReadBinary || x.Command == decode.UpdateBinary || x.Command == decode.Increase && x.P2 == 0))
	case channelCoding:
		return harmlessIf(x.P1 == apdu.OpenChannel || x.P1 == apdu.CloseChannel)
	case keyCoding:
		if x.P1 == 0 && x.P2&0x60 == 0 { // a 2G terminal's name for its first PIN
			return Harmless
		}
		return extensionIf(x.P1 <= 0x03 || x.P1 == resetVerification)
	case searchMode, zeroParameters:
		return Extension
	}
	return Harmless
}

func harmlessIf(excused bool) Tolerance {
	if excused {
		return Harmless
	}
	return Intolerable
}

func extensionIf(excused bool) Tolerance { return max(harmlessIf(excused), Extension) }

// selectsAsInISO reports the P1 and P2 by which ISO/IEC 7816-4 selects a file.
func selectsAsInISO(h decode.Header) bool {
	method := apdu.Method(h.P1)
	return (method <= apdu.ByAID || method.IsPath()) && h.P2 <= 0x0F
}

// InWrongClass finds the command on files that an exchange would be in another class.
// It is Harmless for any other exchange.
func InWrongClass(x *decode.Exchange) (decode.Command, Tolerance) {
	const readerClass = 0xFF // of PC/SC, which no card sees
	command, onFiles := fileInstructions[x.Instruction]
	switch row := x.Class >> 4; {
	case !onFiles || x.Class == readerClass || row == 0xA:
	case row == 0x2 || row == 0x3:
		return command, Intolerable
	case x.Command == decode.UnknownCommand:
		return command, Extension
	case x.Class.SecureMessaging() && x.Lc == 0: // a checksum would be data
		return command, Intolerable
	}
	return command, Harmless
}

var fileInstructions = map[byte]decode.Command{
	0xA4: decode.Select, 0xF2: decode.GetStatus, 0xB0: decode.ReadBinary, 0xD6: decode.UpdateBinary,
	0xB2: decode.ReadRecord, 0xDC: decode.UpdateRecord, 0xA2: decode.SearchRecord, 0x32: decode.Increase,
}
