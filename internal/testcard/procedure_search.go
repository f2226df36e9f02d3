package testcard

var searchProcedures = []Procedure{
	{"6.8.1.7/1", nil, searchSimply},
	{"6.8.1.7/2", nil, searchEnhanced},
	{"6.8.1.7/3", nil, searchBySFI},
	{"6.8.1.7/4", func(s *script) bool { return s.level == APDUs }, searchWithLe},
}

var (
	commonPattern = unhex("A0A1A2B0")
	absentPattern = unhex("A0A2A3A4")
)

func (s *script) finds(a APDU, records ...byte) { s.returns(a, records) }

func (s *script) findsNothing(a APDU) { s.same(s.answers(a, s.card.statuses.noMatch), nil) }

func (s *script) pointsAtMessage(n int) {
	s.returns(readRecord(currentRecord, smsLength), padded(initialSMS[n-1], smsLength))
}

// refusesP1 holds the steps of R99 that set P1 where it has no meaning. Today a
// card may ignore P1 there, so they are left out for a card that does.
func (s *script) refusesP1(commands ...APDU) {
	if !s.card.ignoresSearchP1 {
		s.fails(commands...)
	}
}

func searchSimply(s *script) {
	s.start(selectID(efSMS))
	s.answers(simpleSearch(forwardFromP1, 1, commonPattern), swAccessDenied)
	s.ok(verify(PIN))
	s.finds(simpleSearch(forwardFromP1, 1, commonPattern), 1, 2, 3, 4)
	s.finds(simpleSearch(backwardFromP1, 2, commonPattern), 2, 1)
	s.pointsAtMessage(2)
	s.findsNothing(simpleSearch(forwardFromP1, 1, absentPattern))
	s.pointsAtMessage(2)
	s.ok(selectID(efSMS))
	s.fails(simpleSearch(forwardFromP1, 0, commonPattern))
	s.ok(readRecord(nextRecord, smsLength))
	s.finds(simpleSearch(forwardFromP1, 0, commonPattern), 1, 2, 3, 4)
	s.ok(selectID(efSMS))
	s.fails(simpleSearch(backwardFromP1, 0, commonPattern))
	s.ok(readRecord(previousRecord, smsLength))
	s.finds(simpleSearch(backwardFromP1, 0, commonPattern), 4, 3, 2, 1)
}

func searchEnhanced(s *script) {
	s.start(selectID(efSMS), verify(PIN))
	s.finds(searchAtOffset(forwardFromP1, 1, 3, commonPattern), 2, 3)
	s.finds(searchAtOffset(backwardFromP1, 2, 3, commonPattern), 2)
	s.finds(searchAtOffset(forwardFromNext, 0, 7, unhex("A1A2")), 3)
	s.refusesP1(searchAtOffset(forwardFromNext, 1, 7, unhex("A1A2")), searchAtOffset(backwardFromPrevious, 4, 7, unhex("A1A2")))
	s.finds(searchAtOffset(backwardFromPrevious, 0, 7, unhex("B1B2")), 2)
	s.finds(searchAfterValue(forwardFromP1, 3, 0xB0, unhex("B1B2A0")), 3)
	s.finds(searchAfterValue(backwardFromP1, 2, 0xB0, unhex("B1B2A0")), 2, 1)
	s.finds(searchAfterValue(forwardFromNext, 0, 0xA2, unhex("B0B1")), 3, 4)
	s.finds(searchAfterValue(backwardFromPrevious, 0, 0xA2, unhex("B0B1")), 2, 1)
	s.findsNothing(searchAfterValue(forwardFromNext, 0, 0xFF, unhex("FFB0")))

	fromStart := func(mode recordMode, p1 byte) APDU { return searchAtOffset(mode, p1, 0, unhex("A0A1A2")) }
	s.ok(selectID(efSMS))
	s.fails(fromStart(forwardFromP1, 0))
	s.finds(fromStart(forwardFromNext, 0), 1, 2, 3, 4)
	s.finds(fromStart(forwardFromNext, 0), 2, 3, 4)
	s.ok(selectID(efSMS))
	s.fails(fromStart(backwardFromP1, 0))
	s.finds(fromStart(backwardFromPrevious, 0), 4, 3, 2, 1)
	s.finds(fromStart(backwardFromPrevious, 0), 3, 2, 1)
	s.refusesP1(fromStart(forwardFromNext, 1), fromStart(backwardFromPrevious, 1))
	s.findsNothing(searchAtOffset(forwardFromP1, 1, 3, absentPattern))
	s.pointsAtMessage(3)
}

// searchBySFI uses the phone book, since EF_SMS may not have an SFI.
func searchBySFI(s *script) {
	s.start(verify(PIN), selectID(dfPhonebook))
	s.finds(simpleSearch(forwardFromP1, 1, unhex("A0A1A2")).bySFI(sfiADN), 1, 2, 3, 4)
	s.findsNothing(simpleSearch(forwardFromP1, 1, unhex("A0A2A3")).bySFI(sfiADN))
	s.returns(readRecord(nextRecord, adnLength), padded(initialSMS[0], adnLength))
}

func searchWithLe(s *script) {
	s.start(selectID(efSMS), verify(PIN))
	s.finds(simpleSearch(forwardFromP1, 1, commonPattern).withLe(0))
	s.findsNothing(simpleSearch(forwardFromP1, 1, absentPattern).withLe(1))
	s.finds(simpleSearch(forwardFromP1, 1, commonPattern).withLe(1), 1)
	s.finds(simpleSearch(forwardFromP1, 1, commonPattern).withLe(4), 1, 2, 3, 4)
	s.finds(searchAtOffset(forwardFromP1, 1, 3, commonPattern).withLe(4), 2, 3)
}
