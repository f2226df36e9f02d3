package testcard

import "strconv"

func (t *randomTerminal) freshPIN() []byte {
	return pinBlock(strconv.Itoa(1000 + t.random.IntN(pick(t.random, 3, 99_000_000))))
}

func (t *randomTerminal) rightOrWrong(value []byte) []byte {
	return either(t.oneIn(3), t.freshPIN(), value)
}

// presentRight does what it takes to satisfy a PIN.
func (t *randomTerminal) presentRight(p *pin) {
	if p.replaced {
		p = t.card.universal
	}
	switch {
	case p.tries == 0 && p != t.card.adm:
		t.issue(APDU{INS: insUnblockPIN, P2: byte(p.key), Data: append(pinBlock(UnblockCode), p.value...)})
	case p.enabled:
		t.issue(APDU{INS: insVerifyPIN, P2: byte(p.key), Data: p.value})
	}
}

func (t *randomTerminal) gainAccess() {
	app := t.card.concerned(t.channel().application)[0]
	t.presentRight(pick(t.random, app.pin, app.pin, app.pin2, t.card.usim.pin, t.card.adm))
}

// managePINs sends a PIN command, and now and then repeats it until something blocks.
func (t *randomTerminal) managePINs() {
	p := pick(t.random, t.card.usim.pin, pick(t.random, t.card.pins...))
	a := APDU{P2: byte(p.key), Data: t.rightOrWrong(p.value)}
	repeats := pick(t.random, 1, 1, 1, 1, 2, 4)
	switch t.random.IntN(10) {
	case 0, 1:
		a.INS = insVerifyPIN
	case 2:
		a.INS, a.Data, repeats = pick[byte](t.random, insVerifyPIN, insUnblockPIN), nil, 1
	case 3:
		a.INS, a.Data = insChangePIN, append(padded(a.Data, pinLength), t.freshPIN()...)
	case 4, 5:
		a.INS, a.Data = insUnblockPIN, append(t.rightOrWrong(pinBlock(UnblockCode)), t.freshPIN()...)
		repeats = either(t.oneIn(60), unblockTries+1, 1)
	case 6:
		a.INS, a.P2, repeats = insVerifyPIN, pick[byte](t.random, 0x00, 0x03, 0x11, 0x84), 1
	default:
		a.INS = either[byte](p.enabled != t.oneIn(6), insDisablePIN, insEnablePIN)
		if a.INS == insDisablePIN && t.oneIn(either(t.card.MultiVerification, 2, 10)) {
			a.P1 = replaceWithUniversal
		}
	}
	for range either(p == t.card.adm, 1, repeats) {
		t.issue(a)
	}
}

func (t *randomTerminal) authenticate() {
	if t.channel().directory.owner == nil && !t.oneIn(4) {
		t.reach(t.card.usim.adf)
	}
	random := randomBytes(t.random, challengeSize)
	switch n := t.random.IntN(10); {
	case n == 0:
		t.issue(t.network.forgedChallenge(random))
	case n == 1:
		t.issue(t.network.staleChallenge(random))
	case n == 2 && t.lastChallenge.Data != nil:
		t.issue(t.lastChallenge)
	case n == 3:
		t.issue(authenticate(gsmContext, random))
	case n == 4 || n == 5:
		t.issue(getIdentity())
	default:
		t.lastChallenge = t.network.challenge(random)
		t.issue(t.lastChallenge)
	}
}
