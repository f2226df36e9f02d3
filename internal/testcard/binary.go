package testcard

import "slices"

// sfiInP1 marks a P1 that holds an SFI.
const sfiInP1 = 0x80

// aimBinary reads the file and offset of READ BINARY and UPDATE BINARY.
func (c *Card) aimBinary(ch *channel, a *APDU, op operation) (t *target, offset int, refusal Status) {
	sfi, offset := byte(noSFI), int(a.P1)<<8|int(a.P2)
	if a.P1&sfiInP1 != 0 {
		sfi, offset = a.P1&^sfiInP1, int(a.P2)
	}
	if t, refusal = c.aim(ch, sfi, op, transparent); refusal != 0 {
		return nil, 0, refusal
	}
	if c.has(OffsetWraps) && len(t.data) > 0 {
		offset %= len(t.data)
	}
	t.raise(badRange, t.structure == transparent && offset >= len(t.data), c.statuses.parameters)
	return t, offset, 0
}

func (c *Card) readBinary(ch *channel, a *APDU) Response {
	t, offset, refusal := c.aimBinary(ch, a, reading)
	if refusal != 0 {
		return refuse(refusal)
	}
	left := len(t.data) - offset
	pastEnd := t.structure == transparent && left > 0 && a.Le > left && a.Le != all
	t.raise(badLength, len(a.Data) > 0 || a.Le == 0, swWrongLength)
	t.raise(badLength, pastEnd && c.statuses.readPastEnd == swWrongLength, swWrongLength)
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	data := slices.Clone(t.data[offset : offset+min(left, a.Le)])
	return Response{data, either(pastEnd, swEndReached, swOK)}
}

func (c *Card) updateBinary(ch *channel, a *APDU) Response {
	t, offset, refusal := c.aimBinary(ch, a, updating)
	if refusal != 0 {
		return refuse(refusal)
	}
	t.raise(badLength, len(a.Data) == 0, swWrongLength)
	t.raise(badLength, t.structure == transparent && offset < len(t.data) && offset+len(a.Data) > len(t.data), c.statuses.writePastEnd)
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	if c.wearyMemory && c.writes > wearLimit && oneIn(c.random, 30) {
		copy(t.data[offset:], a.Data[:len(a.Data)/2])
		return refuse(swMemoryProblem)
	}
	if !c.has(BinaryUpdateLost) {
		copy(t.data[offset:], a.Data)
	}
	return Response{Status: c.written()}
}
