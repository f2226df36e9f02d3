package es10

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Privacy is the kind of a value that is not known to be harmless.
type Privacy uint8

// The kinds.
const (
	// Opaque: a challenge, a signature, a part of a certificate or of a package, and all that is unknown.
	Opaque Privacy = iota
	ICCID
	// Name is the text that a profile or its user has given it.
	Name
)

// Private is a run of bytes in a block or an answer. Offset says how many bytes of its value came in earlier blocks.
type Private struct {
	Kind   Privacy
	Offset int
	Bytes  []byte
}

// Private returns all of the call's latest block and its answer but tags, lengths, codes,
// and the names of servers and providers. The parts are slices of block and of c.Answer.
func (c *Call) Private(block []byte) (parts []Private) {
	if start := len(c.Request) - len(block); !c.whole || c.Masked || len(c.Request) == maxRequest || !bytes.HasSuffix(c.Request, block) {
		parts = append(parts, Private{Bytes: block})
	} else {
		for _, part := range appendPrivate(nil, c.Request, 0) {
			from := cap(c.Request) - cap(part.Bytes) - start
			if to := from + len(part.Bytes); to > 0 {
				parts = append(parts, Private{part.Kind, max(0, -from), block[max(0, from):to]})
			}
		}
	}
	if functionOf(c.Answer) == Unnamed {
		return append(parts, Private{Bytes: c.Answer})
	}
	return appendPrivate(parts, c.Answer, 0)
}

func appendPrivate(parts []Private, data []byte, parent tlv.Tag) []Private {
	const (
		constructed, iccidSize, longestCode = 0x20, 10, 3
		nickname, profileName, failure      = 0x90, 0x92, 0xA1
	)
	for len(data) > 0 {
		object, rest, ok := cut(data)
		if !ok {
			return append(parts, Private{Bytes: data})
		}
		switch tag, size := object.Tag, objectSize(data)-(len(data)-len(rest)-len(object.Value)); {
		case isHarmless(parent, tag):
		case data[0]&constructed != 0, parent == 0 && tag == tagMetadata, parent == failure && tag == 0x82 && startsResponses(object.Value):
			parts = appendPrivate(parts, object.Value, tag)
		case tag == tagICCID && size == iccidSize:
			parts = append(parts, Private{Kind: ICCID, Bytes: object.Value})
		case tag == nickname || tag == profileName:
			parts = append(parts, Private{Kind: Name, Bytes: object.Value})
		case size > longestCode:
			parts = append(parts, Private{Bytes: object.Value})
		}
		data = rest
	}
	return parts
}

// startsResponses tells the answers to profile elements from the IMEI, which has the same tags around it.
func startsResponses(value []byte) bool {
	return len(value) > 2 && tlv.Tag(value[0]) == tagSequence && value[2] == 0xA0
}

// isHarmless reports the objects that describe the eUICC as a product, a server or a provider.
func isHarmless(parent, tag tlv.Tag) bool {
	const info1, info2, addresses, profileInfo, metadata = 0xBF20, 0xBF22, 0xBF3C, 0xE3, 0xBF25
	switch tag {
	case info1, info2, addresses, tagAID:
		return true
	case 0x0C:
		return parent == tagNotification
	case 0x83:
		return parent == tagSequence
	case 0x91:
		return parent == profileInfo || parent == metadata
	}
	return false
}
