package testcard

import "bytes"

var pinProcedures = []Procedure{
	{"6.6.3", isMultiVerification, securityEnvironments},
	{"6.8.1.9", nil, verifyCommand},
	{"6.8.1.10", nil, changeCommand},
	{"6.8.1.11", nil, disableCommand},
	{"6.8.1.12", nil, enableCommand},
	{"6.8.1.13/1", nil, unblockCommand},
	{"6.8.1.13/2", nil, blockUnblockCode},
}

var readTwoBytes = readBinary(0, 2)

func isMultiVerification(s *script) bool { return s.card.MultiVerification }

// canRead tries the current file.
func (s *script) canRead(want bool) { s.answers(readTwoBytes, either(want, swOK, swAccessDenied)) }

// startAtProtectedFile begins a session and tries a file that needs the PIN.
func (s *script) startAtProtectedFile(readable bool) {
	s.start(selectID(s.protectedFile()))
	s.canRead(readable)
}

func blockPIN(s *script) {
	for left := pinTries - 1; left >= 0; left-- {
		s.leaves(verify(wrongPIN), left)
	}
	s.answers(verify(wrongPIN), swBlocked)
}

func securityEnvironments(s *script) {
	universal := func(ins byte) APDU { return pinCommand(ins, keyUniversal, UniversalPIN) }
	selectWith := func(pinEnabled, universalEnabled, readable bool) []byte {
		adf := s.selectUSIM()
		s.checkEnabled(adf, keyPIN, pinEnabled)
		s.checkEnabled(adf, keyUniversal, universalEnabled)
		s.ok(selectPath(efICCID), readTwoBytes, selectPath(currentADF, s.protectedFile()))
		s.canRead(readable)
		return adf
	}
	s.reset()
	s.checkEnvironmentRules(find(s.selectUSIM(), 0x62, 0x8B))
	selectWith(true, true, false)
	s.ok(universal(insVerifyPIN))
	s.canRead(false)
	s.ok(verify(PIN), readTwoBytes, disable(PIN))
	s.same(find(selectWith(false, true, true), 0x62, 0xC6, 0x95), []byte{0x00})
	s.ok(enable(PIN), disable(PIN).withP1(replaceWithUniversal))
	s.reset()
	selectWith(false, true, false)
	s.fails(verify(PIN))
	s.ok(universal(insVerifyPIN), readTwoBytes, universal(insDisablePIN))
	selectWith(false, false, true)
	s.ok(universal(insEnablePIN), enable(PIN))
}

// checkEnvironmentRules reads the records that tag 8B names for SE00 and SE01.
func (s *script) checkEnvironmentRules(reference []byte) {
	if len(reference) != 6 || reference[2]+reference[4] != 1 {
		s.require(false, "tag 8B is %X, want a record for each of SE00 and SE01", reference)
		return
	}
	s.ok(selectPath(idAt(reference)))
	for _, entry := range [][]byte{reference[2:4], reference[4:6]} {
		key := either(environment(entry[0]) == se00, keyUniversal, keyPIN)
		rule := s.ok(readRecord(record(int(entry[1])), arrRecordLength))
		s.require(bytes.Contains(rule, object(0x83, byte(key))), "the rule for SE%02X does not name key %02X", entry[0], key)
	}
}

func verifyCommand(s *script) {
	s.startAtProtectedFile(false)
	s.ok(verify(PIN), readTwoBytes)
	s.leaves(verify(wrongPIN), 2)
	s.ok(verify(PIN))
	s.leaves(verify(), 3)
	s.leaves(verify(wrongPIN), 2)
	s.leaves(verify(wrongPIN), 1)
	s.start()
	s.leaves(verify(wrongPIN), 0)
	s.answers(verify(wrongPIN), swBlocked)
	s.answers(verify(PIN), swBlocked)
	s.start()
	s.answers(verify(PIN), swBlocked)
	s.ok(selectID(s.protectedFile()))
	s.canRead(false)
	s.ok(unblock(UnblockCode, PIN))
	s.leaves(verify(), 3)
	s.ok(disable(PIN))
	s.startAtProtectedFile(true)
	s.fails(verify(PIN))
	s.ok(enable(PIN))
}

func changeCommand(s *script) {
	const second, third, fourth = "33333333", "55555555", "77777777"
	s.start()
	s.leaves(change(wrongPIN, second), 2)
	s.ok(change(PIN, second))
	s.leaves(verify(), 3)
	s.ok(verify(second))
	s.leaves(change(wrongPIN, third), 2)
	s.leaves(change(wrongPIN, third), 1)
	s.reset()
	s.leaves(change(wrongPIN, third), 0)
	s.answers(verify(wrongPIN), swBlocked)
	s.reset()
	s.answers(change(second, third), swBlocked)
	s.ok(unblock(UnblockCode, third))
	s.leaves(verify(), 3)
	s.ok(verify(third), disable(third))
	s.start()
	s.fails(change(third, fourth))
	s.ok(enable(third), change(third, PIN))
}

func disableCommand(s *script) {
	s.startAtProtectedFile(false)
	s.leaves(disable(wrongPIN), 2)
	s.canRead(false)
	s.pinIsEnabled(true)
	s.leaves(verify(), 2)
	s.ok(disable(PIN))
	s.pinIsEnabled(false)
	s.leaves(verify(), 3)
	s.startAtProtectedFile(true)
	s.ok(enable(PIN))
	s.leaves(disable(wrongPIN), 2)
	s.leaves(disable(wrongPIN), 1)
	s.reset()
	s.leaves(disable(wrongPIN), 0)
	s.answers(verify(wrongPIN), swBlocked)
	s.reset()
	s.answers(disable(PIN), swBlocked)
	s.ok(unblock(UnblockCode, PIN))
	s.leaves(verify(), 3)
	s.ok(disable(PIN))
	s.fails(disable(PIN))
	s.ok(enable(PIN))
}

func enableCommand(s *script) {
	s.reset()
	s.ok(disable(PIN))
	s.startAtProtectedFile(true)
	s.leaves(enable(wrongPIN), 2)
	s.canRead(true)
	s.pinIsEnabled(false)
	s.leaves(enable(wrongPIN), 1)
	s.ok(enable(PIN))
	s.pinIsEnabled(true)
	s.leaves(verify(), 3)
	s.startAtProtectedFile(false)
	s.ok(disable(PIN))
	s.leaves(enable(wrongPIN), 2)
	s.leaves(enable(wrongPIN), 1)
	s.reset()
	s.leaves(enable(wrongPIN), 0)
	s.answers(enable(wrongPIN), swBlocked)
	s.selectUSIM()
	enabled := shownEnabled(s.ok(selectID(s.protectedFile()), status(statusFCP)), keyPIN)
	s.canRead(!enabled)
	s.answers(either(enabled, verify(PIN), enable(PIN)), swBlocked)
	s.ok(unblock(UnblockCode, PIN))
	s.reset()
	s.pinIsEnabled(true)
	s.fails(enable(PIN))
}

func unblockCommand(s *script) {
	const second = "33333333"
	s.start()
	s.leaves(unblock(wrongPIN, PIN), 9)
	s.pinIsEnabled(true)
	s.leaves(verify(), 3)
	s.leaves(unblock(), 9)
	s.ok(disable(PIN))
	s.leaves(unblock(wrongPIN, PIN), 8)
	s.pinIsEnabled(false)
	s.ok(enable(PIN))
	s.leaves(verify(wrongPIN), 2)
	s.ok(unblock(UnblockCode, second))
	s.pinIsEnabled(true)
	s.leaves(verify(), 3)
	s.ok(verify(second))
	s.leaves(unblock(), 10)
	blockPIN(s)
	s.ok(unblock(UnblockCode, PIN))
	s.leaves(verify(), 3)
}

func blockUnblockCode(s *script) {
	s.reset()
	for left := unblockTries - 1; left > 0; left-- {
		s.leaves(unblock(wrongPIN, PIN), left)
	}
	s.reset()
	s.leaves(unblock(wrongPIN, PIN), 0)
	s.answers(unblock(UnblockCode, PIN), swBlocked)
}
