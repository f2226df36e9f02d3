package testcard

var recordProcedures = []Procedure{
	{"6.5.2.2.2", nil, linearFixedFile},
	{"6.5.2.2.3", nil, cyclicFile},
	{"6.8.1.6/1", nil, updateCurrentAndAbsolute},
	{"6.8.1.6/2", nil, updateNextAndPrevious},
	{"6.8.1.6/3", nil, updateBySFI},
	{"6.8.1.8", nil, increaseCommand},
}

func linearFixedFile(s *script) {
	s.start(verify(PIN))
	fcp := s.ok(selectID(efFDN))
	s.same(find(fcp, 0x62, 0x80), twoBytes(fdnLength*fdnRecords))
	s.returns(readRecord(record(1), all), padded(initialFDN[0], fdnLength))
	for range fdnRecords {
		s.require(len(s.ok(readRecord(nextRecord, all))) == fdnLength, "a record has another length")
	}
	s.fails(readRecord(nextRecord, all))
}

func cyclicFile(s *script) {
	holds := func(at place, b byte) { s.returns(readRecord(at, iciLength), repeated(b, iciLength)) }
	blank := repeated(0xFF, iciLength)
	s.start(verify(PIN), selectID(efICI))
	holds(nextRecord, 1)
	holds(previousRecord, iciRecords)
	holds(nextRecord, 1)
	holds(previousRecord, iciRecords)
	s.ok(updateRecord(previousRecord, blank))
	holds(record(1), 0xFF)
	holds(previousRecord, iciRecords-1)
	s.fails(updateRecord(record(1), blank), updateRecord(currentRecord, blank), updateRecord(nextRecord, blank))
}

func fill(at place, b byte) APDU { return updateRecord(at, repeated(b, ccp2Length)) }

// fills updates a record of EF_CCP2 and checks which one it was.
func (s *script) fills(at place, b byte, wantRecord int) {
	s.ok(fill(at, b))
	s.returns(readRecord(record(wantRecord), ccp2Length), repeated(b, ccp2Length))
}

func updateCurrentAndAbsolute(s *script) {
	s.start(selectID(efCCP2))
	s.answers(fill(record(1), 0xC1), swAccessDenied)
	s.ok(verify(PIN))
	s.fills(record(1), 0xC2, 1)
	s.ok(selectID(efCCP2))
	s.fills(nextRecord, 0xFF, 1)
	s.fills(record(2), 0xC3, 2)
	s.fills(currentRecord, 0xC4, 1)
	s.fills(nextRecord, 0xC5, 2)
	s.fills(record(ccp2Records), 0xC6, ccp2Records)
	s.answers(fill(record(ccp2Records+1), 0xC7), swRecordNotFound)
	s.fills(currentRecord, 0xC8, 2)

	charge := func(at place, b byte) APDU { return updateRecord(at, repeated(b, acmLength)) }
	s.ok(selectID(efACM), pinCommand(insVerifyPIN, keyPIN2, PIN2))
	s.fails(charge(currentRecord, 0xC9), charge(record(3), 0xCA), charge(nextRecord, 0xCB))
	s.ok(charge(previousRecord, 0xCC))
	s.returns(readRecord(record(1), acmLength), repeated(0xCC, acmLength))
	s.ok(updateRecord(previousRecord, []byte{0, 0, 1}))
}

func updateNextAndPrevious(s *script) {
	s.start(selectID(efCCP2), verify(PIN))
	s.fills(nextRecord, 0xC2, 1)
	s.fills(currentRecord, 0xC3, 1)
	s.fills(nextRecord, 0xC4, 2)
	s.fills(currentRecord, 0xC5, 2)
	s.ok(selectID(efCCP2))
	s.fills(previousRecord, 0xC6, ccp2Records)
	s.answers(fill(nextRecord, 0xC7), swRecordNotFound)
	s.fills(currentRecord, 0xC8, ccp2Records)
	s.fills(previousRecord, 0xC9, ccp2Records-1)
	s.ok(selectID(efCCP2), fill(nextRecord, 0xCA))
	s.answers(fill(previousRecord, 0xCB), swRecordNotFound)
	s.fills(currentRecord, 0xCC, 1)
}

func updateBySFI(s *script) {
	s.start(verify(PIN), fill(record(1), 0xC0).bySFI(sfiCCP2))
	s.fails(readRecord(currentRecord, ccp2Length))
	s.returns(readRecord(nextRecord, ccp2Length), repeated(0xC0, ccp2Length))
}

func increaseCommand(s *script) {
	s.start(selectID(efACM))
	s.answers(increase(unhex("000002")), swAccessDenied)
	s.ok(verify(PIN))
	s.returns(increase(unhex("000003")), unhex("000004 000003"))
	s.returns(increase(unhex("010200")), unhex("010204 010200"))
	s.returns(readRecord(record(1), acmLength), unhex("010204"))
	s.answers(increase(unhex("FF0000")), swMaximumReached)
	s.returns(increase(unhex("00FFFD")), unhex("020201 00FFFD"))
	s.ok(selectID(efICI))
	s.fails(increase(unhex("010200")))
}
