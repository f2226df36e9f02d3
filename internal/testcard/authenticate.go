package testcard

import (
	"encoding/binary"
	"slices"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// P2 of AUTHENTICATE, and the tags of its response (TS 31.102 clause 7.1.2).
const (
	gsmContext  = 0x80
	umtsContext = 0x81
	vgcsContext = 0x82
	gbaContext  = 0x84

	successTag    = 0xDB
	resyncTag     = 0xDC
	challengeSize = 16
	sqnIndexes    = 32
)

var (
	subscriberKey = unhex("7C1D90A3 55E2480B B6F4192E 8D03C76A")
	// operatorKey is TOPc; its first half is OPc.
	operatorKey = unhex("3E8B51C0 9A274FD6 10ED6C83 F5B2A749 62D90C7E 4813BFA5 C9307D1B E6548F22")
	// resyncAMF makes the test algorithm ask for resynchronisation (TS 34.108 clause 8.1.2.2).
	resyncAMF = aka.AMF{0xFF, 0xFF}
)

// must unwraps the result of a call whose arguments are constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newSubscriber(algorithm aka.Algorithm) *aka.Subscriber {
	switch algorithm {
	case aka.TUAK:
		return must(aka.NewTUAK(subscriberKey, operatorKey, 1))
	case aka.XOR:
		return must(aka.NewXOR(subscriberKey))
	}
	return must(aka.NewMilenage(subscriberKey, operatorKey[:16]))
}

func (c *Card) sizes() aka.Sizes { return c.subscriber.Sizes()[0] }

func encodeSQN(n uint64) aka.SQN { return aka.SQN(binary.BigEndian.AppendUint64(nil, n)[2:]) }

// applicationObjections are the preconditions of AUTHENTICATE and GET IDENTITY.
func (c *Card) applicationObjections(ch *channel, skipDirectory, skipPIN bool) (o objections) {
	app := ch.application
	o.raise(badStructure, app == nil || ch.directory.owner != app && !skipDirectory, c.statuses.wrongDirectory)
	o.raise(badAccess, app != nil && !c.satisfied(app.pin) && !skipPIN, swAccessDenied)
	return o
}

func (c *Card) authenticate(ch *channel, a *APDU) Response {
	o := c.applicationObjections(ch, c.has(AuthenticateAnywhere), c.has(AuthenticateWithoutPIN))
	fields := either(a.P2 == umtsContext, 2, 1)
	wellFormed := len(a.Data) == fields*(1+challengeSize) && a.Data[0] == challengeSize &&
		a.Data[len(a.Data)-1-challengeSize] == challengeSize
	offersGSM := (c.GSMContext || c.has(GSMContextNotOffered)) && ch.application == c.usim
	switch {
	case a.P1 != 0, !slices.Contains([]byte{gsmContext, umtsContext, vgcsContext, gbaContext}, a.P2):
		o.raise(badParameters, true, c.statuses.parameters)
	case a.P2 == umtsContext, a.P2 == gsmContext && offersGSM:
		o.raise(badLength, !wellFormed, swWrongLength)
	default:
		o.raise(badParameters, true, swNoSuchContext)
	}
	if refusal := c.firstOf(&o); refusal != 0 {
		return refuse(refusal)
	}
	challenge := aka.RAND(a.Data[1:])
	if a.P2 == gsmContext {
		return done(lengthValue(c.subscriber.GSM(challenge, c.sizes())))
	}
	return c.answerChallenge(ch.application, challenge, a.Data[2+challengeSize:])
}

func (c *Card) answerChallenge(app *application, challenge aka.RAND, autn []byte) Response {
	coded, genuine := c.subscriber.OpenAUTN(challenge, autn)
	sqn := binary.BigEndian.Uint64(append([]byte{0, 0}, coded[:]...))
	accepted := &app.acceptedSQN[sqn%sqnIndexes]
	switch {
	case !genuine && c.has(WrongMACAccepted):
	case !genuine:
		return refuse(either(c.has(WrongMACMisreported), swWrongP1P2, swWrongMAC))
	case !c.subscriber.ChecksFreshness():
		if aka.AMF(autn[len(coded):]) == resyncAMF {
			return c.resynchronise(challenge, sqn)
		}
	case sqn <= *accepted && !c.has(ReplayAccepted):
		return c.resynchronise(challenge, slices.Max(app.acceptedSQN[:]))
	default:
		*accepted = max(sqn, *accepted)
	}
	v := c.subscriber.Vector(challenge, c.sizes())
	fields := [][]byte{slices.Clone(v.RES), v.CK, v.IK}
	if app == c.usim && c.GSMAccess && !c.has(KcMissing) {
		fields = append(fields, v.Kc())
	}
	if c.has(WrongRES) {
		fields[0][0] ^= 0x01
	}
	return done(append([]byte{successTag}, lengthValue(fields...)...))
}

func (c *Card) resynchronise(challenge aka.RAND, sqn uint64) Response {
	auts := c.subscriber.AUTS(challenge, encodeSQN(sqn))
	if c.has(WrongAUTS) {
		auts[len(auts)-1] ^= 0x01
	}
	return done(object(resyncTag, auts...))
}
