package testcard

import "slices"

// objection is a kind of reason to refuse a command. No standard says which of
// several a card reports.
type objection uint8

const (
	badParameters objection = iota
	badLength
	badStructure
	badLifeCycle
	badAccess
	badRange
	objectionKinds
)

type objections [objectionKinds]Status

func (o *objections) raise(kind objection, applies bool, s Status) {
	if applies {
		o[kind] = s
	}
}

// firstOf returns the objection that this card reports, or 0 if there is none.
func (c *Card) firstOf(o *objections) Status {
	for _, kind := range c.checkOrder {
		if o[kind] != 0 {
			return o[kind]
		}
	}
	return 0
}

// target is the EF that a command works on, and what speaks against it.
type target struct {
	*file
	objections
	channel *channel
	bySFI   bool
}

// pointer is the record pointer as the command sees it: an SFI resets it.
func (c *Card) pointer(t *target) int {
	if t.bySFI && (!c.has(SFIKeepsPointer) || t.file != t.channel.ef) {
		return 0
	}
	return t.channel.record
}

// aim finds the EF of a command. If there is none, it returns the refusal.
func (c *Card) aim(ch *channel, sfi byte, op operation, structures ...structure) (*target, Status) {
	const reservedSFI = 0x1F
	t := &target{file: ch.ef, channel: ch, bySFI: sfi != noSFI}
	switch {
	case sfi >= reservedSFI:
		return nil, c.statuses.parameters
	case t.bySFI:
		var status Status
		if t.file, status = c.available(ch, either(c.has(SFINotUsable), nil, ch.directory.childWithSFI(sfi))); status != swOK {
			return nil, status
		}
	case t.file == nil:
		return nil, either(c.has(NoCurrentEFMisreported), swFileNotFound, swNoCurrentEF)
	}
	usable := !*t.deactivated || c.usableWhenOff && t.id == efACL || c.has(DeactivatedFileUsable)
	t.raise(badStructure, !slices.Contains(structures, t.structure), swWrongStructure)
	t.raise(badLifeCycle, !usable, c.statuses.deactivated)
	t.raise(badAccess, !c.permits(ch, t.file, op) && !c.waives(t, op), either(c.has(AccessDeniedMisreported), swNotAllowed, swAccessDenied))
	return t, 0
}

func (c *Card) waives(t *target, op operation) bool {
	return op == reading && c.has(ReadNeedsNoRight) || op == updating && t.hasRecords() && c.has(UpdateNeedsNoRight) ||
		op == increasing && c.has(IncreaseNeedsNoRight)
}

// admit returns the status that refuses the command, or 0. An SFI selects its
// file when the command is admitted, and on some cards even when it is not.
func (c *Card) admit(t *target) Status {
	refusal := c.firstOf(&t.objections)
	if t.bySFI && (refusal == 0 || c.failedSFISelects) {
		record := c.pointer(t)
		t.channel.setEF(t.file)
		t.channel.record = record
	}
	return refusal
}

// wearLimit is the number of writes after which a weary memory shows its age.
// No test procedure writes that often.
const wearLimit = 40

// written gives the status of a successful update.
func (c *Card) written() Status {
	c.writes++
	if c.wearyMemory && c.writes > wearLimit && oneIn(c.random, 10) {
		return swTriesLeft.with(1 + c.random.IntN(3))
	}
	return swOK
}
