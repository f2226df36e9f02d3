package testcard

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/internal/aka"
)

var usimProcedures = []Procedure{
	// Procedure 2 sends the same commands as procedure 1.
	{"7.1/1", nil, contentsOfFiles},
	{"7.1/3", func(s *script) bool { return s.card.Release >= 16 && !s.card.NonIMSI }, imsiBasedUSIM},
	{"7.1/4", func(s *script) bool { return s.card.NonIMSI }, nonIMSIUSIM},
	{"7.2", isMultiVerification, usageQualifier},
	{"7.3.1", nil, authenticateCommand},
	{"7.3.2.1", nil, authenticationErrors},
	{"7.3.3/1", withPrivacy(ProfileB), identityByUSIM},
	{"7.3.3/2", withPrivacy(ProfileA), identityByUSIM},
	{"7.3.3/3", withPrivacy(NullScheme), identityByUSIM},
	{"7.3.3/4", withPrivacy(NoPrivacy, ByTerminal), identityNotOffered},
}

func withPrivacy(kinds ...Privacy) func(*script) bool {
	return func(s *script) bool { return s.card.Release >= 15 && slices.Contains(kinds, s.card.Privacy) }
}

// forEachEF visits the EFs that a sound card of this kind has in a directory and below.
func (s *script) forEachEF(root func(*Card) *file, visit func(*file)) {
	root(New(s.card.Personality, NoFault)).walk(func(f *file) {
		if !f.isDirectory() {
			visit(f)
		}
	})
}

func usimOf(c *Card) *file { return c.usim.adf }

func telecomOf(c *Card) *file { return c.mf.child(dfTelecom) }

func contentsOfFiles(s *script) {
	check := func(f *file) {
		s.start(selectPath(f.parent.path()...))
		fcp := s.ok(selectID(f.id))
		s.checkFCP(fcp, f.structure, 0x83, twoBytes(f.id))
		s.same(find(fcp, 0x62, 0x80), twoBytes(len(f.data)))
		if sfi := find(fcp, 0x62, 0x88); sfi == nil {
			s.require(f.sfi == byte(f.id&0x1F), "%04X lacks tag 88", f.id)
		} else {
			s.same(sfi, either(f.sfi == noSFI, nil, []byte{f.sfi << 3}))
		}
		if reference := find(fcp, 0x62, 0x8B); reference != nil {
			s.ok(selectPath(f.path()[0], efARR), readRecord(record(int(reference[len(reference)-1])), arrRecordLength))
		}
	}
	s.forEachEF(usimOf, check)
	s.forEachEF(telecomOf, check)
	s.readServiceTable()
}

// readServiceTable shows what the procedures take as an initial condition.
func (s *script) readServiceTable() {
	s.start(verify(PIN), selectID(efUST), readBinary(0, all))
}

func imsiBasedUSIM(s *script) {
	s.readServiceTable()
	s.checkFCP(s.ok(selectID(efIMSI)), transparent, 0x83, twoBytes(efIMSI))
	s.ok(selectID(df5GS))
	s.answers(selectID(efSUPINAI), swFileNotFound)
}

func nonIMSIUSIM(s *script) {
	s.readServiceTable()
	s.answers(selectID(efIMSI), swFileNotFound)
	s.ok(selectID(efAD))
	s.returns(readBinary(3, 1), []byte{0})
	s.checkFCP(s.ok(selectID(df5GS), selectID(efSUPINAI)), transparent, 0x83, twoBytes(efSUPINAI))
}

func usageQualifier(s *script) {
	s.reset()
	qualifier := find(s.selectUSIM(), 0x62, 0xC6, 0x95)
	s.require(len(qualifier) == 1 && qualifier[0]&^0x08 == 0, "usage qualifier %X", qualifier)
}

// needsPINAndUSIM tries a command without the PIN and then from the MF, and
// ends in the ADF with the PIN verified.
func (s *script) needsPINAndUSIM(a APDU, withoutPIN Status) {
	s.start()
	s.answers(a, withoutPIN)
	s.start(verify(PIN), selectID(masterFile))
	s.fails(a)
	s.ok(selectID(currentADF))
}

func (s *script) refusesBadChallenges() {
	s.answers(s.network.forgedChallenge(repeated(0x11, challengeSize)), swWrongMAC)
	if !s.card.GSMContext {
		s.answers(authenticate(gsmContext, repeated(0x22, challengeSize)), swNoSuchContext)
	}
}

func authenticateCommand(s *script) {
	s.needsPINAndUSIM(s.network.challenge(repeated(0x33, challengeSize)), swAccessDenied)
	s.refusesBadChallenges()

	random := aka.RAND(unhex("0F1E2D3C4B5A69788796A5B4C3D2E1F0"))
	_, genuine := s.card.subscriber.OpenAUTS(random, find(s.ok(s.network.staleChallenge(random[:])), resyncTag))
	s.require(genuine, "AUTS is missing or wrong")

	random[0]++
	v := s.card.subscriber.Vector(random, s.card.sizes())
	fields := [][]byte{v.RES, v.CK, v.IK, v.Kc()}[:either(s.card.GSMAccess, 4, 3)]
	s.returns(s.network.challenge(random[:]), append([]byte{successTag}, lengthValue(fields...)...))
}

func authenticationErrors(s *script) {
	s.start(verify(PIN))
	s.refusesBadChallenges()
}

func identityByUSIM(s *script) {
	s.needsPINAndUSIM(getIdentity(), swAccessDenied)
	first, second := s.ok(getIdentity()), s.ok(getIdentity())
	s.checkSUCI(first)
	s.checkSUCI(second)
	s.require(bytes.Equal(first, second) == (s.card.Privacy == NullScheme), "only the null scheme repeats its SUCI")
}

func (s *script) checkSUCI(response []byte) {
	suci, err := aka.ParseSUCI(find(response, suciTag))
	plaintext := suci.Output
	if err == nil && suci.Scheme.IsECIES() {
		plaintext, err = homeNetworkKey.Reveal(suci.Scheme, suci.Output)
	}
	name, _ := suci.Username(plaintext)
	right := either(s.card.NonIMSI, name+"@"+suci.Realm == NAI, suci.MCC+suci.MNC+name == IMSI)
	s.require(err == nil && right && suci.Scheme == s.card.Privacy.scheme(), "the SUCI is not this subscriber's (%v)", err)
}

func identityNotOffered(s *script) {
	s.needsPINAndUSIM(getIdentity(), swConditionsOfUse)
	s.answers(getIdentity(), swConditionsOfUse)
}
