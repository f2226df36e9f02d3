package testcard

// tpdu is a T=0 command: either data follows the header, or P3 is a length asked for.
type tpdu struct {
	cla, ins, p1, p2, p3 byte
	data                 []byte
}

func (t *tpdu) header() []byte { return []byte{t.cla, t.ins, t.p1, t.p2, t.p3} }

// transmit answers a TPDU (TS 102 221 clause 7.3.1.1). atHeader is set if the
// card refused it before asking for the data.
func (c *Card) transmit(t tpdu) (r Response, atHeader bool) {
	a := APDU{CLA: t.cla, INS: t.ins, P1: t.p1, P2: t.p2, Data: t.data, Le: all}
	if len(t.data) == 0 {
		a.Le, a.exactLe = lengthOf(t.p3), true
	}
	if t.ins == insGetResponse && len(c.line.waiting.Data) > 0 && t.p1 == 0 && t.p2 == 0 && len(t.data) == 0 &&
		t.cla == c.line.fetchClass {
		return c.deliver(a.Le), false
	}
	if !c.has(ResponseOutlivesNextCommand) {
		c.line.waiting = Response{}
	}
	r = c.execute(&a)
	if len(r.Data) > 0 {
		c.line.fetchClass = isoClassOf(t.cla)
	}
	switch {
	case len(r.Data) == 0 && r.Status == swOK && t.ins == insUpdateBinary && c.has(UpdateAnnouncesData):
		return Response{Status: swResponseWaiting.with(2)}, false
	case len(r.Data) == 0:
		return r, len(t.data) > 0 && c.knownFromHeader(&a, r.Status)
	case len(t.data) > 0, t.ins == insSelect && !c.parentSelectIsCase2:
		return c.announce(r), false
	}
	return c.answerCase2(&a, r), false
}

// isoClassOf gives the class of a GET RESPONSE on the same channel.
func isoClassOf(cla byte) byte { return cla &^ 0x80 }

// announce is the answer to a case 4 command that has response data.
func (c *Card) announce(r Response) Response {
	if c.has(ResponseNotAnnounced) {
		return Response{Status: r.Status}
	}
	c.line.waiting = r
	if r.Status.warning() && c.warningComesFirst {
		c.line.waiting.Status = swOK
		return Response{Status: r.Status}
	}
	return Response{Status: c.nextPortion()}
}

func (c *Card) answerCase2(a *APDU, r Response) Response {
	switch {
	case a.CLA == gsmClass:
		return r
	case a.Le > len(r.Data) && c.has(OveraskAnsweredWithSuccess):
		return done(nil)
	case a.Le > len(r.Data):
		return Response{Status: swCorrectLength.with(len(r.Data))}
	case a.Le < len(r.Data) && c.has(RestNotAnnounced):
		return Response{r.Data[:a.Le], r.Status}
	}
	c.line.waiting = r
	if a.Le == len(r.Data) && a.Le > c.bufferSize {
		return Response{Status: c.nextPortion()}
	}
	return c.handOver(a.Le)
}

func (c *Card) portion() int { return min(len(c.line.waiting.Data), c.bufferSize) }

func (c *Card) nextPortion() Status { return swResponseWaiting.with(c.portion()) }

// deliver answers GET RESPONSE.
func (c *Card) deliver(le int) Response {
	if le > len(c.line.waiting.Data) {
		return Response{Status: swCorrectLength.with(len(c.line.waiting.Data))}
	}
	return c.handOver(le)
}

func (c *Card) handOver(n int) Response {
	waiting := &c.line.waiting
	r := Response{waiting.Data[:n], waiting.Status}
	if waiting.Data = waiting.Data[n:]; len(waiting.Data) > 0 {
		r.Status = c.nextPortion()
	}
	return r
}

func (c *Card) nothingPending(*channel, *APDU) Response { return refuse(swTechnicalProblem) }

// knownFromHeader reports whether the card gives a status without taking the data.
func (c *Card) knownFromHeader(a *APDU, s Status) bool {
	switch s {
	case swWrongClass, swWrongInstruction, swNoSuchChannel, swNoSecureMessages:
		return true
	}
	if a.INS == insSelect && a.P1 == toParent || a.INS == insRetrieveData && a.P2&firstBlock == 0 {
		return true // these forms take no data
	}
	switch a.INS {
	case insReadBinary, insReadRecord, insStatus, insFetch, insGetResponse, insGetChallenge, insGetIdentity, insManageChannel:
		return true // these never take data
	case insUpdateBinary, insUpdateRecord:
		return c.refusesAtHeader && s.refusal() && s != swMemoryProblem
	case insVerifyPIN, insChangePIN, insDisablePIN, insEnablePIN, insUnblockPIN:
		return c.refusesAtHeader && s.refusal() && s.sw1() != gsmBlocked.sw1()
	case insSearchRecord, insIncrease, insAuthenticate:
		return c.refusesAtHeader && (s == swAccessDenied || s == swNoCurrentEF || s == swWrongStructure)
	}
	return c.refusesAtHeader && s == swWrongP1P2
}
