package testcard

import "slices"

// recordMode is the low three bits of P2.
type recordMode byte

const (
	next     recordMode = 0x02
	previous recordMode = 0x03
	absolute recordMode = 0x04 // with P1 = 00: the current record
)

func splitP2(p2 byte) (sfi byte, mode recordMode) { return p2 >> 3, recordMode(p2 & 0x07) }

// step returns the record after or before the pointer, or 0 if there is none.
func step(pointer, records int, forward, wraps bool) int {
	first, last := either(forward, 1, records), either(forward, records, 1)
	switch pointer {
	case 0:
		return first
	case last:
		return either(wraps, first, 0)
	}
	return pointer + either(forward, 1, -1)
}

// numbered resolves a P1 that is a record number, or 00 for the current record.
func (c *Card) numbered(t *target, p1 byte) int {
	n := either(p1 == 0, c.pointer(t), int(p1))
	t.raise(badRange, n == 0, c.statuses.noCurrentRecord)
	t.raise(badRange, n > t.records(), either(c.has(UnlistedStatus), swNoRoom, swRecordNotFound))
	return n
}

// addressed returns the record that P1 and the mode name.
func (c *Card) addressed(t *target, p1 byte, mode recordMode) (n int) {
	switch {
	case !t.hasRecords():
	case mode == absolute:
		n = c.numbered(t, p1)
	case mode == next || mode == previous:
		wraps := either(t.structure == cyclic, !c.has(CyclicFileDoesNotWrap), c.has(LinearFileWraps) && mode == next)
		n = step(c.pointer(t), t.records(), mode == next, wraps)
		t.raise(badRange, n == 0, swRecordNotFound)
		if n == 0 && c.has(FailureLosesPointer) {
			t.channel.record = 0
		}
	default:
		t.raise(badParameters, true, c.statuses.parameters)
	}
	return n
}

func (c *Card) movePointer(ch *channel, mode recordMode, n int) {
	if mode != absolute || c.has(AbsoluteModeMovesPointer) {
		ch.record = n
	}
	if c.has(ChannelsSharePointer) {
		c.others(ch, func(other *channel) { other.record = either(other.ef == ch.ef, ch.record, other.record) })
	}
}

func (c *Card) readRecord(ch *channel, a *APDU) Response {
	sfi, mode := splitP2(a.P2)
	t, refusal := c.aim(ch, sfi, reading, linear, cyclic)
	if refusal != 0 {
		return refuse(refusal)
	}
	n := c.addressed(t, a.P1, mode)
	tooShort := a.Le < t.recordLength && (!a.exactLe || !c.deliversShortRecord)
	t.raise(badLength, len(a.Data) > 0 || tooShort, swWrongLength)
	if c.firstOf(&t.objections) == 0 && a.overasks(t.recordLength) {
		t.raise(badLength, true, swCorrectLength.with(t.recordLength))
	}
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	c.movePointer(ch, mode, n)
	return Response{slices.Clone(t.record(n)), either(a.Le > t.recordLength && a.Le != all, swEndReached, swOK)}
}

func (c *Card) updateRecord(ch *channel, a *APDU) Response {
	sfi, mode := splitP2(a.P2)
	t, refusal := c.aim(ch, sfi, updating, linear, cyclic)
	if refusal != 0 {
		return refuse(refusal)
	}
	rotates := t.structure == cyclic && mode == previous
	n := 1
	if !rotates {
		n = c.addressed(t, a.P1, mode)
		t.raise(badStructure, t.structure == cyclic && !c.has(CyclicUpdateInAnyMode), c.statuses.cyclicMode)
	}
	partial := len(a.Data) < t.recordLength && c.has(PartialRecordAccepted)
	t.raise(badLength, t.hasRecords() && len(a.Data) != t.recordLength && !partial, swWrongLength)
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	switch {
	case rotates:
		c.rotate(ch, a.Data)
	case !c.has(RecordUpdateLost) || a.P1 == 0:
		copy(t.record(n), a.Data)
	}
	c.movePointer(ch, mode, n)
	return Response{Status: c.written()}
}

// rotate writes the newest record of the current cyclic file.
func (c *Card) rotate(ch *channel, newest []byte) {
	ch.record = 1
	if c.has(CyclicFileDoesNotRotate) {
		copy(ch.ef.record(1), newest)
		return
	}
	ch.ef.rotate(newest)
	c.others(ch, func(other *channel) {
		if c.pointerFollowsData && other.ef == ch.ef && other.record != 0 {
			other.record = step(other.record, ch.ef.records(), true, true)
		}
	})
}

func (c *Card) increase(ch *channel, a *APDU) Response {
	if a.P2 != 0 || a.P1 != 0 && a.P1&sfiInP1 == 0 {
		return refuse(c.statuses.parameters)
	}
	t, refusal := c.aim(ch, a.P1&^sfiInP1, increasing, cyclic)
	if refusal != 0 {
		return refuse(refusal)
	}
	t.raise(badAccess, t.structure == cyclic && t.rule[increasing] == never, c.statuses.notIncreasable)
	short := len(a.Data) < t.recordLength && !c.acceptsShortAddend
	t.raise(badLength, t.structure == cyclic && (len(a.Data) == 0 || len(a.Data) > t.recordLength || short), swWrongLength)
	var sum []byte
	if c.firstOf(&t.objections) == 0 {
		var overflow bool
		sum, overflow = add(t.record(either(c.has(IncreaseAddsToOldest), t.records(), 1)), a.Data)
		t.raise(badRange, overflow && !c.has(IncreaseOverflows), swMaximumReached)
	}
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	c.rotate(ch, sum)
	return done(append(sum, either(c.has(IncreaseOmitsAddend), nil, a.Data)...))
}

// add sums two big-endian numbers; the addend may be the shorter.
func add(value, addend []byte) (sum []byte, overflow bool) {
	sum = slices.Clone(value)
	carry := 0
	for i := 1; i <= len(sum); i++ {
		carry += int(sum[len(sum)-i])
		if i <= len(addend) {
			carry += int(addend[len(addend)-i])
		}
		sum[len(sum)-i], carry = byte(carry), carry>>8
	}
	return sum, carry != 0
}
