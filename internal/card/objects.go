package card

import (
	"bytes"
	"maps"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// TagList asks RETRIEVE DATA for the tags that a file holds.
const TagList tlv.Tag = 0x5C

const (
	maxObjects    = 256
	maxObjectSize = 64 << 10
)

// Object is a data object of a BER-TLV EF. Data, with tag and length, is nil
// if only its presence is known.
type Object struct {
	Piece
	Tag     tlv.Tag
	Present bool
}

// Objects lists the data objects as last seen, by tag.
func (c *Content) Objects() []*Object {
	var present []*Object
	for _, tag := range slices.Sorted(maps.Keys(c.objects)) {
		if c.objects[tag].Present {
			present = append(present, c.objects[tag])
		}
	}
	return present
}

// Object returns what is known for sure of a tag, or nil.
func (c *Content) Object(tag tlv.Tag) *Object {
	if object := c.objects[tag]; object != nil && object.generation == c.generation {
		return object
	}
	return nil
}

func (c *Card) storeObject(s *Step, tag tlv.Tag, present bool, data []byte) {
	content := &s.File.Content
	if len(content.objects) >= maxObjects {
		content.objects, content.size = nil, 0
	}
	if !c.remember(s.File) {
		return
	}
	if content.objects == nil {
		content.objects = map[tlv.Tag]*Object{}
	}
	object := content.objects[tag]
	if object == nil {
		object = &Object{Tag: tag}
		content.objects[tag], content.size = object, content.size+pieceOverhead
	}
	content.overwrite(&object.Piece, data, s.Origin)
	if object.Present = present; data == nil {
		object.Data = nil
	}
}

// TransferState says where a channel stands in the transfer of a data object.
type TransferState uint8

// The states. The tag pointer stays on an object whose transfer is complete.
const (
	UnknownTransfer TransferState = iota
	NoTransfer
	Retrieving
	Setting
)

// Transfer is a channel's tag pointer (TS 102 221 clause 11.3.0).
type Transfer struct {
	Origin
	State TransferState
	Tag   tlv.Tag
	// Size is that of the whole object. Data is the part transferred, and
	// LastBlock the offset in it of the latest block.
	Size, LastBlock int
	Data            []byte
}

func (t *Transfer) reset(state TransferState, origin Origin) {
	t.Origin, t.State, t.Data = origin, state, t.Data[:0]
}

// Complete reports that the whole object has been transferred.
func (t *Transfer) Complete() bool { return len(t.Data) >= t.Size }

// ObjectBlock is the part of an object that RETRIEVE DATA or SET DATA carries.
type ObjectBlock struct {
	// Known is false if the trace does not show which object or part it is.
	Known bool
	Tag   tlv.Tag
	// Offset is where the block starts. Size is that of the whole object, or 0
	// if the exchange does not state it.
	Offset, Size int
	Data         []byte
}

// ValidTag reports a tag in the ranges of TS 102 221 clause 11.3.0.
func ValidTag(tag tlv.Tag) bool {
	switch {
	case tag.First()&0xC0 != 0x80:
		return false
	case tag > 0xFFFF:
		return tag>>8&0xFF > 0x80
	case tag > 0xFF:
		return tag&0xFF >= 0x1F
	}
	return true
}

// objectSize reads the tag and length at the start of an object.
func objectSize(data []byte) (size int, stated bool) {
	_, rest, err := tlv.ReadTag(data)
	if err != nil {
		return 0, false
	}
	length, value, err := tlv.ReadLength(rest)
	return len(data) - len(value) + length, err == nil
}

// Block returns the part of an object that the step carries.
func (s *Step) Block() ObjectBlock {
	block, state := ObjectBlock{Data: s.Response}, Retrieving
	if s.Command == decode.SetData {
		block.Data, state = s.Data, Setting
	}
	transfer := &s.State.Transfer
	switch apdu.BlockOf(s.Header) {
	case apdu.FirstBlock:
		var err error
		block.Tag, _, err = tlv.ReadTag(s.Data)
		block.Known = err == nil
		if size, stated := objectSize(block.Data); stated {
			block.Size = size
		}
		return block
	case apdu.NextBlock:
		block.Offset = len(transfer.Data)
	default:
		block.Offset = transfer.LastBlock
	}
	block.Known, block.Tag, block.Size = transfer.State == state, transfer.Tag, transfer.Size
	return block
}

// HeldElsewhere returns another channel's tag pointer that bars this command
// from the object, or nil (TS 102 221 clauses 11.3.1.1 and 11.3.2.1).
func (s *Step) HeldElsewhere(tag tlv.Tag) *Transfer {
	channels := s.Card.active()
	for i := range channels {
		other := &channels[i]
		holds := other.Transfer.State == Setting || other.Transfer.State == Retrieving && s.Command == decode.SetData
		if other != s.State && other.EF.Is(s.File) && holds && other.Transfer.Tag == tag {
			return &other.Transfer
		}
	}
	return nil
}

func (s *Step) beginObject() {
	block := s.Block()
	object := s.File.Content.Object(block.Tag)
	s.Doubts |= WrongLength // room in the file, and the rules on blocks, are not modelled
	if !block.Known || object == nil || s.Command != decode.RetrieveData {
		s.Doubts |= NoObject
		return
	}
	s.Expected = &object.Piece
	s.obstruct(NoObject, !object.Present)
	if known := object.Data; known != nil && s.Whole() && len(block.Data) > 0 {
		s.Shown.Data = agreement(block.Offset <= len(known) && bytes.HasPrefix(known[block.Offset:], block.Data))
	}
}

func (c *Card) finishObject(s *Step) {
	c.prove(s, spec.OptionBERTLVFiles)
	block, transfer := s.Block(), &s.State.Transfer
	first := apdu.BlockOf(s.Header) == apdu.FirstBlock
	switch {
	case s.Result == Refused:
		// An object that this channel is still writing is not found, but has its place in the list.
		mayBeWriting := transfer.State == UnknownTransfer || transfer.State == Setting && !transfer.Complete()
		if s.Claimed() == NoObject && first && block.Known && s.Command == decode.RetrieveData && !mayBeWriting {
			c.storeObject(s, block.Tag, false, nil)
		} else if s.Command == decode.SetData && s.Claimed() != Denied {
			// An object that was to be replaced may be gone.
			s.File.Content.forget()
		}
	case first && s.Command == decode.SetData && s.Whole() && block.Known && block.Size == 0:
		c.storeObject(s, block.Tag, false, nil)
		transfer.reset(UnknownTransfer, s.Origin)
	case !s.Whole() || !block.Known || block.Size == 0 || block.Size > maxObjectSize ||
		block.Offset+len(block.Data) > block.Size || s.Shown.Data == Differs:
		s.File.Content.forget()
		transfer.reset(UnknownTransfer, s.Origin)
	default:
		c.continueTransfer(s, block)
	}
}

func (c *Card) continueTransfer(s *Step, block ObjectBlock) {
	transfer := &s.State.Transfer
	transfer.Origin, transfer.State = s.Origin, Retrieving
	transfer.Tag, transfer.Size, transfer.LastBlock = block.Tag, block.Size, block.Offset
	transfer.Data = append(transfer.Data[:block.Offset], block.Data...)
	if s.Command == decode.SetData {
		transfer.State = Setting
		delete(s.File.Content.objects, block.Tag) // it is lost if the transfer is broken off
	}
	switch complete := transfer.Complete(); {
	case complete != s.Status.Success():
		transfer.reset(UnknownTransfer, s.Origin)
	case complete && block.Tag != TagList:
		c.storeObject(s, block.Tag, true, transfer.Data)
	case complete:
		s.File.Content.keepListed(transfer.Data)
	}
}

// ListedTags reads the answer to a request for TagList.
func ListedTags(answer []byte) (tags []tlv.Tag, readable bool) {
	list, _, err := tlv.Read(answer)
	for rest := list.Value; err == nil && len(rest) > 0; {
		var tag tlv.Tag
		tag, rest, err = tlv.ReadTag(rest)
		tags = append(tags, tag)
	}
	return tags, err == nil && list.Tag == TagList
}

// keepListed forgets the objects on which a list of tags disagrees.
func (c *Content) keepListed(answer []byte) {
	tags, _ := ListedTags(answer)
	maps.DeleteFunc(c.objects, func(tag tlv.Tag, object *Object) bool {
		return object.Present != slices.Contains(tags, tag)
	})
}
