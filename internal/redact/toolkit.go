package redact

import "github.com/tracecheck/tracecheck/decode/tlv"

const (
	commandDetails = 0x01
	longToolkitTag = 0x7F
	wholeValue     = 255
)

// keptToolkitBytes gives how much is kept of the data objects that only steer a
// proactive session (TS 102 223 clause 8). All others are blanked.
var keptToolkitBytes = [longToolkitTag + 1]int{
	commandDetails: 3,
	0x02:           2,          // device identities
	0x03:           2,          // result
	0x04:           2,          // duration
	0x12:           wholeValue, // file list
	0x19:           wholeValue, // event list
	0x1B:           1,          // location status: normal, limited or no service
	0x24:           1,          // timer identifier
	0x25:           3,          // timer value
	0x2F:           16,         // AID
	0x37:           1,          // channel data length
	0x38:           2,          // channel status
	0x39:           2,          // buffer size
	0x3A:           1,          // refresh enforcement policy
	0x3F:           1,          // access technology
	0x74:           1,          // the procedure that a network rejected
	0x75:           1,          // and its cause
}

// readToolkitTag reads a COMPREHENSION-TLV tag without its flag (TS 101 220 clause 7.1.1).
func readToolkitTag(data []byte) (tlv.Tag, []byte, error) {
	if data[0] == longToolkitTag {
		return longToolkitTag, data[min(len(data), maxTagSize):], nil
	}
	return tlv.Tag(data[0] & longToolkitTag), data[1:], nil
}

func blankToolkitObjects(data []byte) {
	for tag, value := range values(data, readToolkitTag) {
		clear(value[min(keptToolkitBytes[tag], len(value)):])
	}
}

// blankToolkitTemplate is for a proactive command or an envelope.
func blankToolkitTemplate(data []byte) {
	const first, last = 0xD0, 0xE4
	if len(data) == 0 || data[0] < first || data[0] > last {
		clear(data)
		return
	}
	header := 1 + lengthSize(data[1:])
	blankToolkitObjects(data[header:])
}

func blankTerminalResponse(data []byte) {
	if len(data) > 0 && data[0]&longToolkitTag == commandDetails {
		blankToolkitObjects(data)
	} else {
		clear(data)
	}
}
