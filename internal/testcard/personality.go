package testcard

import (
	"math/rand/v2"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// Personality is one legal card: what it supports, and how it settles each
// point that the standards leave open.
type Personality struct {
	Seed uint64
	Features
	habits
	statuses statusChoices
}

// Privacy says who conceals the subscriber's identity, and how.
type Privacy uint8

// The kinds of identity privacy. From NullScheme on, the USIM computes the SUCI.
const (
	NoPrivacy Privacy = iota
	ByTerminal
	NullScheme
	ProfileA
	ProfileB
)

// Features are what a supplier would declare.
type Features struct {
	Release           int
	MultiVerification bool // with the Universal PIN, SE00 and SE01
	ISIM              bool
	GSM               bool // a GSM application beside the USIM
	Channels          int  // the basic one included
	NonShareable      bool // some files are not shareable
	BERTLV            bool
	Suspend           bool
	GetChallenge      bool
	Type2             bool // a warm reset leads to the specific mode
	T1                bool // offered beside T=0
	Algorithm         aka.Algorithm
	GSMAccess         bool // service 27
	GSMContext        bool // service 38
	Privacy           Privacy
	NonIMSI           bool // service 130
}

// habits are the choices of behaviour and coding.
type habits struct {
	checkOrder [objectionKinds]objection // which of several errors is reported

	voltageClasses byte
	fastestSpeed   byte

	adfID            fileID // tag 83 of an ADF, or 0 for none
	implicitSFI      bool   // tag 88 is left out where the FID gives the SFI
	optionalObjects  bool   // total size, free memory and private tags
	activatedAs      byte   // life cycle 05 or 07
	rootRuleForm     ruleForm
	explicitNever    bool
	mergedModes      bool      // operations with one condition share an access mode byte
	issuerCondition  condition // what "ADM" means for updating EF_SPN
	chargeCondition  condition // PIN or PIN2, for updating the charging files
	linkedFiles      bool
	linkedLifeCycle  bool
	usableWhenOff    bool // EF_ACL stays readable and updatable when deactivated
	findsParentsEFs  bool // selection by FID reaches further than it must
	adfIsUnderMF     bool
	acceptsP2Zero    bool
	partialAID       bool
	failedPathMoves  bool // a path is followed as far as it exists
	failedSFISelects bool

	ignoresSearchP1     bool
	cyclicSearchWraps   bool
	pointerFollowsData  bool // when another channel rotates a cyclic file
	acceptsShortAddend  bool
	deliversShortRecord bool // under T=0, with 61xx for the rest
	wearyMemory         bool // after many writes, some need retries or fail
	blockSize           int  // of RETRIEVE DATA

	sharedLocalPIN      bool
	canDisablePIN2      bool
	admTries            int
	presentingVerifies  bool // a right CHANGE, DISABLE or ENABLE also verifies
	wrongPINUnverifies  bool
	blockingEnables     bool
	blockedComesFirst   bool // when a PIN is both blocked and in the wrong state
	sessionEndClearsPIN bool
	environmentIsLocal  bool // a change of SE stays on its channel (clause 9.3.2)

	refusesAtHeader     bool
	warningComesFirst   bool // case 4: the warning, then GET RESPONSE (annex C.1.7)
	parentSelectIsCase2 bool
	bufferSize          int
	proactiveAnywhere   bool // 91xx also on channels other than 0
}

// statusChoices are the status words that no standard prescribes.
type statusChoices struct {
	parameters, selectLength, secureMessaging, closedChannel, classMismatch Status
	noChannels, deactivated, deactivatedAgain, cyclicMode, noCurrentRecord  Status
	noMatch, readPastEnd, writePastEnd, noApplication, wrongDirectory       Status
	pinState, blockedQuery, unknownKey, notIncreasable, nothingToFetch      Status
}

// NewPersonality returns the personality with the given number.
func NewPersonality(seed uint64) Personality {
	r := rand.New(rand.NewPCG(seed, 1))
	features := randomFeatures(r)
	return Personality{seed, features, randomHabits(r), randomStatuses(r, features.Release)}
}

// Typical returns a Release 16 card that has nearly every feature, with the
// habits of the given personality.
func Typical(seed uint64) Personality {
	p := NewPersonality(seed)
	p.Features = Features{
		Release: 16, ISIM: true, GSM: true, Channels: 4, NonShareable: true, BERTLV: true, Suspend: true,
		GetChallenge: true, Algorithm: aka.Milenage, GSMAccess: true, GSMContext: true, Privacy: ProfileA,
	}
	if p.statuses.noMatch.refusal() {
		p.statuses.noMatch = swEndReached
	}
	return p
}

func randomFeatures(r *rand.Rand) Features {
	f := Features{
		Release:           pick(r, 8, 11, 12, 13, 14, 15, 15, 16, 16, 16, 17),
		MultiVerification: oneIn(r, 2),
		GSM:               oneIn(r, 2),
		Channels:          pick(r, 1, 2, 4, 4, 4, 6, maxChannels),
		NonShareable:      oneIn(r, 2),
		BERTLV:            !oneIn(r, 4),
		GetChallenge:      oneIn(r, 2),
		Type2:             oneIn(r, 3),
		T1:                oneIn(r, 3),
		Algorithm:         pick(r, aka.Milenage, aka.Milenage, aka.TUAK, aka.XOR),
		GSMAccess:         oneIn(r, 2),
	}
	f.ISIM = f.MultiVerification || oneIn(r, 2)
	f.GSMContext = f.GSMAccess && !oneIn(r, 3)
	f.Suspend = f.Release >= 14 && !oneIn(r, 4)
	if f.Release >= 15 {
		f.Privacy = pick(r, NoPrivacy, ByTerminal, NullScheme, ProfileA, ProfileB)
	}
	f.NonIMSI = f.Release >= 16 && f.Privacy <= NullScheme && oneIn(r, 3)
	return f
}

func randomHabits(r *rand.Rand) habits {
	h := habits{
		voltageClasses:  pick[byte](r, 0x03, 0x06, 0x07),
		fastestSpeed:    pick[byte](r, speed512by32, speed512by64),
		adfID:           pick[fileID](r, 0, currentADF, 0x7FF0),
		activatedAs:     pick[byte](r, 0x05, 0x05, 0x07),
		rootRuleForm:    pick(r, referenced, expanded, compact),
		issuerCondition: pick(r, needADM, needADM, never, needPIN, needPIN2, always),
		chargeCondition: pick(r, needPIN, needPIN2),
		blockSize:       pick(r, 64, 128, 255, all),
		admTries:        pick(r, 3, 5, 10, 15),
		bufferSize:      pick(r, all, all, all, 128, 32),
	}
	for i, kind := range r.Perm(int(objectionKinds)) {
		h.checkOrder[i] = objection(kind)
	}
	for _, habit := range []*bool{
		&h.implicitSFI, &h.optionalObjects, &h.explicitNever, &h.mergedModes, &h.linkedFiles, &h.linkedLifeCycle,
		&h.usableWhenOff, &h.findsParentsEFs, &h.adfIsUnderMF, &h.acceptsP2Zero, &h.partialAID, &h.failedPathMoves,
		&h.failedSFISelects, &h.ignoresSearchP1, &h.cyclicSearchWraps, &h.pointerFollowsData, &h.acceptsShortAddend,
		&h.deliversShortRecord, &h.wearyMemory, &h.sharedLocalPIN, &h.canDisablePIN2, &h.presentingVerifies,
		&h.wrongPINUnverifies, &h.blockingEnables, &h.blockedComesFirst, &h.sessionEndClearsPIN, &h.environmentIsLocal,
		&h.refusesAtHeader, &h.warningComesFirst, &h.parentSelectIsCase2, &h.proactiveAnywhere,
	} {
		*habit = oneIn(r, 2)
	}
	// TS 31.122 clause 6.8.1.12 expects 6983 for a fourth wrong ENABLE PIN.
	h.blockedComesFirst = h.blockedComesFirst || h.blockingEnables
	return h
}

func randomStatuses(r *rand.Rand, release int) statusChoices {
	s := statusChoices{
		parameters:       pick(r, swWrongP1P2, swIncorrectP1P2),
		selectLength:     pick(r, swWrongLength, swLcInconsistent),
		secureMessaging:  pick(r, swNoSecureMessages, swWrongClass),
		closedChannel:    pick(r, swNoSuchChannel, swNoSuchChannel, swWrongClass),
		classMismatch:    pick(r, swWrongClass, swWrongInstruction),
		noChannels:       pick(r, swNoSuchChannel, swUnsupported, swWrongInstruction),
		deactivated:      pick(r, swInvalidated, swConditionsOfUse, swNotAllowed),
		deactivatedAgain: pick(r, swDeactivated, swConditionsOfUse),
		cyclicMode:       pick(r, swWrongStructure, swIncorrectP1P2, swWrongP1P2),
		noCurrentRecord:  pick(r, swRecordNotFound, swRecordNotFound, swConditionsOfUse),
		noMatch:          pick(r, swOK, swEndReached),
		readPastEnd:      pick(r, swCorrectLength, swCorrectLength, swWrongLength),
		writePastEnd:     pick(r, swWrongLength, swWrongP1P2),
		noApplication:    pick(r, swIncorrectP1P2, swUnsupported, swNotAllowed),
		wrongDirectory:   pick(r, swConditionsOfUse, swAccessDenied, swUnsupported),
		pinState:         pick(r, swInvalidated, swNotAllowed, swUnsupported),
		blockedQuery:     pick(r, swTriesLeft, swBlocked),
		unknownKey:       pick(r, swDataNotFound, swIncorrectP1P2),
		notIncreasable:   pick(r, swAccessDenied, swWrongStructure, swConditionsOfUse),
		nothingToFetch:   pick(r, swTechnicalProblem, swNotAllowed),
	}
	if release < 13 && oneIn(r, 2) {
		s.noMatch = swRecordNotFound
	}
	return s
}
