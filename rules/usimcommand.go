package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// What AUTHENTICATE and GET IDENTITY have in common: their preconditions and their status words.

const (
	swWrongLength        decode.Status = 0x6700
	swSecurityStatus     decode.Status = 0x6982
	swConditionsOfUse    decode.Status = 0x6985
	swUnknownInstruction decode.Status = 0x6D00
	swUnknownClass       decode.Status = 0x6E00
	swWrongMAC           decode.Status = 0x9862
	swUnsupportedContext decode.Status = 0x9864
)

// securityState is what these rules remember of a trace.
type securityState struct {
	challenges, sequenceNumbers, ephemeralKeys recentValues
	keys                                       map[keyUse]*keyRecord
	recomputed                                 recomputation
}

// usim is the USIM that is active on the exchange's channel, or nil.
func (c *check) usim() *card.File {
	if application := c.State.Application.Value(); application.Is(spec.USIM) {
		return application
	}
	return nil
}

// mayBeUSIM also holds where the trace does not show the application.
func (c *check) mayBeUSIM() bool {
	application, known := c.State.Application.Get()
	return !known || application != nil && (application.Is(spec.USIM) || application.AID == nil)
}

// insideUSIM tells whether a USIM is active and holds the current directory.
func (c *check) insideUSIM() card.Answer {
	usim, root := c.usim(), c.State.Directory.Value().Root()
	switch {
	case usim != nil && root == usim:
		return card.Yes
	case usim != nil && root == c.Card.MF, c.State.Application.Is(nil):
		return card.No
	}
	return card.Unknown
}

// usimReady reports that the trace shows every precondition to be met.
func (c *check) usimReady() bool {
	return c.Obstacles == 0 && c.insideUSIM() == card.Yes && c.Card.ApplicationAccess(c.usim()).Granted == card.Yes
}

// usimService reports a service of the active USIM, unless EF.UST may have changed since it was seen.
func (c *check) usimService(service spec.Service) (available card.Answer, origin card.Origin) {
	if available, origin = c.Card.Service(c.usim(), service); !c.Card.Fresh(origin) {
		return card.Unknown, card.Origin{}
	}
	return available, origin
}

func serviceSeen(origin card.Origin, service spec.Service, available card.Answer) Evidence {
	if available == card.Yes {
		return seen(origin, "EF.UST has service %d", service)
	}
	return seen(origin, "EF.UST lacks service %d", service)
}

// testsPreconditions reports a command in a context of the USIM that the card did not refuse out of hand.
func (c *check) testsPreconditions() bool {
	if c.Obstacles != 0 || c.Status == swUnknownInstruction || c.Status == swUnknownClass {
		return false
	}
	if c.Command == decode.GetIdentity {
		return c.identityContext() != 0
	}
	return aka.Context(c.P2).IsUSIMContext()
}

func runsOnlyInsideUSIM(c *check) {
	if !c.testsPreconditions() || c.insideUSIM() != card.No {
		return
	}
	c.expectRefusal(func() fault {
		if c.usim() == nil {
			return fault{
				Message:  fmt.Sprintf("%s runs although no application is active", c.Command),
				Evidence: []Evidence{seen(c.State.Application.Origin, "no application is active from here on")},
				Cause:    "no application",
			}
		}
		return fault{
			Message:  fmt.Sprintf("%s runs with %s as the current directory", c.Command, c.State.Directory.Value().Name()),
			Evidence: []Evidence{c.inDirectory()},
			File:     c.usim(),
		}
	})
}

func runsOnlyAfterPIN(c *check) {
	access := c.Card.ApplicationAccess(c.usim())
	if !c.testsPreconditions() || access.Granted != card.No || c.Result == card.Uncertain {
		return
	}
	if c.Result == card.Refused && c.Status != swSecurityStatus && c.hasOtherReasonToRefuse() {
		return
	}
	if c.holds(c.Status == swSecurityStatus) {
		return
	}
	f := fault{
		Message:  fmt.Sprintf("%s runs although the PIN is enabled and not verified", c.Command),
		Expected: c.inWords(swSecurityStatus),
		Observed: c.answer(),
		Evidence: []Evidence{
			seen(access.PIN.Enabled.Origin, "the PIN is enabled"),
			seen(access.PIN.Verified.Origin, "the PIN is not verified from here on"),
		},
		File: c.usim(), Caveat: blockedCaveat(access.PIN),
	}
	if c.Result == card.Refused {
		f.Message = fmt.Sprintf("%s without the PIN is refused with %s", c.Command, c.Status)
		f.Cause, f.Caveat = "status word", "the card may have had another reason to refuse"
	}
	c.fail(f)
}

// hasOtherReasonToRefuse allows for the card's free choice of which obstacle to name.
func (c *check) hasOtherReasonToRefuse() bool {
	if c.insideUSIM() != card.Yes {
		return true
	}
	if c.Command == decode.GetIdentity {
		available, _ := c.suciOffered()
		return available != card.Yes || !c.plainIdentityRequest() || c.Status == swConditionsOfUse || c.Status == swWrongLength
	}
	challenge, wellFormed := c.challenge()
	return !wellFormed || challenge.AUTN == nil || c.Status == swWrongMAC
}

// responseMayBeCut reports that the terminal, not the card, may be why a response is too short.
func (c *check) responseMayBeCut() bool {
	askedForNothing := len(c.Response) == 0 && c.Le == decode.NoLe
	return askedForNothing || c.AskedForPart()
}
