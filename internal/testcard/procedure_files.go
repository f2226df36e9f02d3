package testcard

var fileProcedures = []Procedure{
	{"6.4.3.1.5.1", func(s *script) bool { return s.level != APDUs }, case2Commands},
	{"6.5.4.3", func(s *script) bool { return !s.card.NonIMSI }, shortFileIdentifier},
	{"6.7.2.1", nil, statusConditions},
	{"6.8.1.1", nil, selectCommand},
	{"6.8.1.2", nil, statusCommand},
	{"6.8.1.14", nil, deactivateCommand},
}

func case2Commands(s *script) {
	s.start(selectID(efLOCI), verify(PIN))
	r := s.sendTPDU(tpduOf(readBinary(0, all)))
	s.require(r.Status == swCorrectLength.with(len(initialLOCI)), "P3 = 00 draws %v", r.Status)
	s.returns(readBinary(0, len(initialLOCI)), initialLOCI)
	for _, p3 := range []int{all, 0x15, 0x0B, 0x05} {
		s.answers(readBinary(0x20, p3), swWrongP1P2, swIncorrectP1P2)
	}
}

func shortFileIdentifier(s *script) {
	s.start()
	if sfi := find(s.ok(selectID(efIMSI)), 0x62, 0x88); sfi != nil {
		s.same(sfi, []byte{sfiIMSI << 3})
	}
	s.selectUSIM()
	s.fails(selectPath(currentADF, sfiIMSI))
}

func statusConditions(s *script) {
	s.reset()
	s.ok(verify(PIN))
	s.selectUSIM()
	s.answers(readBinary(0, 1), swNoCurrentEF)
	s.ok(selectID(s.protectedFile()))
	s.answers(readBinary(0x0F, 1), swWrongP1P2, swIncorrectP1P2)
	s.ok(selectID(efECC), readRecord(previousRecord, eccLength))
	s.answers(readRecord(nextRecord, eccLength), swRecordNotFound)
	s.answers(readBinary(0, 1), swWrongStructure)
	s.answers(APDU{INS: insSelect, P2: returnFCP, Data: []byte{0x6F}, Le: all}, swWrongLength, swLcInconsistent)
	blockPIN(s)
	s.ok(unblock(UnblockCode, PIN))
	s.answers(readRecord(place{1, 0x01}, eccLength), swWrongP1P2, swIncorrectP1P2)
	s.answers(APDU{INS: 0x6F}, swWrongInstruction)
	s.answers(getResponse(all), swTechnicalProblem)
	// Class 40 has since become channel 4.
	s.answers(getResponse(all).withClass(0x40), swWrongClass, swNoSuchChannel)
	s.answers(status(statusFCP).withClass(0x81), swNoSuchChannel, swWrongClass)
	s.answers(status(statusFCP).withClass(0x84).withLe(2), swNoSecureMessages, swWrongClass)
	s.reset()
	s.answers(selectID(0x1234), swFileNotFound)
	s.ok(selectID(efICCID))
	s.answers(updateBinary(0, []byte{0, 0}), swAccessDenied)
}

func selectCommand(s *script) {
	s.reset()
	s.checkDF(s.ok(selectID(dfTelecom)), dfTelecom)
	mf := s.ok(selectID(masterFile))
	s.checkDF(mf, masterFile)
	s.require(find(mf, 0x62, 0xA5, 0x80) != nil, "the MF has no UICC characteristics")
	s.checkFCP(s.ok(selectID(efDIR)), linear, 0x83, twoBytes(efDIR))
	s.fails(readRecord(currentRecord, dirLength))
	s.returns(selectID(masterFile).quietly(), nil)
	s.checkFCP(s.ok(selectPath(dfTelecom, efARR)), linear, 0x83, twoBytes(efARR))
	s.checkDF(s.ok(selectBy(toParent)), masterFile)
	adf := s.selectUSIM()
	s.checkUSIM(adf)
	s.ok(selectPath(dfTelecom))
	s.returns(selectID(currentADF), adf)
	s.returns(selectID(masterFile), mf)
	s.returns(selectBy(byID).quietly(), nil)
}

func statusCommand(s *script) {
	name := object(0x84, s.card.usim.aid...)
	s.reset()
	s.checkDF(s.ok(status(statusFCP)), masterFile)
	s.checkDF(s.ok(selectID(dfTelecom), status(statusFCP)), dfTelecom)
	s.fails(status(statusName))
	s.selectUSIM()
	s.checkUSIM(s.ok(status(statusFCP)))
	s.checkDF(s.ok(selectID(dfPhonebook), status(statusFCP)), dfPhonebook)
	s.returns(status(statusName), name)
	s.returns(status(returnNothing), nil)
	s.checkDF(s.ok(selectPath(dfTelecom), status(statusFCP)), dfTelecom)
	s.returns(status(statusName), name)
}

func deactivateCommand(s *script) {
	administrator := pinCommand(insVerifyPIN, keyADM, ADM)
	update := updateRecord(record(1), repeated(0xC1, ccp2Length))
	selectIn := func(activated bool) {
		state := find(s.answers(selectID(efCCP2), either(activated, swOK, swDeactivated)), 0x62, 0x8A)
		s.require(len(state) == 1 && state[0]&^0x02 == either[byte](activated, 0x05, 0x04), "life cycle %X", state)
	}
	s.start()
	s.answers(deactivate(byID, efCCP2), swAccessDenied)
	s.ok(verify(PIN))
	s.answers(readRecord(record(1), 1), swNoCurrentEF)

	s.start(administrator)
	selectIn(true)
	s.ok(deactivate(byID, efCCP2), verify(PIN))
	s.fails(update)
	selectIn(false)
	s.fails(update)
	s.ok(activate(byID, efCCP2))

	for _, commands := range [][]APDU{
		{deactivate(byPathFromMF, currentADF, efCCP2)},
		{deactivate(byPathFromDF, efCCP2)},
		{selectID(efCCP2), deactivate(byID)},
	} {
		s.start(administrator)
		s.ok(commands...)
		selectIn(false)
		s.ok(activate(byID, efCCP2))
	}
	selectIn(true)
}
