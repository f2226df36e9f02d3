package testcard

import "slices"

func (t *randomTerminal) someFile() *file {
	return pick(t.random, either(t.oneIn(2), t.favourites, t.files)...)
}

// issueSelect asks for the FCP more often than not.
func (t *randomTerminal) issueSelect(a APDU) {
	t.issue(either(t.oneIn(4), a.quietly(), a))
}

// reach makes f current in one of the ways that lead to it from here.
func (t *randomTerminal) reach(f *file) {
	ch := t.channel()
	if f.owner != nil && f.owner != ch.application {
		t.issueSelect(selectName(f.owner.aid))
	}
	path, here := f.path(), ch.directory.path()
	below := ch.directory.owner == f.owner && len(path) > len(here) && slices.Equal(path[:len(here)], here)
	switch {
	case f == t.card.mf:
		t.issueSelect(either(t.oneIn(4), selectBy(byID).quietly(), selectID(masterFile)))
	case f.parent == ch.directory && f.isDirectory() && !f.isADF() && t.oneIn(2):
		t.issueSelect(selectBy(byChildID, f.id))
	case t.card.nearby(ch, path[len(path)-1]) == f && !t.oneIn(3):
		t.issueSelect(selectID(path[len(path)-1]))
	case below && t.oneIn(2):
		t.issueSelect(selectBy(byPathFromDF, path[len(here):]...))
	case t.oneIn(3):
		for _, id := range either(f.owner == nil, append([]fileID{masterFile}, path...), path) {
			t.issueSelect(selectID(id))
		}
	default:
		t.issueSelect(selectPath(path...))
	}
}

// wander selects without knowing whether it can work.
func (t *randomTerminal) wander() {
	id := pick(t.random, t.someFile().id, t.someFile().id, currentADF, 0x6F99, 0x5F70, 0x4F99)
	switch t.random.IntN(7) {
	case 0, 1:
		t.issueSelect(selectBy(toParent))
	case 2:
		t.issueSelect(selectPath(append(t.someFile().path(), id)...))
	case 3:
		t.issueSelect(selectBy(pick[byte](t.random, byPathFromDF, byChildID), id))
	default:
		t.issueSelect(selectID(id))
	}
}

func (t *randomTerminal) selectApplication() {
	aid := pick(t.random, t.card.usim.aid, pick(t.random, t.card.applications...).aid)
	switch t.random.IntN(8) {
	case 0:
		t.issue(terminateSession(aid))
	case 1, 2:
		match := pick[byte](t.random, firstMatch, firstMatch, lastMatch, nextMatch, previousMatch)
		t.issueSelect(selectName(aid[:pick(t.random, 5, 7, 12)]).withP2(returnFCP | match))
	case 3:
		t.issueSelect(selectName(unhex("A0000005591010FFFFFFFF8900000100")))
	default:
		t.issueSelect(selectName(aid))
	}
}

func (t *randomTerminal) pollStatus() {
	t.issue(status(pick[byte](t.random, statusFCP, statusFCP, statusName, returnNothing)).withP1(pick[byte](t.random, 0, 0, 0, 1, 2)))
}

func (t *randomTerminal) manageChannels() {
	if t.oneIn(3) {
		t.issue(closeChannel(pick(t.random, t.number, t.random.IntN(t.card.Channels+1))))
		return
	}
	if t.oneIn(2) {
		t.number = 0
	}
	if r := t.issue(openChannel()); len(r.Data) == 1 {
		t.number = int(r.Data[0])
	}
}

func (t *randomTerminal) switchChannel() {
	t.card.others(t.channel(), func(other *channel) {
		for n := range t.card.channels {
			if &t.card.channels[n] == other && t.oneIn(2) {
				t.number = n
			}
		}
	})
}

func (t *randomTerminal) changeLifeCycle() {
	f := t.someFile()
	if f.isDirectory() {
		return
	}
	command := either(*f.deactivated != t.oneIn(6), activate, deactivate)
	if t.oneIn(2) {
		t.presentRight(t.card.adm)
	}
	t.reach(either(t.oneIn(2), f, f.parent))
	t.issue(pick(t.random, command(byID), command(byID, f.id), command(byPathFromDF, f.id), command(byPathFromMF, f.path()...)))
	t.useCurrentFile()
	if t.oneIn(2) {
		t.issue(activate(byID, f.id))
	}
}
