package testcard

import "slices"

// workOnFile reaches a file, by SELECT or by its SFI, and uses it a few times.
func (t *randomTerminal) workOnFile() {
	f := t.someFile()
	if f.sfi != noSFI && t.oneIn(3) {
		if f.parent != t.channel().directory {
			t.reach(f.parent)
		}
		t.use(f, f.sfi)
	} else {
		t.reach(f)
	}
	for range t.random.IntN(4) {
		t.useCurrentFile()
	}
}

func (t *randomTerminal) useCurrentFile() {
	if f := t.channel().ef; f != nil {
		t.use(f, either(t.oneIn(10), f.sfi, noSFI))
	}
}

func (t *randomTerminal) useObjectFile() {
	if f := t.card.mf.child(dfIssuer).child(efObjects); f != nil {
		if t.channel().ef != f {
			t.reach(f)
		}
		t.useObjects(noSFI)
		t.useObjects(noSFI)
	}
}

func (t *randomTerminal) use(f *file, sfi byte) {
	switch f.structure {
	case transparent:
		t.issue(t.binaryCommand(f, sfi != noSFI).bySFI(sfi))
	case berTLV:
		t.useObjects(sfi)
	default:
		t.issue(t.recordCommand(f).bySFI(sfi))
	}
}

// content draws from few values, so that searches find something.
func (t *randomTerminal) content(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = pick[byte](t.random, 0x00, 0x01, 0xA0, 0xA1, 0xB0, 0xFF)
	}
	return b
}

func (t *randomTerminal) binaryCommand(f *file, bySFI bool) APDU {
	offset := either(t.oneIn(2), 0, t.random.IntN(len(f.data)+1))
	if bySFI {
		offset %= all
	}
	left := max(min(len(f.data)-offset, all-1), 1)
	n := pick(t.random, left, left, left, t.upTo(left), t.upTo(left), min(left+1, all-1))
	if t.oneIn(3) {
		return updateBinary(offset, t.content(n))
	}
	return readBinary(offset, either(t.oneIn(5), all, n))
}

func (t *randomTerminal) recordCommand(f *file) APDU {
	at := pick(t.random, record(t.upTo(f.records())), record(t.upTo(f.records()+1)), currentRecord, nextRecord, nextRecord, previousRecord)
	switch n := t.random.IntN(10); {
	case n < 2 && f.structure == cyclic && !t.oneIn(4):
		return updateRecord(previousRecord, t.content(f.recordLength))
	case n < 2:
		return updateRecord(at, t.content(f.recordLength))
	case n < 4:
		return t.searchCommand(f)
	case n < 6 && f.structure == cyclic:
		addend := make([]byte, either(t.oneIn(4), t.upTo(f.recordLength), f.recordLength))
		addend[either(t.oneIn(4), 0, len(addend)-1)] = byte(t.random.Uint32())
		return increase(addend)
	}
	return readRecord(at, either(t.oneIn(6), all, f.recordLength))
}

func (t *randomTerminal) searchCommand(f *file) APDU {
	sample := f.record(t.upTo(f.records()))
	offset := either(t.oneIn(2), 0, t.random.IntN(len(sample)))
	pattern := slices.Clone(sample[offset:min(offset+t.upTo(4), len(sample))])
	if t.oneIn(5) {
		pattern = t.content(t.upTo(3))
	}
	from := byte(t.random.IntN(f.records() + 1))
	mode := pick(t.random, forwardFromP1, backwardFromP1, forwardFromNext, backwardFromPrevious)
	switch {
	case mode < forwardFromNext && t.oneIn(2):
		return simpleSearch(mode, from, pattern)
	case mode >= forwardFromNext:
		from = 0
	}
	if t.oneIn(3) {
		return searchAfterValue(mode, from, sample[max(offset-1, 0)], pattern)
	}
	return searchAtOffset(mode, from, byte(pick(t.random, offset, t.random.IntN(len(sample)))), pattern)
}

func (t *randomTerminal) useObjects(sfi byte) {
	tag := pick(t.random, []byte{0x80}, []byte{0x81}, []byte{0xA2}, []byte{0x9F, 0x20}, []byte{0x9F, 0x81, 0x05})
	switch t.random.IntN(12) {
	case 0:
		t.issue(setData(firstBlock, tag).bySFI(sfi))
	case 1:
		t.issue(retrieveData(firstBlock, tagList).bySFI(sfi))
	case 2:
		t.issue(pick(t.random, retrieveData(nextBlock), retrieveData(repeatBlock), setData(nextBlock, t.content(3)),
			retrieveData(firstBlock, 0x4F), setData(firstBlock, object(0x50, 1))))
	case 3, 4, 5, 6:
		t.writeObject(sfi, tag)
	default:
		r := t.issue(retrieveData(firstBlock, tag...).bySFI(sfi))
		for r.Status == swMoreAvailable && !t.oneIn(10) {
			r = t.issue(retrieveData(either[byte](t.oneIn(8), repeatBlock, nextBlock)))
		}
	}
}

func (t *randomTerminal) writeObject(sfi byte, tag []byte) {
	value := t.content(pick(t.random, 0, 5, 20, 130, 300, 700))
	if tag[0]&0x20 != 0 {
		value = object(0x80, value...) // a constructed object holds objects
	}
	rest := slices.Concat(appendLength(slices.Clone(tag), len(value)), value)
	block := pick(t.random, 100, all-1)
	for p2 := firstBlock | sfi; ; p2 = nextBlock {
		n := min(block, len(rest))
		r := t.issue(setData(p2, rest[:n]))
		if p2 == nextBlock && t.oneIn(8) {
			r = t.issue(setData(repeatBlock, t.content(n)))
		}
		if rest = rest[n:]; r.Status != swMoreExpected || len(rest) == 0 || t.oneIn(10) {
			return
		}
	}
}

func (t *randomTerminal) readRules() { t.readWhole(t.card.arrOf(t.someFile())) }

func (t *randomTerminal) readWhole(f *file) {
	if f == nil {
		return
	}
	t.reach(f)
	for n := 1; n <= f.records(); n++ {
		t.issue(readRecord(record(n), f.recordLength))
	}
	if f.structure == transparent {
		t.issue(readBinary(0, len(f.data)))
	}
}
