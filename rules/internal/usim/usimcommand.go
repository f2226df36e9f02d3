package usim

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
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

var security = rule.NewMemory[securityState]()

// securityState is what these rules remember of a trace.
type securityState struct {
	challenges, sequenceNumbers, ephemeralKeys recentValues
	keys                                       map[keyUse]*keyRecord
	recomputed                                 recomputation
}

// usim is the USIM that is active on the exchange's channel, or nil.
func usim(c *rule.Check) *card.File {
	if application := c.State.Application.Value(); application.Is(spec.USIM) {
		return application
	}
	return nil
}

// mayBeUSIM also holds where the trace does not show the application.
func mayBeUSIM(c *rule.Check) bool {
	application, known := c.State.Application.Get()
	return !known || application != nil && (application.Is(spec.USIM) || application.AID == nil)
}

// insideUSIM tells whether a USIM is active and holds the current directory.
func insideUSIM(c *rule.Check) card.Answer {
	usim, root := usim(c), c.State.Directory.Value().Root()
	switch {
	case usim != nil && root == usim:
		return card.Yes
	case usim != nil && root == c.Card.MF, c.State.Application.Is(nil):
		return card.No
	}
	return card.Unknown
}

// usimReady reports that the trace shows every precondition to be met.
func usimReady(c *rule.Check) bool {
	return c.Obstacles == 0 && insideUSIM(c) == card.Yes && c.Card.ApplicationAccess(usim(c)).Granted == card.Yes
}

// usimService reports a service of the active USIM, unless EF.UST may have changed since it was seen.
func usimService(c *rule.Check, service spec.Service) (available card.Answer, origin card.Origin) {
	if available, origin = c.Card.Service(usim(c), service); !c.Card.Fresh(origin) {
		return card.Unknown, card.Origin{}
	}
	return available, origin
}

func serviceSeen(origin card.Origin, service spec.Service, available card.Answer) rule.Evidence {
	if available == card.Yes {
		return rule.Seen(origin, "EF.UST has service %d", service)
	}
	return rule.Seen(origin, "EF.UST lacks service %d", service)
}

// testsPreconditions reports a command in a context of the USIM that the card did not refuse out of hand.
func testsPreconditions(c *rule.Check) bool {
	if c.Obstacles != 0 || c.Status == swUnknownInstruction || c.Status == swUnknownClass {
		return false
	}
	if c.Command == decode.GetIdentity {
		return identityContextOf(c) != 0
	}
	return aka.Context(c.P2).IsUSIMContext()
}

func runsOnlyInsideUSIM(c *rule.Check) {
	if !testsPreconditions(c) || insideUSIM(c) != card.No {
		return
	}
	c.ExpectRefusal(func() rule.Fault {
		if usim(c) == nil {
			return rule.Fault{
				Message:  fmt.Sprintf("%s runs although no application is active", c.Command),
				Evidence: []rule.Evidence{rule.Seen(c.State.Application.Origin, "no application is active from here on")},
				Cause:    "no application",
			}
		}
		return rule.Fault{
			Message:  fmt.Sprintf("%s runs with %s as the current directory", c.Command, c.State.Directory.Value().Name()),
			Evidence: []rule.Evidence{c.InDirectory()},
			File:     usim(c),
		}
	})
}

func runsOnlyAfterPIN(c *rule.Check) {
	access := c.Card.ApplicationAccess(usim(c))
	if !testsPreconditions(c) || access.Granted != card.No || c.Result == card.Uncertain {
		return
	}
	if c.Result == card.Refused && c.Status != swSecurityStatus && hasOtherReasonToRefuse(c) {
		return
	}
	if c.Holds(c.Status == swSecurityStatus) {
		return
	}
	f := rule.Fault{
		Message:  fmt.Sprintf("%s runs although the PIN is enabled and not verified", c.Command),
		Expected: c.InWords(swSecurityStatus),
		Observed: c.Answer(),
		Evidence: []rule.Evidence{
			rule.Seen(access.PIN.Enabled.Origin, "the PIN is enabled"),
			rule.Seen(access.PIN.Verified.Origin, "the PIN is not verified from here on"),
		},
		File: usim(c), Caveat: rule.BlockedCaveat(access.PIN),
	}
	if c.Result == card.Refused {
		f.Message = fmt.Sprintf("%s without the PIN is refused with %s", c.Command, c.Status)
		f.Cause, f.Caveat = "status word", "the card may have had another reason to refuse"
	}
	c.Fail(f)
}

// hasOtherReasonToRefuse allows for the card's free choice of which obstacle to name.
func hasOtherReasonToRefuse(c *rule.Check) bool {
	if insideUSIM(c) != card.Yes {
		return true
	}
	if c.Command == decode.GetIdentity {
		available, _ := suciOffered(c)
		return available != card.Yes || !plainIdentityRequest(c) || c.Status == swConditionsOfUse || c.Status == swWrongLength
	}
	challenge, wellFormed := challenge(c)
	return !wellFormed || challenge.AUTN == nil || c.Status == swWrongMAC
}

// responseMayBeCut reports that the terminal, not the card, may be why a response is too short.
func responseMayBeCut(c *rule.Check) bool {
	askedForNothing := len(c.Response) == 0 && c.Le == decode.NoLe
	return askedForNothing || c.AskedForPart()
}
