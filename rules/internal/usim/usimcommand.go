package usim

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// What AUTHENTICATE and GET IDENTITY have in common: their preconditions, and what is remembered of them.

var security = rule.NewMemory[securityState]()

// securityState is what these rules remember of a trace.
type securityState struct {
	challenges, sequenceNumbers, ephemeralKeys recentValues
	keys                                       map[keyUse]*keyRecord
	recomputed                                 recomputation
}

// activeUSIM is the USIM that is active on the exchange's channel, or nil.
func activeUSIM(c *rule.Check) *card.File {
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
	usim, root := activeUSIM(c), c.State.Directory.Value().Root()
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
	return c.Obstacles == 0 && insideUSIM(c) == card.Yes && c.Card.ApplicationAccess(activeUSIM(c)).Granted == card.Yes
}

// usimService reports a service of the active USIM, unless EF.UST may have changed since it was seen.
func usimService(c *rule.Check, service spec.Service) (available card.Answer, origin card.Origin) {
	if available, origin = c.Card.Service(activeUSIM(c), service); !c.Card.Fresh(origin) {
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
	if c.Obstacles != 0 || c.Status == decode.SWUnknownInstruction || c.Status == decode.SWUnknownClass {
		return false
	}
	if c.Command == decode.GetIdentity {
		return requestedContext(c) != 0
	}
	return aka.Context(c.P2).IsUSIMContext()
}

func runsOnlyInsideUSIM(c *rule.Check) {
	if !testsPreconditions(c) || insideUSIM(c) != card.No {
		return
	}
	c.ExpectRefusal(func() rule.Fault {
		if activeUSIM(c) == nil {
			return rule.Fault{
				Message:  fmt.Sprintf("%s runs although no application is active", c.Command),
				Evidence: []rule.Evidence{rule.Seen(c.State.Application.Origin, "no application is active from here on")},
				Cause:    "no application",
			}
		}
		return rule.Fault{
			Message:  fmt.Sprintf("%s runs with %s as the current directory", c.Command, c.State.Directory.Value().Name()),
			Evidence: []rule.Evidence{c.InDirectory()},
			File:     activeUSIM(c),
		}
	})
}

func runsOnlyAfterPIN(c *rule.Check) {
	access := c.Card.ApplicationAccess(activeUSIM(c))
	if !testsPreconditions(c) || access.Granted != card.No || c.Result == card.Uncertain {
		return
	}
	if c.Result == card.Refused && c.Status != decode.SWSecurityNotSatisfied && hasOtherReasonToRefuse(c) {
		return
	}
	c.Expect(c.Status == decode.SWSecurityNotSatisfied, func() rule.Fault { return missingPINFault(c, access.PIN) })
}

func missingPINFault(c *rule.Check, pin *card.PIN) rule.Fault {
	f := rule.Fault{
		Message:  fmt.Sprintf("%s runs although the PIN is enabled and not verified", c.Command),
		Expected: c.InWords(decode.SWSecurityNotSatisfied),
		Observed: c.Answer(),
		Evidence: []rule.Evidence{
			rule.Seen(pin.Enabled.Origin, "the PIN is enabled"),
			rule.Seen(pin.Verified.Origin, "the PIN is not verified from here on"),
		},
		File: activeUSIM(c), Caveat: rule.BlockedCaveat(pin),
	}
	if c.Result == card.Refused {
		f.Message = fmt.Sprintf("%s without the PIN is refused with %s", c.Command, c.Status)
		f.Cause, f.Caveat = "status word", "the card may have had another reason to refuse"
	}
	return f
}

// hasOtherReasonToRefuse allows for the card's free choice of which obstacle to name.
func hasOtherReasonToRefuse(c *rule.Check) bool {
	if insideUSIM(c) != card.Yes {
		return true
	}
	if c.Command == decode.GetIdentity {
		available, _ := suciOffered(c)
		return available != card.Yes || !plainIdentityRequest(c) || c.Status == decode.SWConditionsNotSatisfied || c.Status == decode.SWWrongLength
	}
	challenge, wellFormed := sentChallenge(c)
	return !wellFormed || challenge.AUTN == nil || c.Status == decode.SWWrongMAC
}

// responseMayBeCut reports that the terminal, not the card, may be why a response is too short.
func responseMayBeCut(c *rule.Check) bool {
	askedForNothing := len(c.Response) == 0 && c.Le == decode.NoLe
	return askedForNothing || c.AskedForPart()
}
