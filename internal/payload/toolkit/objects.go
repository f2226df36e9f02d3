package toolkit

import (
	"iter"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// tag is a COMPREHENSION-TLV tag without its comprehension flag (TS 101 220 clause 7.1.1).
type tag byte

// The tags that are looked for by name.
const (
	commandDetailsTag tag = 0x01
	devicesTag        tag = 0x02
	resultTag         tag = 0x03
	durationTag       tag = 0x04
	ussdTag           tag = 0x0A
	tpduTag           tag = 0x0B
	broadcastPageTag  tag = 0x0C
	textTag           tag = 0x0D
	chosenItemTag     tag = 0x10
	fileListTag       tag = 0x12
	locationTag       tag = 0x13
	eventListTag      tag = 0x19
	causeTag          tag = 0x1A
	locationStatusTag tag = 0x1B
	cardCommandTag    tag = 0x22
	cardAnswerTag     tag = 0x23
	timerTag          tag = 0x24
	timerValueTag     tag = 0x25
	languageTag       tag = 0x2D
	aidTag            tag = 0x2F
	bearerTag         tag = 0x35
	channelDataTag    tag = 0x36
	dataLengthTag     tag = 0x37
	channelStatusTag  tag = 0x38
	bufferSizeTag     tag = 0x39
	enforcementTag    tag = 0x3A
	transportTag      tag = 0x3C
	otherAddressTag   tag = 0x3E
	technologyTag     tag = 0x3F
	accessNameTag     tag = 0x47
	cdmaTPDUTag       tag = 0x48
	pdpRequestTag     tag = 0x52
	networksTag       tag = 0x72
	routingAreaTag    tag = 0x73
	procedureTag      tag = 0x74
	rejectionCauseTag tag = 0x75
	plainNetworksTag  tag = 0x79
	pdnRequestTag     tag = 0x7C
	trackingAreaTag   tag = 0x7D
	// longTag announces the three-byte form, in which no tag is assigned.
	longTag tag = 0x7F
)

// Objects is a run of COMPREHENSION-TLV objects.
type Objects []byte

// body returns what a template holds, or as much of it as is there. The tag is
// one byte even where BER would read on.
func body(template []byte) Objects {
	if len(template) == 0 {
		return nil
	}
	length, rest, err := tlv.ReadLength(template[1:])
	if err != nil {
		return nil
	}
	return rest[:min(length, len(rest))]
}

// all yields the objects up to padding or masking. Loggers cut long records, so the
// last value may be short.
func (o Objects) all() iter.Seq2[tag, []byte] {
	return func(yield func(tag, []byte) bool) {
		for rest := o; len(rest) > 0 && rest[0] != 0xFF && rest[0] != 0x00; {
			name, tagSize := tag(rest[0]&0x7F), 1
			if name == longTag {
				tagSize = min(3, len(rest))
			}
			length, value, err := tlv.ReadLength(rest[tagSize:])
			if length = min(length, len(value)); err != nil || !yield(name, value[:length]) {
				return
			}
			rest = value[length:]
		}
	}
}

func (o Objects) find(wanted tag) []byte {
	for name, value := range o.all() {
		if name == wanted {
			return value
		}
	}
	return nil
}

func (o Objects) first(wanted tag) (byte, bool) {
	if value := o.find(wanted); len(value) > 0 {
		return value[0], true
	}
	return 0, false
}
