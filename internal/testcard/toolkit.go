package testcard

// The proactive commands of this card (TS 102 223 clause 6.6).
var (
	pollInterval = unhex("D0 0D 8103 010300 8202 8182 8402 011E")
	displayText  = unhex("D0 11 8103 012180 8202 8102 8D06 04 48656C6C6F")
	refreshFiles = unhex("D0 09 8103 010100 8202 8182")
)

const smsDownloadTag = 0xD1

type toolkit struct {
	supported bool   // the terminal has sent its profile
	pending   []byte // a proactive command not yet fetched
	fetched   bool   // a terminal response is due
	// updateDue makes the remote update wait for the terminal response.
	updateDue bool
}

func (t *toolkit) busy() bool { return t.pending != nil || t.fetched }

// announceProactive turns 9000 into 91xx while a command waits to be fetched.
func (c *Card) announceProactive(a *APDU, channel int, r Response) Response {
	if r.Status == swOK && c.toolkit.pending != nil && a.INS != insSuspend && (channel == 0 || c.proactiveAnywhere) {
		r.Status = swProactive.with(len(c.toolkit.pending))
	}
	return r
}

func (c *Card) toolkitObjection(a *APDU, carriesData bool) Status {
	var o objections
	o.raise(badParameters, a.P1 != 0 || a.P2 != 0, c.statuses.parameters)
	o.raise(badLength, (len(a.Data) > 0) != carriesData, swWrongLength)
	return c.firstOf(&o)
}

func (c *Card) terminalProfile(_ *channel, a *APDU) Response {
	if refusal := c.toolkitObjection(a, true); refusal != 0 {
		return refuse(refusal)
	}
	c.toolkit = toolkit{supported: true, pending: pick(c.random, nil, pollInterval, displayText)}
	return done(nil)
}

func (c *Card) fetch(_ *channel, a *APDU) Response {
	command := c.toolkit.pending
	switch refusal := c.toolkitObjection(a, false); {
	case refusal != 0:
		return refuse(refusal)
	case command == nil:
		return refuse(c.statuses.nothingToFetch)
	case a.overasks(len(command)):
		return refuse(swCorrectLength.with(len(command)))
	case a.Le < len(command):
		return refuse(swWrongLength)
	}
	c.toolkit.pending, c.toolkit.fetched = nil, true
	return done(command)
}

func (c *Card) terminalResponse(_ *channel, a *APDU) Response {
	switch refusal := c.toolkitObjection(a, true); {
	case refusal != 0:
		return refuse(refusal)
	case !c.toolkit.fetched:
		return refuse(c.statuses.nothingToFetch)
	}
	if c.toolkit.updateDue {
		c.updateRemotely()
	}
	c.toolkit = toolkit{supported: true, pending: pick(c.random, nil, nil, nil, displayText)}
	return done(nil)
}

func (c *Card) envelope(_ *channel, a *APDU) Response {
	switch refusal := c.toolkitObjection(a, true); {
	case refusal != 0:
		return refuse(refusal)
	case c.toolkit.busy():
		return refuse(swToolkitBusy)
	case a.Data[0] != smsDownloadTag:
		return done(nil)
	case c.toolkit.supported && oneIn(c.random, 2):
		c.toolkit.pending, c.toolkit.updateDue = refreshFiles, true
		return done(nil)
	}
	c.updateRemotely()
	receipt := unhex("027100 000B 0A B00010 0000000001 00 00")
	return pick(c.random, done(nil), done(receipt), Response{receipt, swWarning})
}

// updateRemotely is remote file management (TS 102 226): it changes files, and
// now and then a life cycle or a PIN, without a command from the terminal.
func (c *Card) updateRemotely() {
	adf := c.usim.adf
	for _, id := range []fileID{efFPLMN, efSPN, efCCP2, efSMS} {
		if f := adf.child(id); f != nil && oneIn(c.random, 2) {
			copy(f.data, randomBytes(c.random, 3))
		}
	}
	switch c.random.IntN(8) {
	case 0:
		adf.child(efICI).rotate(randomBytes(c.random, iciLength))
	case 1:
		*adf.child(efCCP2).deactivated = !*adf.child(efCCP2).deactivated
	case 2:
		for _, p := range c.pins {
			p.tries, p.unblockTries = p.maxTries, unblockTries
		}
	}
}
