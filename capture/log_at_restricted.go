package capture

import "bytes"

// AT+CRSM names a command and a file, and the modem decides what to send. The
// SELECT that this implies is shown with its answer withheld, so that nothing is
// concluded about a selection that the log does not show.

// The instructions that need a case of their own.
const (
	restrictedGetResponse = 0xC0
	restrictedStatus      = 0xF2
)

// readRestrictedCommand reads `ins[,fid[,p1,p2,p3[,"data"]]]`, in decimal.
func readRestrictedCommand(text []byte, out *transcript) bool {
	var numbers [5]int
	count, rest := cutDecimals(numbers[:], text)
	if count == 0 {
		return false
	}
	ins, file := byte(numbers[0]), numbers[1]
	value, _ := cutClosingQuote(bytes.TrimPrefix(rest, []byte(`"`)))
	if numbers[0] > 0xFF || file > 0xFFFF || max(numbers[2], numbers[3], numbers[4]) > 0xFF {
		out.lose(unreadableLine)
		return false
	}
	if hasPrefix(value, ",") { // no data, only a path
		value = nil
	}
	header := []byte{0x00, ins, byte(numbers[2]), byte(numbers[3]), byte(numbers[4])}
	selectFile := []byte{0x00, 0xA4, 0x00, 0x04, 0x02, byte(file >> 8), byte(file)}
	switch ins {
	case restrictedStatus:
		header[0] = 0x80
	case restrictedGetResponse:
		header, value = selectFile, nil
	}
	command, rest := appendHex(append(out.scratch[:0], header...), value)
	switch out.scratch = command; {
	case len(rest) > 0:
		out.lose(unreadableLine)
		return false
	case out.awaiting && bytes.Equal(out.newest().Data, command): // the modem's echo
		return true
	case ins != restrictedStatus && ins != restrictedGetResponse:
		out.command(selectFile)
		out.withhold(nil)
	}
	out.command(command)
	return true
}

// readRestrictedAnswer reads `sw1,sw2[,"data"]`. It keeps only what the card
// surely said to this very command: a failure may be that of the hidden SELECT or
// the modem's own, and modems shorten or convert a file's description.
func readRestrictedAnswer(text []byte, out *transcript) {
	const commandNotAllowed, success, successWithFetch = 0x69, 0x90, 0x91
	var status [statusWordLength]int
	count, rest := cutDecimals(status[:], text)
	if count != statusWordLength {
		if count > 0 {
			out.lose(unreadableLine)
		}
		return
	}
	data, ok := out.hex(bytes.Trim(rest, `"\ `))
	switch sw1 := status[0]; {
	case !ok:
	case !out.awaiting || describesFile(out.newest().Data), sw1 != success && sw1 != successWithFetch && sw1 != commandNotAllowed:
		out.withhold(nil)
	default:
		out.answerWith(data, byte(sw1), byte(status[1]))
	}
}

func describesFile(command []byte) bool {
	return len(command) > 1 && (command[1] == 0xA4 || command[1] == restrictedStatus)
}

// cutDecimals fills numbers from a list and returns how many it found.
func cutDecimals(numbers []int, text []byte) (count int, rest []byte) {
	for count < len(numbers) {
		var found bool
		if numbers[count], text, found = cutNumber(skipSpace(text)); !found {
			break
		}
		count++
		text, _ = cutPrefix(skipSpace(text), ",")
	}
	return count, skipSpace(text)
}
