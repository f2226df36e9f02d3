// Package testcard is a conforming UICC with a USIM and an ISIM, and terminals
// to drive it, for tests only. It is written from TS 102 221, TS 31.101 and
// TS 31.102 and shares no logic with the checker, so that the two can be held
// against each other.
//
// A Personality settles every point that the standards leave to the card, and a
// Fault breaks one requirement on purpose. Procedures are the test procedures of
// TS 31.122; RandomSession streams seeded traffic of any length.
package testcard

import (
	"math/rand/v2"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// maxChannels is the most logical channels that a class byte can name.
const maxChannels = 20

// Card is one UICC. It is not safe for concurrent use.
type Card struct {
	Personality
	fault  Fault
	random *rand.Rand

	// What survives a reset.
	mf           *file
	usim         *application
	applications []*application
	lastActive   []*application // most recent first
	pins         []*pin
	universal    *pin // nil on a single-verification card
	adm          *pin
	gsmMF        *file
	subscriber   *aka.Subscriber
	writes       int
	suspended    *suspension

	session
	line line
}

// session is what a reset clears.
type session struct {
	channels         [maxChannels]channel
	extendedChannels bool // the terminal declared that it can use channels 4 to 19
	usimWasActive    bool
	gsm              gsmSession
	toolkit          toolkit
}

// New returns a card in the initial state of TS 31.122 clause 4.5.
func New(p Personality, fault Fault) *Card {
	c := &Card{Personality: p, fault: fault, random: rand.New(rand.NewPCG(p.Seed, 2))}
	c.subscriber = newSubscriber(p.Algorithm)
	c.createPINs()
	c.createFiles()
	c.clearSession()
	return c
}

func (c *Card) has(f Fault) bool { return c.fault == f }

func (c *Card) clearSession() {
	for i := range c.channels {
		c.channels[i].setEF(nil)
	}
	c.session = session{}
	c.channels[0] = c.freshChannel()
	for _, p := range c.pins {
		p.verified = p.verified && c.has(PINSurvivesReset)
		if c.has(ResetRestoresCounter) && p.tries > 0 {
			p.tries = p.maxTries
		}
	}
}

// handler runs one instruction on the channel that the command names.
type handler func(*Card, *channel, *APDU) Response

// instruction is a row of TS 102 221 table 10.5.
type instruction struct {
	family classFamily
	run    handler
}

type classFamily uint8

const (
	unknownClass classFamily = iota
	isoClass                 // 0X and 4X
	etsiClass                // 8X and CX
	basicClass               // 80 only
)

var instructions = [256]instruction{
	insSelect:             {isoClass, (*Card).selectFile},
	insStatus:             {etsiClass, (*Card).status},
	insReadBinary:         {isoClass, (*Card).readBinary},
	insUpdateBinary:       {isoClass, (*Card).updateBinary},
	insReadRecord:         {isoClass, (*Card).readRecord},
	insUpdateRecord:       {isoClass, (*Card).updateRecord},
	insSearchRecord:       {isoClass, (*Card).searchRecord},
	insIncrease:           {etsiClass, (*Card).increase},
	insRetrieveData:       {etsiClass, (*Card).retrieveData},
	insSetData:            {etsiClass, (*Card).setData},
	insVerifyPIN:          {isoClass, (*Card).verifyPIN},
	insChangePIN:          {isoClass, (*Card).changePIN},
	insDisablePIN:         {isoClass, (*Card).disablePIN},
	insEnablePIN:          {isoClass, (*Card).enablePIN},
	insUnblockPIN:         {isoClass, (*Card).unblockPIN},
	insDeactivateFile:     {isoClass, (*Card).changeLifeCycle},
	insActivateFile:       {isoClass, (*Card).changeLifeCycle},
	insAuthenticate:       {isoClass, (*Card).authenticate},
	insGetChallenge:       {isoClass, (*Card).getChallenge},
	insGetIdentity:        {etsiClass, (*Card).getIdentity},
	insManageChannel:      {isoClass, (*Card).manageChannel},
	insTerminalCapability: {etsiClass, (*Card).terminalCapability},
	insTerminalProfile:    {basicClass, (*Card).terminalProfile},
	insEnvelope:           {basicClass, (*Card).envelope},
	insFetch:              {basicClass, (*Card).fetch},
	insTerminalResponse:   {basicClass, (*Card).terminalResponse},
	insSuspend:            {basicClass, (*Card).suspendOrResume},
	insGetResponse:        {isoClass, (*Card).nothingPending},
}

// Process answers a whole APDU, as over T=1.
func (c *Card) Process(a APDU) Response {
	r := c.execute(&a)
	r.Data = r.Data[:min(len(r.Data), a.Le)]
	return r
}

func (c *Card) execute(a *APDU) Response {
	c.dropSuspensionUnlessHarmless(a)
	if a.CLA == gsmClass {
		return c.gsmCommand(a)
	}
	family, number, secured := parseClass(a.CLA)
	row := instructions[a.INS]
	switch {
	case family == unknownClass, c.gsm.active && !c.has(USIMAfterGSM):
		return refuse(swWrongClass)
	case secured:
		return refuse(c.statuses.secureMessaging)
	case !c.channels[number].open && !c.has(ClosedChannelWorks):
		return refuse(c.statuses.closedChannel)
	case row.run == nil:
		return refuse(swWrongInstruction)
	case row.family != family && (row.family != basicClass || a.CLA != 0x80):
		return refuse(c.statuses.classMismatch)
	}
	if !c.channels[number].open {
		c.channels[number] = c.freshChannel()
	}
	return c.announceProactive(a, number, row.run(c, &c.channels[number], a))
}

// parseClass reads a class byte by TS 102 221 tables 10.3 and 10.4a.
func parseClass(cla byte) (family classFamily, channel int, secured bool) {
	family = isoClass
	if cla&0x80 != 0 {
		family = etsiClass
	}
	switch cla & 0x70 {
	case 0x00:
		return family, int(cla & 0x03), cla&0x0C != 0
	case 0x40:
		return family, 4 + int(cla&0x0F), false
	case 0x60:
		return family, 4 + int(cla&0x0F), true
	}
	return unknownClass, 0, false
}

func (c *Card) getChallenge(_ *channel, a *APDU) Response {
	switch {
	case !c.GetChallenge:
		return refuse(swWrongInstruction)
	case a.P1 != 0 || a.P2 != 0:
		return refuse(c.statuses.parameters)
	case len(a.Data) > 0 || a.Le == 0:
		return refuse(swWrongLength)
	}
	return done(randomBytes(c.random, a.Le))
}
