package capture

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/tracecheck/tracecheck/internal/wire"
)

// The shapes of commands and answers (ISO/IEC 7816-4 clause 5.1).

const maxShortAPDU = tpduHeaderLength + 255 + 1

// fit is how well bytes that start with a header agree with its length.
type fit uint8

const (
	noFit fit = iota
	tooLong
	tooShort // so far
	headerOnly
	exact
)

func endsInFamiliarStatus(data []byte) bool {
	return len(data) >= statusWordLength && wire.FamiliarStatus(data[len(data)-2], data[len(data)-1])
}

func isStatus(data []byte) bool { return len(data) == statusWordLength && endsInFamiliarStatus(data) }

// isPossibleHeader also admits the instructions of applets that SIMs do not have.
func isPossibleHeader(header []byte) bool {
	cla, ins := header[0]>>4, header[1]>>4
	return (cla == 0 || cla == 4 || cla >= 8 && cla <= 0xE) && ins != 6 && ins != 9 && header[0]|header[1] != 0
}

// commandLength is that of header and data, without any Le.
func commandLength(command []byte) (length, leSize int) {
	const extendedHeader = 7
	switch {
	case wire.DataSender(command[1]) == wire.Card:
		return tpduHeaderLength, 0
	case command[4] == 0 && len(command) > extendedHeader && command[5] < 0x10:
		return extendedHeader + int(command[5])<<8 + int(command[6]), 2
	}
	return tpduHeaderLength + int(command[4]), 1
}

// fitCommand finds where a command ends in a run, which may go on with the answer.
func fitCommand(data []byte, starts []int) (end int, how fit) {
	n := len(data)
	if n < tpduHeaderLength {
		return n, headerOnly
	}
	length, leSize := commandLength(data)
	switch sender := wire.DataSender(data[1]); {
	case n == tpduHeaderLength && sender != wire.Terminal, n == length, n == length+leSize,
		n == tpduHeaderLength+2 && data[4] == 0 && !endsInStatus(data): // an extended Le
		return n, exact
	case n >= length+statusWordLength && endsInFamiliarStatus(data) && sender == wire.UnknownSide && data[1] != storeDataInstruction && !sendsData(data):
		return tpduHeaderLength, exact
	case n >= length+statusWordLength && endsInFamiliarStatus(data):
		hasLe := leSize == 1 && length > tpduHeaderLength && n > length+statusWordLength &&
			(data[length] == 0 || slices.Contains(starts, length+1) && !slices.Contains(starts, length))
		if hasLe {
			length++
		}
		return length, exact
	case n == tpduHeaderLength+statusWordLength && endsInFamiliarStatus(data) && data[5] != 0x6F: // refused at its header
		return tpduHeaderLength, exact
	case n < length:
		return n, tooShort
	case n <= length+2 && len(starts) <= 4 && slices.Contains(starts, length): // a number after packed bytes
		return length, exact
	}
	return n, tooLong
}

const (
	selectInstruction    = 0xA4
	statusInstruction    = 0xF2
	storeDataInstruction = 0xE2
)

// sendsData settles the direction of the instructions that have both: only
// GlobalPlatform's GET STATUS, and those that SIMs do not have, send data.
func sendsData(command []byte) bool {
	return !isFamiliarHeader(command) || command[1] == statusInstruction && command[2] >= 0x10 || command[1] == selectInstruction
}

// lacksData holds for a success without the data that the command asks for.
// Many tools log only the status word.
func lacksData(command, answer []byte) bool {
	const authenticate, manageChannel, noData = 0x88, 0x70, 0x0C
	if len(answer) != statusWordLength || answer[0] != 0x90 && answer[0] != 0x91 || len(command) < tpduHeaderLength {
		return false
	}
	switch length, _ := commandLength(command); command[1] {
	case selectInstruction, statusInstruction:
		return command[3]&noData != noData
	case manageChannel:
		return command[2]|command[3] == 0
	case authenticate:
		return true
	case storeDataInstruction:
		return command[2]&0x80 != 0 // the last block
	default:
		return wire.DataSender(command[1]) != wire.Terminal && len(command) == tpduHeaderLength || len(command) > length
	}
}

// isSolidExchange holds for a command that SIMs know, with an answer that random bytes would hardly make.
func isSolidExchange(command, answer []byte) bool {
	if len(command) < tpduHeaderLength || len(answer) < statusWordLength || !isFamiliarHeader(command) {
		return false
	}
	_, how := fitCommand(command, nil)
	return how == exact && (len(answer) == statusWordLength || bytes.HasSuffix(answer, []byte{0x90, 0}))
}

// isSameCommand allows for a lower layer that sets the channel or drops Le.
func isSameCommand(a, b []byte) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	return len(b) > 0 && len(a)-len(b) <= 1 && bytes.HasPrefix(a[1:], b[1:])
}

// trimCCID drops the header of a USB reader's RDR_to_PC_DataBlock, and the
// reader number that the ccid driver prints before it.
func trimCCID(answer []byte) []byte {
	const dataBlock, headerSize = 0x80, 10
	block, _ := cutPrefix(answer, "\x00\x00\x00")
	if len(block) > headerSize && block[0] == dataBlock && int(binary.LittleEndian.Uint32(block[1:])) == len(block)-headerSize {
		return block[headerSize:]
	}
	return answer
}

// trimProcedure drops the procedure bytes that a log of T=0 shows before an answer.
func trimProcedure(command, answer []byte) []byte {
	if len(command) < tpduHeaderLength {
		return answer
	}
	due := statusWordLength
	if len(command) == tpduHeaderLength && wire.DataSender(command[1]) != wire.Terminal {
		due += announcedLength(command)
	}
	if extra := len(answer) - due; extra > 0 && (due > statusWordLength || answer[0] == nullProcedure || answer[0] == command[1]) &&
		!slices.ContainsFunc(answer[:extra], func(b byte) bool { return b != nullProcedure && b != command[1] }) {
		return answer[extra:]
	}
	return answer
}
