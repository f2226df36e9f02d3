// Package es10 reads the calls that a terminal makes to an eUICC (GSMA SGP.22 and SGP.32): it joins their
// STORE DATA blocks, follows a profile download over its segments, and finds the errors that come with 9000.
package es10

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/gp"
)

const (
	// P1 of a STORE DATA that carries ES10 (SGP.22 clause 5.7.2).
	moreBlocks, lastBlock = 0x11, 0x91
	// tagLead is the first byte of every function's tag.
	tagLead = 0xBF
)

// StartsCommand reports a first block whose data starts with the tag of a function, known here or not.
func StartsCommand(x *decode.Exchange) bool {
	return gp.IsStoreData(x.Header) && x.P2 == 0 && len(x.Data) > 0 && x.Data[0] == tagLead
}

// MaySwitchProfile reports a call after which the card may behave as if it had been reset. To be safe it
// takes any class and any block.
func MaySwitchProfile(x *decode.Exchange) bool {
	return x.Instruction == gp.StoreData && functionOf(x.Data).Switches()
}

func isBlock(h decode.Header) bool {
	return gp.IsStoreData(h) && (h.P1 == moreBlocks || h.P1 == lastBlock) && !h.Class.SecureMessaging()
}

// cut splits off the first data object. Unlike tlv.Read it gives what there is of a value that is cut
// short, as it is in a first block or in a log that abridges.
func cut(data []byte) (object tlv.Object, rest []byte, ok bool) {
	tag, rest, err := tlv.ReadTag(data)
	if err != nil {
		return tlv.Object{}, nil, false
	}
	length, rest, err := tlv.ReadLength(rest)
	length = min(length, len(rest))
	return tlv.Object{Tag: tag, Value: rest[:length]}, rest[length:], err == nil
}

// find descends along a path of tags, to a value that may be cut short.
func find(data []byte, path ...tlv.Tag) (value []byte, found bool) {
	for len(path) > 0 {
		object, rest, ok := cut(data)
		switch {
		case !ok:
			return nil, false
		case object.Tag == path[0]:
			data, path = object.Value, path[1:]
		default:
			data = rest
		}
	}
	return data, true
}

func at(data []byte, path ...tlv.Tag) []byte {
	value, _ := find(data, path...)
	return value
}

// objectSize is the announced size of the object that data starts with, header included, or 0.
func objectSize(data []byte) int {
	_, rest, _ := tlv.ReadTag(data)
	length, rest, err := tlv.ReadLength(rest)
	if err != nil {
		return 0
	}
	return len(data) - len(rest) + length
}
