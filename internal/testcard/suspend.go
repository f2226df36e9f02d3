package testcard

import (
	"bytes"
	"slices"
	"time"
)

// P1 of SUSPEND UICC.
const (
	suspendP1 = 0x00
	resumeP1  = 0x01
)

const (
	tokenLength       = 8
	longestSuspension = 20 * 24 * time.Hour
)

// suspension is what SUSPEND UICC saves (TS 102 221 clause 11.1.22).
type suspension struct {
	token    []byte
	session  session
	verified []*pin
	// poweredOff is set by the reset that must come before the resume.
	poweredOff bool
}

func (c *Card) suspendOrResume(_ *channel, a *APDU) Response {
	switch {
	case !c.Suspend:
		return refuse(swWrongInstruction)
	case a.P1 > resumeP1 || a.P2 != 0:
		return refuse(c.statuses.parameters)
	case len(a.Data) != either(a.P1 == resumeP1, tokenLength, 4):
		c.suspended = nil
		return refuse(swWrongLength)
	case a.P1 == resumeP1:
		return c.resume(a.Data)
	}
	return c.suspend(a.Data[:2], a.Data[2:])
}

func (c *Card) suspend(shortest, longest []byte) Response {
	low, lowOK := duration(shortest)
	high, highOK := duration(longest)
	writing := slices.ContainsFunc(c.channels[:], func(ch channel) bool { return ch.transfer.writing })
	switch {
	case !lowOK || !highOK || low > high:
		return refuse(swWrongData)
	case low > longestSuspension:
		return refuse(swSuspendTooLong)
	case writing || c.toolkit.busy():
		return refuse(swConditionsOfUse)
	}
	c.suspended = &suspension{
		token:    randomBytes(c.random, tokenLength),
		session:  c.session,
		verified: slices.DeleteFunc(slices.Clone(c.pins), func(p *pin) bool { return !p.verified }),
	}
	return done(slices.Concat(either(high <= longestSuspension, longest, shortest), c.suspended.token))
}

func duration(coded []byte) (time.Duration, bool) {
	units := [...]time.Duration{time.Second, time.Minute, time.Hour, 24 * time.Hour, 240 * time.Hour}
	if int(coded[0]) >= len(units) {
		return 0, false
	}
	return units[coded[0]] * time.Duration(coded[1]), true
}

func (c *Card) resume(token []byte) Response {
	saved := c.suspended
	c.suspended = nil
	switch {
	case saved == nil || !saved.poweredOff:
		return refuse(swConditionsOfUse)
	case !bytes.Equal(token, saved.token):
		return refuse(swAccessDenied)
	}
	c.session = saved.session
	for _, p := range saved.verified {
		p.verified = true
	}
	return done(nil)
}

func (c *Card) dropSuspensionUnlessHarmless(a *APDU) {
	if c.suspended == nil {
		return
	}
	harmless := a.INS == insSelect && a.P1 != byName || a.INS == insSuspend && a.P1 == resumeP1 ||
		a.INS == insReadBinary || a.INS == insReadRecord || a.INS == insTerminalCapability
	if !harmless || a.CLA == gsmClass || !c.suspended.poweredOff {
		c.suspended = nil
	}
}
