package testcard

import (
	"slices"

	"github.com/tracecheck/tracecheck/internal/aka"
)

const (
	suciContext      = 0x01
	suciTag          = 0xA1
	homeNetworkKeyID = 27
	// homeNetworkDigits are the MCC and MNC at the start of the IMSI.
	homeNetworkDigits = 5
)

var (
	routingIndicator = unhex("71 FF 0000")
	homeNetworkKey   = aka.HomeNetworkKey(unhex("58A1C3E7 0B92D46F 3175ACE8 49D0B263 7FE41A05 C8963D2B 60F7158E A4CB3952"))
)

func (p Privacy) scheme() aka.Scheme {
	switch p {
	case ProfileA:
		return aka.ProfileA
	case ProfileB:
		return aka.ProfileB
	}
	return aka.NullScheme
}

// getIdentity is TS 31.102 clause 7.5.
func (c *Card) getIdentity(ch *channel, a *APDU) Response {
	if c.Release < 15 {
		return refuse(swWrongInstruction)
	}
	o := c.applicationObjections(ch, c.has(IdentityAnywhere), c.has(IdentityWithoutPIN))
	o.raise(badParameters, a.P1 != 0 || a.P2 != suciContext, c.statuses.parameters)
	o.raise(badLength, len(a.Data) > 0, swWrongLength)
	switch refusal := c.firstOf(&o); {
	case o[badParameters] == 0 && c.Privacy < NullScheme && !c.has(IdentityWithoutService):
		return refuse(swConditionsOfUse)
	case refusal != 0:
		return refuse(refusal)
	case ch.application != c.usim:
		return refuse(swConditionsOfUse)
	}
	return done(object(suciTag, c.suci()...))
}

func (c *Card) suci() []byte {
	if c.NonIMSI {
		return []byte("\x11type1.rid17.schid0.userid" + NAI)
	}
	msin := swappedDigits(IMSI[homeNetworkDigits:])
	if c.has(SUCIOfOtherSubscriber) {
		msin[0] ^= 0x01
	}
	scheme, keyID, output := c.Privacy.scheme(), byte(0), msin
	if scheme != aka.NullScheme {
		ephemeral := either(c.has(SUCIRepeats), repeated(0x42, 32), randomBytes(c.random, 32))
		ephemeral[0] &= 0x7F // below the order of P-256
		keyID, output = homeNetworkKeyID, must(aka.Conceal(scheme, must(homeNetworkKey.Public(scheme)), ephemeral, msin))
	}
	return slices.Concat(unhex("01 00F110"), routingIndicator[:2], []byte{byte(scheme), keyID}, output)
}
