package testcard

import (
	"bytes"
	"slices"
)

// The card's codes. The first three are those of TS 31.122 clause 4.5.
const (
	PIN          = "00000000"
	PIN2         = "11111111"
	UniversalPIN = "22222222"
	ISIMPIN      = "4826"
	ISIMPIN2     = "739155"
	ADM          = "58203941"
	UnblockCode  = "90817263"
)

type keyReference byte

const (
	keyPIN       keyReference = 0x01
	keyISIMPIN   keyReference = 0x02
	keyADM       keyReference = 0x0A
	keyUniversal keyReference = 0x11
	keyLocal     keyReference = 0x80 // added to an application PIN's key for its PIN2
	keyPIN2                   = keyLocal | keyPIN
)

const (
	pinLength    = 8
	pinTries     = 3
	unblockTries = 10
	// replaceWithUniversal is P1 of DISABLE PIN.
	replaceWithUniversal = 0x80 | byte(keyUniversal)
)

type pin struct {
	key               keyReference
	value             []byte
	tries, maxTries   int
	unblockTries      int
	enabled, verified bool
	replaced          bool // by the Universal PIN
}

func pinBlock(digits string) []byte { return padded([]byte(digits), pinLength) }

func (c *Card) newPIN(key keyReference, digits string, tries int) *pin {
	p := &pin{key: key, value: pinBlock(digits), tries: tries, maxTries: tries, unblockTries: unblockTries, enabled: true}
	c.pins = append(c.pins, p)
	return p
}

func (c *Card) createPINs() {
	c.usim = &application{
		aid: either(c.NonIMSI, nonIMSIUSIMAID, usimAID), label: "USIM",
		pin: c.newPIN(keyPIN, PIN, pinTries), pin2: c.newPIN(keyPIN2, PIN2, pinTries),
	}
	c.applications = []*application{c.usim}
	c.adm = c.newPIN(keyADM, ADM, c.admTries)
	if c.MultiVerification {
		c.universal = c.newPIN(keyUniversal, UniversalPIN, pinTries)
	}
	if !c.ISIM {
		return
	}
	isim := &application{aid: isimAID, label: "ISIM", pin: c.usim.pin, pin2: c.usim.pin2}
	switch {
	case c.MultiVerification:
		isim.pin, isim.pin2 = c.newPIN(keyISIMPIN, ISIMPIN, pinTries), c.newPIN(keyLocal|keyISIMPIN, ISIMPIN2, pinTries)
	case !c.sharedLocalPIN:
		isim.pin2 = c.newPIN(keyPIN2, ISIMPIN2, pinTries)
	}
	c.applications = append(c.applications, isim)
}

// localPIN is the second-level PIN that is valid in a directory, if any.
func (c *Card) localPIN(dir *file) *pin {
	switch {
	case dir.owner != nil:
		return dir.owner.pin2
	case c.sharedLocalPIN && !c.MultiVerification:
		return c.usim.pin2
	}
	return nil
}

func (c *Card) pinFor(ch *channel, key keyReference) *pin {
	if key&keyLocal != 0 {
		if p := c.localPIN(ch.directory); p != nil && p.key == key {
			return p
		}
		return nil
	}
	if i := slices.IndexFunc(c.pins, func(p *pin) bool { return p.key == key }); i >= 0 {
		return c.pins[i]
	}
	return nil
}

// addressedPIN checks what all PIN commands have in common.
func (c *Card) addressedPIN(ch *channel, a *APDU, validP1 bool, lengths ...int) (*pin, Status) {
	p := c.pinFor(ch, keyReference(a.P2))
	var o objections
	o.raise(badParameters, p == nil, c.statuses.unknownKey)
	o.raise(badParameters, !validP1, c.statuses.parameters)
	o.raise(badLength, !slices.Contains(lengths, len(a.Data)), swWrongLength)
	return p, c.firstOf(&o)
}

// present compares a value with a PIN that must be enabled, or disabled, for
// the command, and keeps the count.
func (c *Card) present(p *pin, value []byte, mustBeEnabled bool) Status {
	blocked := p.tries == 0 && !c.has(BlockedPINAccepted)
	switch {
	case p.enabled != mustBeEnabled && (!blocked || !c.blockedComesFirst):
		return c.statuses.pinState
	case blocked:
		return swBlocked
	case bytes.Equal(value, p.value):
		if !c.has(RightPINKeepsCounter) {
			p.tries = p.maxTries
		}
		p.verified = p.verified || c.presentingVerifies
		return swOK
	}
	if !c.has(WrongPINNotCounted) {
		p.tries = max(p.tries-1, 0)
	}
	p.verified = p.verified && p.tries > 0 && !c.wrongPINUnverifies
	return swTriesLeft.with(p.tries)
}

func (c *Card) triesLeft(n int) Response {
	return refuse(either(n == 0, c.statuses.blockedQuery, swTriesLeft.with(n)))
}

func (c *Card) verifyPIN(ch *channel, a *APDU) Response {
	p, objection := c.addressedPIN(ch, a, a.P1 == 0, 0, pinLength)
	switch {
	case objection != 0:
		return refuse(objection)
	case len(a.Data) == 0:
		return c.triesLeft(p.tries)
	}
	status := c.present(p, either(c.has(AnyPINAccepted), p.value, a.Data), p.enabled || !c.has(DisabledPINVerifies))
	p.verified = p.verified || status == swOK
	return Response{Status: status}
}

func (c *Card) changePIN(ch *channel, a *APDU) Response {
	p, objection := c.addressedPIN(ch, a, a.P1 == 0, 2*pinLength)
	if objection != 0 {
		return refuse(objection)
	}
	status := c.present(p, a.Data[:pinLength], p.enabled || !c.has(DisabledPINChanges))
	if status == swOK && !c.has(ChangeKeepsOldPIN) {
		p.value = slices.Clone(a.Data[pinLength:])
	}
	return Response{Status: status}
}

func (c *Card) disablePIN(ch *channel, a *APDU) Response {
	replace := a.P1 == replaceWithUniversal && c.universal != nil && c.universal.enabled &&
		(keyReference(a.P2) == keyPIN || keyReference(a.P2) == keyISIMPIN)
	p, objection := c.addressedPIN(ch, a, a.P1 == 0 || replace, pinLength)
	switch {
	case objection != 0:
		return refuse(objection)
	case p == c.adm, p.key&keyLocal != 0 && !c.canDisablePIN2:
		return refuse(swUnsupported)
	}
	status := c.present(p, a.Data, p.enabled || !c.has(DisableTwice))
	if status == swOK {
		p.enabled, p.replaced = false, replace
		c.reevaluateEnvironments(ch)
	}
	return Response{Status: status}
}

func (c *Card) enablePIN(ch *channel, a *APDU) Response {
	p, objection := c.addressedPIN(ch, a, a.P1 == 0, pinLength)
	if objection != 0 {
		return refuse(objection)
	}
	status := c.present(p, a.Data, p.enabled && c.has(EnableTwice))
	if status == swOK || status == swTriesLeft && c.blockingEnables {
		c.enable(ch, p)
	}
	return Response{Status: status}
}

func (c *Card) enable(ch *channel, p *pin) {
	if !p.enabled {
		p.enabled, p.replaced = true, false
		c.reevaluateEnvironments(ch)
	}
}

func (c *Card) unblockPIN(ch *channel, a *APDU) Response {
	p, objection := c.addressedPIN(ch, a, a.P1 == 0, 0, 2*pinLength)
	switch {
	case objection != 0:
		return refuse(objection)
	case p == c.adm:
		return refuse(swDataNotFound)
	case len(a.Data) == 0:
		return c.triesLeft(p.unblockTries)
	case p.unblockTries == 0 && !c.has(BlockedUnblockCodeAccepted):
		return refuse(swBlocked)
	case string(a.Data[:pinLength]) != UnblockCode:
		if !c.has(WrongUnblockCodeNotCounted) {
			p.unblockTries = max(p.unblockTries-1, 0)
		}
		return refuse(swTriesLeft.with(p.unblockTries))
	}
	p.value, p.tries, p.unblockTries = slices.Clone(a.Data[pinLength:]), p.maxTries, unblockTries
	p.verified = !c.has(UnblockDoesNotVerify)
	c.enable(ch, p)
	return done(nil)
}

func (c *Card) reevaluateEnvironments(issuing *channel) {
	for i := range c.channels {
		if ch := &c.channels[i]; ch.open && (ch == issuing || !c.environmentIsLocal) {
			*ch.environment = c.environmentOf(ch.application)
		}
	}
}
