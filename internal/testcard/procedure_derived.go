package testcard

import (
	"slices"

	"github.com/tracecheck/tracecheck/internal/aka"
)

var derivedProcedures = []Procedure{
	{"derived/resets", nil, resets},
	{"derived/get-response", func(s *script) bool { return s.level != APDUs }, responsesOverT0},
	{"derived/transparent", nil, transparentFile},
	{"derived/pointers", nil, recordPointers},
	{"derived/search", nil, searchKnownRecords},
	{"derived/sessions", nil, applicationSessions},
	{"derived/access", nil, accessRules},
	{"derived/replay", func(s *script) bool { return s.card.Algorithm != aka.XOR }, replayedChallenge},
	{"derived/identity", func(s *script) bool { return s.card.Release >= 15 }, identityOfKnownSubscriber},
	{"derived/gsm", func(s *script) bool { return s.card.GSM }, gsmExcludesUSIM},
	{"derived/channels", func(s *script) bool { return s.card.Channels > 2 }, logicalChannels},
	{"derived/non-shareable", func(s *script) bool { return s.card.Channels > 2 && s.card.NonShareable }, nonShareableFiles},
	{"derived/ber-tlv", func(s *script) bool { return s.card.BERTLV }, dataObjects},
	{"derived/suspend", func(s *script) bool { return s.card.Suspend }, suspendAndResume},
}

// readRules shows the access rules of the USIM's files.
func (s *script) readRules() {
	s.ok(selectPath(currentADF, efARR))
	for n := range s.card.usim.adf.child(efARR).records() {
		s.ok(readRecord(record(n+1), arrRecordLength))
	}
}

func resets(s *script) {
	s.start(verify(PIN))
	s.readRules()
	warm := s.resetCard(true)
	s.selectUSIM()
	s.ok(selectID(efLOCI))
	s.canRead(false)
	s.same(s.resetCard(true), warm)
	s.checkDF(s.ok(status(statusFCP)), masterFile)
}

func responsesOverT0(s *script) {
	s.reset()
	whole := s.ok(selectID(masterFile))
	s.portion = 10
	s.returns(selectID(masterFile), whole)
	s.returns(status(statusFCP).withLe(5), whole)
	s.sendTPDU(tpduOf(selectID(efICCID)))
	s.ok(status(returnNothing))
	s.answers(getResponse(5), swTechnicalProblem)
}

func transparentFile(s *script) {
	const sfiLOCI = 0x0B
	s.start(verify(PIN), selectID(efLOCI), updateBinary(2, unhex("C1C2C3")))
	s.returns(readBinary(1, 5), unhex("A2C1C2C3A6"))
	s.fails(readBinary(len(initialLOCI), 1), updateBinary(len(initialLOCI)-1, unhex("0102")))
	s.ok(selectID(dfPhonebook))
	s.answers(readTwoBytes, swNoCurrentEF)
	s.ok(selectID(currentADF), updateBinary(0, unhex("D1")).bySFI(sfiLOCI))
	s.returns(readTwoBytes, unhex("D1A2"))
}

func recordPointers(s *script) {
	first, second, last := rising(0x10), rising(0x20), rising(0xF0)
	at := func(p place) APDU { return readRecord(p, ccp2Length) }
	s.start(verify(PIN), selectID(efCCP2))
	s.returns(at(nextRecord), first)
	s.returns(at(record(ccp2Records)), last)
	s.returns(at(nextRecord), second)
	s.returns(at(nextRecord).bySFI(sfiCCP2), first)
	s.fails(at(previousRecord), updateRecord(record(2), first[:5]))
	s.returns(at(nextRecord), second)
	s.ok(selectID(efCCP2))
	s.fails(at(currentRecord))
	s.ok(selectID(efACM), readRecord(record(1), acmLength), readRecord(record(acmRecords), acmLength))
	s.returns(increase(unhex("000010")), unhex("000011 000010"))
	s.returns(readRecord(nextRecord, acmLength), unhex("000001"))
}

// searchKnownRecords reads the records first, so that the trace shows what must be found.
func searchKnownRecords(s *script) {
	s.start(verify(PIN), selectID(efSMS))
	for n := 1; n <= smsRecords; n++ {
		s.ok(readRecord(record(n), smsLength))
	}
	s.finds(simpleSearch(backwardFromP1, 4, initialSMS[1][:3]), 4, 3, 2, 1)
	s.pointsAtMessage(4)
	s.finds(simpleSearch(forwardFromP1, 1, initialSMS[0][:12]), 1)
}

func applicationSessions(s *script) {
	s.start(selectID(efAD), terminateSession(s.card.usim.aid))
	s.checkDF(s.ok(status(statusFCP)), masterFile)
	s.fails(selectID(currentADF), status(statusName))
	if s.card.ISIM {
		s.ok(selectName(isimAID), selectID(masterFile))
		s.checkFCP(s.ok(selectID(currentADF)), directory, 0x84, isimAID)
		s.reset()
		s.checkFCP(s.ok(selectName(isimAID[:5]).withP2(returnFCP|lastMatch)), directory, 0x84, isimAID)
		s.checkUSIM(s.ok(selectName(s.card.usim.aid[:7])))
	}
}

func accessRules(s *script) {
	s.start()
	s.readRules()
	s.ok(selectID(efLOCI))
	s.canRead(false)
	s.answers(updateBinary(0, initialLOCI), swAccessDenied)
	s.ok(selectID(efACM))
	s.answers(increase(unhex("000001")), swAccessDenied)
	s.answers(deactivate(byID), swAccessDenied)
	if s.card.MultiVerification {
		s.ok(pinCommand(insVerifyPIN, keyUniversal, UniversalPIN), selectID(efLOCI))
		s.canRead(false)
	}
	s.ok(unblock(UnblockCode, PIN), selectID(efLOCI), readTwoBytes, selectID(efFDN))
	entry := updateRecord(record(1), padded(nil, fdnLength))
	s.answers(entry, swAccessDenied)
	s.ok(pinCommand(insVerifyPIN, keyPIN2, PIN2), entry, disable(PIN))
	s.startAtProtectedFile(true)
}

func replayedChallenge(s *script) {
	s.readServiceTable()
	s.refusesBadChallenges()
	challenge := s.network.challenge(repeated(0x44, challengeSize))
	s.ok(challenge)
	s.require(find(s.ok(challenge), resyncTag) != nil, "a replayed challenge is accepted")
}

// identityOfKnownSubscriber first shows the files that the SUCI must agree with.
func identityOfKnownSubscriber(s *script) {
	s.readServiceTable()
	s.ok(selectID(efAD), readBinary(0, all), either(s.card.NonIMSI, selectPath(currentADF, df5GS, efSUPINAI), selectID(efIMSI)), readBinary(0, all))
	if s.card.Privacy < NullScheme {
		s.answers(getIdentity(), swConditionsOfUse)
	} else {
		s.checkSUCI(s.ok(getIdentity()))
	}
}

func gsmExcludesUSIM(s *script) {
	s.reset()
	r := s.send(APDU{CLA: gsmClass, INS: insSelect, Data: twoBytes(dfGSM)})
	s.ok(getResponse(r.Status.length()).withClass(gsmClass), verify(PIN).withClass(gsmClass))
	s.fails(selectName(s.card.usim.aid))
}

func logicalChannels(s *script) {
	readNext := readRecord(nextRecord, ccp2Length)
	s.start(verify(PIN), selectID(efCCP2))
	s.returns(readNext, rising(0x10))
	s.returns(openChannel(), []byte{1})
	s.checkDF(s.ok(status(statusFCP).on(1)), masterFile)
	s.ok(selectName(s.card.usim.aid).on(1), selectID(efCCP2).on(1))
	s.returns(readRecord(previousRecord, ccp2Length).on(1), rising(0xF0))
	s.returns(readNext, rising(0x20))
	s.ok(fill(record(3), 0xC3).on(1))
	s.returns(readNext, repeated(0xC3, ccp2Length))
	s.returns(openChannel().on(1), []byte{2})
	s.checkUSIM(s.ok(status(statusFCP).on(2)))
	s.answers(readNext.on(2), swNoCurrentEF)
	s.ok(closeChannel(1))
	s.fails(status(returnNothing).on(1), closeChannel(0))
}

func nonShareableFiles(s *script) {
	s.start(selectID(efFDN), openChannel(), selectName(s.card.usim.aid).on(1))
	s.answers(selectID(efFDN).on(1), swConditionsOfUse)
	s.ok(selectID(efAD), selectID(efFDN).on(1), selectPath(dfExclusive).on(1))
	s.fails(openChannel().on(1))
}

func dataObjects(s *script) {
	short, long := object(0x80, 1, 2, 3), object(0x81, repeated(0x5A, 300)...)
	s.reset()
	s.ok(verify(PIN), selectPath(dfIssuer, efObjects), setData(firstBlock, short))
	s.returns(retrieveData(firstBlock, 0x80), short)
	s.answers(retrieveData(nextBlock), swIncorrectP1P2)
	s.answers(setData(firstBlock, long[:200]), swMoreExpected)
	s.answers(setData(nextBlock, long[:200]), swWrongLength)
	s.ok(setData(nextBlock, long[200:]))
	if s.card.Channels > 1 {
		s.ok(openChannel(), selectPath(dfIssuer, efObjects).on(1))
		s.answers(setData(firstBlock, []byte{0x81}).on(1), swConditionsOfUse)
	}
	var data []byte
	for p2, tag, more := byte(firstBlock), []byte{0x81}, true; more; p2, tag = nextBlock, nil {
		r := s.send(retrieveData(p2, tag...))
		data, more = slices.Concat(data, r.Data), r.Status == swMoreAvailable
	}
	s.same(data, long)
	s.returns(retrieveData(firstBlock, tagList), object(tagList, 0x80, 0x81))
	s.answers(setData(firstBlock, unhex("82 82 4000")), swNoRoom)
	s.ok(setData(firstBlock, []byte{0x80}))
	s.answers(retrieveData(firstBlock, 0x80), swDataNotFound)
}

func suspendAndResume(s *script) {
	s.start(verify(PIN), selectID(efCCP2), readRecord(nextRecord, ccp2Length))
	answer := padded(s.ok(withData(insSuspend, unhex("0105 0302")).withLe(2+tokenLength)), 2+tokenLength)
	resume := withData(insSuspend, answer[2:]).withP1(resumeP1)
	s.reset()
	s.ok(selectID(efICCID), readTwoBytes, resume)
	s.returns(readRecord(nextRecord, ccp2Length), rising(0x20))
	s.reset()
	s.answers(resume, swConditionsOfUse)
}
