package testcard

import "slices"

var platformProcedures = []Procedure{
	{"8.1.1", nil, usimExcludesGSM},
	{"8.2.1/1", func(s *script) bool { return s.level != APDUs || !s.card.T1 }, transmissionSpeed},
	{"8.2.1/2", func(s *script) bool { return s.level == APDUs && s.card.T1 }, transmissionSpeed},
	{"8.2.2", nil, voltageClasses},
	{"8.2.3", nil, minimumClock},
	{"8.3/1", isMultiVerification, referencedRules},
	{"8.3/2", func(s *script) bool { return !s.card.MultiVerification }, referencedRules},
	{"8.4.1", nil, filesOfMF},
}

func usimExcludesGSM(s *script) {
	s.start()
	s.answers(status(statusFCP).withClass(gsmClass).withLe(13), swWrongClass)
	s.ok(status(statusFCP))
}

func transmissionSpeed(s *script) {
	s.resetCard(false)
	s.require(s.negotiate(speed512by32), "the card declines (512, 32)")
	s.ok(status(statusFCP))
}

func voltageClasses(s *script) {
	atr := s.resetCard(false)
	// Each TD byte says in its high bits which of TA, TB, TC and TD follow.
	var classes byte
	for i := 1; atr[i]&0x80 != 0; {
		follow := atr[i] >> 4
		i += int(follow&1 + follow>>1&1 + follow>>2&1 + 1)
		if atr[i]&0x1F == 0x1F {
			classes = atr[i+1] & 0x3F
		}
	}
	s.require(slices.Contains([]byte{0x03, 0x06, 0x07}, classes), "voltage classes %02X", classes)
	s.ok(status(returnNothing))
}

func minimumClock(s *script) {
	s.reset()
	clock := find(s.selectUSIM(), 0x62, 0xA5, 0x82)
	s.require(clock == nil || clock[0] <= 0x1E, "minimum clock %X", clock)
}

// referencedRules also covers DF_TELECOM, as clause 7.2 did in R99.
func referencedRules(s *script) {
	check := func(f *file) {
		reference := find(s.ok(selectPath(f.path()...)), 0x62, 0x8B)
		s.require(len(reference) == either(s.card.MultiVerification, 6, 3), "tag 8B of %04X is %X", f.id, reference)
	}
	s.start()
	s.forEachEF(usimOf, check)
	s.forEachEF(telecomOf, check)
}

func filesOfMF(s *script) {
	s.reset()
	s.ok(selectID(efRootARR), selectID(efDIR))
	for range s.card.mf.child(efDIR).records() {
		if entry := s.ok(readRecord(nextRecord, dirLength)); find(entry, 0x61, 0x4F) != nil {
			s.require(find(entry, 0x61, 0x50) != nil && find(entry, 0x61, 0x51) == nil, "entry %X needs a label and no path", entry)
		}
	}
}
