package capture

import (
	"slices"
	"time"
)

// What happens in one slot of a modem's log and concerns the others.

// maxModemSlot is well above the slots of any modem.
const maxModemSlot = 8

// hindsight is how many frames a modem's log holds back, since a loss shows
// only some records after it happened.
const hindsight = 32

const lostInOtherSlot = "the log has lost records of another slot here, and so perhaps of this one"

// slotHistory is the kind of each slot's latest frame, or 0.
type slotHistory [maxModemSlot + 1]Kind

// switchSlot turns to a slot, where a command of the last few frames may still wait for its answer.
func (t *transcript) switchSlot(slot Slot) {
	if t.awaiting {
		if t.interrupted == nil {
			t.interrupted, t.holdsBack = map[Slot]Position{}, hindsight
		}
		t.interrupted[t.slot] = t.newest().Position
	}
	t.slot, t.awaiting, t.overlapped, t.orphaned = slot, false, false, t.orphaned && slot == t.slot
	position, waits := t.interrupted[slot]
	if !waits {
		return
	}
	delete(t.interrupted, slot)
	t.settle()
	t.markMasks(t.position)
	held := t.frames[t.taken:t.count]
	if i := slices.IndexFunc(held, func(f *Frame) bool { return f.Position == position && f.Kind == Pair }); i >= 0 {
		command := held[i] // only the newest frame takes an answer
		copy(held[i:], held[i+1:])
		held[len(held)-1], t.awaiting, t.value = command, true, nil
	}
}

// shareLoss passes on to the other slots that the current one has lost records,
// since all go through one buffer. That happened after the slot was last heard:
// most likely in the longest silence since, and at the latest now.
func (t *transcript) shareLoss(lastHeard Position) {
	if t.slot == 0 || t.latest[t.slot] == 0 {
		return
	}
	own, resumed := t.slot, t.endOfLongestSilence(lastHeard)
	for slot := Slot(1); slot <= maxModemSlot; slot++ {
		if slot == own || t.latest[slot] == 0 || t.latest[slot] == Damage {
			continue
		}
		t.slot = slot
		next := slices.IndexFunc(t.frames[t.taken:t.count], func(f *Frame) bool { return f.Slot == slot && f.Position >= resumed })
		if next >= 0 && t.frames[t.taken+next].Kind != Damage {
			t.insertLoss(t.taken + next)
		}
		t.add(Damage, nil).Problem = lostInOtherSlot
	}
	t.slot = own
}

// endOfLongestSilence returns the current position if the log has no times.
func (t *transcript) endOfLongestSilence(since Position) Position {
	end, longest := t.position, time.Duration(0)
	var before time.Time
	for _, frame := range t.frames[t.taken:t.count] {
		if silence := frame.Time.Sub(before); frame.Position > since && !before.IsZero() && silence > longest {
			end, longest = frame.Position, silence
		}
		if frame.Time.After(before) {
			before = frame.Time
		}
	}
	if t.time.Sub(before) >= longest {
		return t.position
	}
	return end
}

func (t *transcript) insertLoss(index int) {
	next, loss := t.frames[index], t.add(Damage, nil)
	loss.Position, loss.Time, loss.Problem = next.Position, next.Time, lostInOtherSlot
	copy(t.frames[index+1:t.count], t.frames[index:t.count-1])
	t.frames[index] = loss
}

// retractMixed takes back the answers from a position on, which may be those of
// another card. The first problem among them becomes the one that says so.
func (t *transcript) retractMixed(from Position) {
	told := false
	for _, frame := range t.frames[t.taken:t.count] {
		switch {
		case frame.Position < from:
		case frame.Kind == Pair:
			frame.Response, frame.Withheld, frame.AnswerTime = frame.Response[:0], true, time.Time{}
		case frame.Kind == Damage && !told:
			frame.Problem, told = MixedCards, true
		}
	}
	if !told {
		t.lose(MixedCards)
	}
}
