package testcard

import (
	"bytes"
	"slices"
)

// P2 of RETRIEVE DATA and SET DATA (TS 102 221 table 11.35).
const (
	firstBlock  = 0x80
	nextBlock   = 0x00
	repeatBlock = 0x40
)

const (
	tagList = 0x5C
	// objectSpace is the room in a BER-TLV file.
	objectSpace = 1200
)

type dataObject struct {
	tag     []byte
	encoded []byte // tag, length and as much of the value as has arrived
	size    int    // of the whole encoding
}

func (o *dataObject) complete() bool { return len(o.encoded) == o.size }

// transfer is a channel's tag pointer with its context (clause 11.3.0).
type transfer struct {
	object  *dataObject
	writing bool
	// The last block is object.encoded[start:end].
	start, end int
}

// abortTransfer drops the tag pointer, and with it a half-written object.
func (ch *channel) abortTransfer() {
	if o := ch.transfer.object; o != nil && !o.complete() {
		ch.ef.deleteObject(o.tag)
	}
	ch.transfer = transfer{}
}

func (b *body) used() (n int) {
	for _, o := range b.objects {
		n += o.size
	}
	return n
}

func (b *body) objectWith(tag []byte) *dataObject {
	if i := slices.IndexFunc(b.objects, func(o *dataObject) bool { return bytes.Equal(o.tag, tag) }); i >= 0 {
		return b.objects[i]
	}
	return nil
}

func (b *body) deleteObject(tag []byte) {
	b.objects = slices.DeleteFunc(b.objects, func(o *dataObject) bool { return bytes.Equal(o.tag, tag) })
}

// cutTag splits off a context-specific tag of one to three bytes.
func cutTag(b []byte) (tag, rest []byte, ok bool) {
	n := 1
	switch {
	case b[0]&0xC0 != 0x80:
		return nil, nil, false
	case b[0]&0x1F != 0x1F:
	case len(b) >= 2 && b[1] >= 0x1F && b[1] < 0x80:
		n = 2
	case len(b) >= 3 && b[1] > 0x80 && b[2] < 0x80:
		n = 3
	default:
		return nil, nil, false
	}
	return slices.Clone(b[:n]), b[n:], true
}

// aimObjects checks what RETRIEVE DATA and SET DATA have in common.
func (c *Card) aimObjects(ch *channel, a *APDU, op operation) (*target, Status) {
	first := a.P2&0xE0 == firstBlock
	switch {
	case !c.BERTLV:
		return nil, swWrongInstruction
	case a.P1 != 0, !first && a.P2 != nextBlock && a.P2 != repeatBlock:
		return nil, c.statuses.parameters
	case (len(a.Data) > 0) != (first || op == updating):
		return nil, swWrongLength
	}
	t, refusal := c.aim(ch, a.P2&0x1F, op, berTLV)
	if refusal == 0 {
		refusal = c.firstOf(&t.objections)
	}
	return t, refusal
}

// pointedAt reports whether another channel's tag pointer is on o.
func (c *Card) pointedAt(ch *channel, o *dataObject, onlyByWriters bool) (held bool) {
	c.others(ch, func(other *channel) {
		held = held || o != nil && other.transfer.object == o && (other.transfer.writing || !onlyByWriters)
	})
	return held && !c.has(HeldObjectShared)
}

func (c *Card) retrieveData(ch *channel, a *APDU) Response {
	t, refusal := c.aimObjects(ch, a, reading)
	if refusal != 0 {
		return refuse(refusal)
	}
	tr := ch.transfer
	switch {
	case a.P2&firstBlock != 0:
		if tr.object, refusal = c.requestedObject(t, a.Data); refusal != 0 {
			return refuse(refusal)
		}
		ch.setEF(t.file)
		tr = transfer{object: tr.object}
	case tr.object == nil || tr.writing:
		return refuse(swIncorrectP1P2)
	case a.P2 == nextBlock && tr.end == tr.object.size:
		return refuse(either(c.has(NextBlockAfterEndMisreported), swWrongP1P2, swIncorrectP1P2))
	case a.P2 == nextBlock:
		tr.start = tr.end
	}
	tr.end = min(tr.start+c.blockSize, tr.object.size)
	switch n := tr.end - tr.start; {
	case a.overasks(n):
		return refuse(swCorrectLength.with(n))
	case len(a.Data) == 0 && a.Le < n:
		return refuse(swWrongLength)
	}
	ch.transfer = tr
	return Response{slices.Clone(tr.object.encoded[tr.start:tr.end]), either(tr.end < tr.object.size, swMoreAvailable, swOK)}
}

func (c *Card) requestedObject(t *target, request []byte) (*dataObject, Status) {
	if bytes.Equal(request, []byte{tagList}) {
		var tags []byte
		for _, o := range t.objects {
			// The request aborts this channel's own unfinished object.
			if o.complete() || o != t.channel.transfer.object {
				tags = append(tags, o.tag...)
			}
		}
		list := object(tagList, tags...)
		return &dataObject{encoded: list, size: len(list)}, 0
	}
	tag, rest, ok := cutTag(request)
	o := t.objectWith(tag)
	switch {
	case !ok || len(rest) > 0:
		return nil, swWrongData
	case c.pointedAt(t.channel, o, true):
		return nil, swConditionsOfUse
	case o == nil || !o.complete():
		return nil, swDataNotFound
	}
	return o, 0
}

func (c *Card) setData(ch *channel, a *APDU) Response {
	t, refusal := c.aimObjects(ch, a, updating)
	if refusal != 0 {
		return refuse(refusal)
	}
	if a.P2&firstBlock != 0 {
		return c.startObject(t, a.Data)
	}
	tr := &ch.transfer
	switch {
	case !tr.writing, a.P2 == nextBlock && tr.object.complete(), a.P2 == repeatBlock && tr.start == 0:
		return refuse(swIncorrectP1P2)
	case a.P2 == repeatBlock && len(a.Data) != tr.end-tr.start:
		return refuse(swConditionsOfUse)
	case a.P2 == nextBlock && tr.end+len(a.Data) > tr.object.size:
		return refuse(swWrongLength)
	case a.P2 == nextBlock:
		tr.start, tr.end = tr.end, tr.end+len(a.Data)
	}
	tr.object.encoded = append(tr.object.encoded[:tr.start], a.Data...)
	return Response{Status: either(tr.object.complete(), swOK, swMoreExpected)}
}

// startObject creates, replaces or deletes an object.
func (c *Card) startObject(t *target, data []byte) Response {
	tag, rest, validTag := cutTag(data)
	length, value, validLength := cutLength(rest)
	o := &dataObject{tag: tag, encoded: slices.Clone(data), size: len(data) - len(value) + length}
	old, free := t.objectWith(tag), objectSpace-t.used()
	if old != nil {
		free += old.size
	}
	switch {
	case !validTag, len(rest) > 0 && !validLength:
		return refuse(swWrongData)
	case c.pointedAt(t.channel, old, false):
		return refuse(swConditionsOfUse)
	case len(value) > length:
		return refuse(swWrongLength)
	case len(rest) > 0 && o.size > free:
		return refuse(swNoRoom)
	}
	t.channel.setEF(t.file)
	if len(rest) > 0 || !c.has(ObjectNotDeleted) {
		t.deleteObject(tag)
	}
	if len(rest) == 0 {
		return done(nil)
	}
	if c.has(ObjectCorrupted) && len(value) > 0 {
		o.encoded[len(data)-1] ^= 0xFF
	}
	t.objects = append(t.objects, o)
	t.channel.transfer = transfer{object: o, writing: true, end: len(data)}
	return Response{Status: either(o.complete() || c.has(IncompleteObjectAcknowledged), swOK, swMoreExpected)}
}
