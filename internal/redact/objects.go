package redact

import (
	"iter"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// unreadable is the tag under which bytes that are no data object are yielded.
const unreadable tlv.Tag = 0

type tagReader func([]byte) (tag tlv.Tag, rest []byte, err error)

// values yields every byte of data that is not a tag or a length, even where
// the objects are cut short or malformed. Such faults must survive redaction.
func values(data []byte, readTag tagReader) iter.Seq2[tlv.Tag, []byte] {
	return func(yield func(tlv.Tag, []byte) bool) {
		for len(data) > 0 {
			tag, rest, err := readTag(data)
			if err != nil || data[0] == 0 || data[0] == blank {
				yield(unreadable, data[1:])
				return
			}
			length, value, err := tlv.ReadLength(rest)
			if err != nil {
				yield(unreadable, rest[lengthSize(rest):])
				return
			}
			length = min(length, len(value))
			if data = value[length:]; !yield(tag, value[:length]) {
				return
			}
		}
	}
}

const (
	tagFCI tlv.Tag = 0x6F
	// lastProprietary is the last tag inside A5 that TS 102 221 table 11.7a defines.
	lastProprietary tlv.Tag = 0x89
	// tagSpecialFileInformation is one byte of flags from TS 102 222.
	tagSpecialFileInformation tlv.Tag = 0xC0
	// gsmDescriptionSize is the standard part of the response to SELECT and
	// STATUS (TS 51.011 clause 9.2.1).
	gsmDescriptionSize = 23
)

// description replaces what the standard does not define in the answer to
// SELECT or STATUS.
func (r *Redactor) description(response []byte) {
	for tag, value := range values(response, tlv.ReadTag) {
		if tag == fcp.TagTemplate || tag == tagFCI {
			r.parameters(value)
		} else if tag != fcp.TagAID {
			r.random.scramble(value)
		}
	}
}

func (r *Redactor) parameters(template []byte) {
	for tag, value := range values(template, tlv.ReadTag) {
		switch tag {
		case fcp.TagSize, fcp.TagTotalSize, fcp.TagDescriptor, fcp.TagID, fcp.TagAID, fcp.TagOldSecurity, fcp.TagSFI,
			fcp.TagLifeCycle, fcp.TagReferenced, fcp.TagCompact, fcp.TagExpanded, fcp.TagPINStatus:
		case fcp.TagProprietary:
			for inner, value := range values(value, tlv.ReadTag) {
				standard := inner >= fcp.TagCharacteristics && inner <= lastProprietary
				if !standard && (inner != tagSpecialFileInformation || len(value) > 1) {
					r.random.scramble(value)
				}
			}
		default:
			r.random.scramble(value)
		}
	}
}
