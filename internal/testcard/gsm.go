package testcard

import "slices"

const gsmClass = 0xA0

// The status words of TS 51.011 clause 9.4.
const (
	gsmResponseWaiting Status = 0x9F00
	gsmNoCurrentEF     Status = 0x9400
	gsmOutOfRange      Status = 0x9402
	gsmFileNotFound    Status = 0x9404
	gsmAccessDenied    Status = 0x9804
	gsmWrongCHVState   Status = 0x9808
	gsmBlocked         Status = 0x9840
)

// gsmSession is a small SIM application (TS 51.011). Its CHV1 is the USIM's PIN.
type gsmSession struct {
	active  bool
	current *file
	waiting []byte
}

func (c *Card) gsmFiles() *file {
	return newDirectory(masterFile, newDirectory(dfGSM,
		newTransparent(efIMSI, noSFI, issuerData, 9, encodeIMSI(IMSI)),
		newTransparent(efLOCI, noSFI, userData, len(initialLOCI), nil),
	))
}

// gsmCommand keeps GSM and USIM sessions apart (TS 31.101 clause 4.1).
func (c *Card) gsmCommand(a *APDU) Response {
	if !c.GSM || c.usimWasActive && !c.has(GSMAfterUSIM) {
		return refuse(swWrongClass)
	}
	s := &c.gsm
	if s.current == nil {
		s.current = c.gsmMF
	}
	waiting := s.waiting
	s.waiting = nil
	switch a.INS {
	case insSelect:
		return c.gsmSelect(a)
	case insStatus:
		return gsmAnswer(a, c.gsmHeader(s.directory()))
	case insGetResponse:
		return gsmAnswer(a, waiting)
	case insVerifyPIN:
		return c.gsmVerify(a)
	case insReadBinary, insUpdateBinary:
		return c.gsmBinary(a)
	}
	return refuse(swWrongInstruction)
}

func (s *gsmSession) directory() *file {
	return either(s.current.isDirectory(), s.current, s.current.parent)
}

func gsmAnswer(a *APDU, data []byte) Response {
	switch {
	case len(data) == 0:
		return refuse(swTechnicalProblem)
	case len(a.Data) > 0 || a.Le > len(data):
		return refuse(swWrongLength.with(len(data)))
	}
	return done(slices.Clone(data[:a.Le]))
}

func (c *Card) gsmSelect(a *APDU) Response {
	switch {
	case a.P1 != 0 || a.P2 != 0:
		return refuse(swWrongP1P2)
	case len(a.Data) != 2:
		return refuse(swWrongLength.with(2))
	}
	f := c.gsm.directory().child(idAt(a.Data))
	switch idAt(a.Data) {
	case masterFile:
		f = c.gsmMF
	case dfGSM:
		f = c.gsmMF.child(dfGSM)
	}
	if f == nil {
		return refuse(gsmFileNotFound)
	}
	c.gsm = gsmSession{active: !c.usimWasActive, current: f, waiting: c.gsmHeader(f)}
	return Response{Status: gsmResponseWaiting.with(len(c.gsm.waiting))}
}

// gsmHeader is the response to SELECT (TS 51.011 clause 9.2.1).
func (c *Card) gsmHeader(f *file) []byte {
	start := slices.Concat([]byte{0, 0}, twoBytes(len(f.data)), twoBytes(f.id))
	if !f.isDirectory() {
		conditions := either[byte](f.rule == userData, 0x11, 0x14)
		return append(start, 0x04, 0x00, conditions, 0xF0, 0x44, 0x01, 0x02, 0x00, 0x00)
	}
	const initialised = 0x80
	p := c.usim.pin
	return append(start, either[byte](f == c.gsmMF, 0x01, 0x02), 0, 0, 0, 0, 0, 0x09, either[byte](p.enabled, 0x31, 0xB1),
		either[byte](f == c.gsmMF, 1, 0), either[byte](f == c.gsmMF, 0, 2), 2, 0,
		initialised|byte(p.tries), initialised|byte(p.unblockTries), 0, 0)
}

func (c *Card) gsmVerify(a *APDU) Response {
	p := c.usim.pin
	switch {
	case a.P1 != 0 || a.P2 != 1:
		return refuse(swWrongP1P2)
	case len(a.Data) != pinLength:
		return refuse(swWrongLength.with(pinLength))
	case !p.enabled:
		return refuse(gsmWrongCHVState)
	}
	c.gsm.active = !c.usimWasActive
	if c.present(p, a.Data, true) != swOK {
		return refuse(either(p.tries == 0, gsmBlocked, gsmAccessDenied))
	}
	p.verified = true
	return done(nil)
}

func (c *Card) gsmBinary(a *APDU) Response {
	f, offset := c.gsm.current, int(a.P1)<<8|int(a.P2)
	switch {
	case f.isDirectory():
		return refuse(gsmNoCurrentEF)
	case c.usim.pin.enabled && !c.usim.pin.verified, a.INS == insUpdateBinary && f.rule != userData:
		return refuse(gsmAccessDenied)
	case offset >= len(f.data) || offset+len(a.Data) > len(f.data):
		return refuse(gsmOutOfRange)
	case a.INS == insReadBinary:
		return gsmAnswer(a, f.data[offset:])
	}
	copy(f.data[offset:], a.Data)
	return done(nil)
}
