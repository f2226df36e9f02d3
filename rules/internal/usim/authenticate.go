package usim

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	gsmAccessService  spec.Service = 27
	gsmContextService spec.Service = 38
)

// authenticateRules need no keys.
var authenticateRules = []rule.Rule{
	// AUTHENTICATE belongs to the active USIM and its directories (TS 31.102 clause 7.1).
	{
		ID:    "7.3.1/CR4",
		How:   "AUTHENTICATE must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    rule.Commands(decode.Authenticate).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	// AUTHENTICATE waits for the PIN (TS 31.102 clause 7.1).
	{
		ID:    "7.3.1/CR5",
		How:   "While the USIM's PIN is known to be enabled and not verified, AUTHENTICATE must be refused with 6982.",
		On:    rule.Commands(decode.Authenticate).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	// The GSM context is a service that a USIM may lack (TS 31.102 clause 7.1).
	{
		ID:      "7.3.1/CR7",
		How:     "If EF.UST lacks service 38, AUTHENTICATE in the GSM context must be refused.",
		On:      rule.Commands(decode.Authenticate).EvenIncomplete(),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   gsmContextNeedsService,
	},
	// 9864 means a context that the USIM lacks (TS 31.102 clause 7.3.1).
	{
		ID:    "7.3.2.1/CR1",
		How:   "9864 must answer the GSM context if EF.UST lacks service 38, and never a context that the USIM has.",
		On:    rule.Commands(decode.Authenticate),
		Topic: rule.StatusTopic,
		Check: unsupportedContextIsNamed,
	},
	// An accepted challenge yields the result and the session keys (TS 31.102 clause 7.1).
	{
		ID:      "7.3.1/CR2",
		Refutes: true,
		How:     "A result must be DB with RES, CK and IK, and Kc exactly if EF.UST has service 27; in the GSM context, SRES and Kc.",
		On:      rule.Commands(decode.Authenticate),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   resultHasItsLayout,
	},
	// Once the PIN is satisfied, security is no reason to refuse (TS 31.102 clause 7.1).
	{
		ID:      "7.3.1/CR2",
		Refutes: true,
		How:     "Inside the USIM and with its PIN satisfied, a well-formed challenge must not be refused with 6982.",
		On:      rule.Commands(decode.Authenticate),
		When:    rule.Obstructed,
		Topic:   rule.OutcomeTopic,
		Check:   satisfiedPINIsEnough,
	},
	// Every USIM has the 3G context (TS 31.102 clause 7.1).
	{
		ID:      "7.3.1/CR2",
		Refutes: true,
		How:     "Inside the USIM, a well-formed 3G challenge must not be refused for its class, instruction, parameters or length.",
		On:      rule.Commands(decode.Authenticate),
		When:    rule.Obstructed,
		Topic:   rule.OutcomeTopic,
		Check:   challengeIsTaken,
	},
	// A stale challenge yields AUTS (TS 31.102 clause 7.1).
	{
		ID:      "7.3.1/CR3",
		Refutes: true,
		How:     "A response that starts with DC must hold one AUTS.",
		On:      rule.Commands(decode.Authenticate),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   autsHasItsLayout,
	},
	// A challenge is fresh only once (TS 31.102 clause 7.1).
	{
		ID: "7.3.1/CR3",
		How: "A challenge that was accepted before must not be accepted again. " +
			"A card with the test algorithm, which shows in its CK and IK, is exempt.",
		On:      rule.Commands(decode.Authenticate),
		RestsOn: rule.OnHistory,
		Topic:   rule.OutcomeTopic,
		Check:   replayIsNotAccepted,
	},
}

// sentChallenge reads a well-formed AUTHENTICATE in the GSM or the 3G context to what may be a USIM.
func sentChallenge(c *rule.Check) (challenge aka.Challenge, ok bool) {
	if c.Instruction != aka.EvenInstruction || c.P1 != 0 || c.Obstacles != 0 || !mayBeUSIM(c) {
		return challenge, false
	}
	return aka.ParseChallenge(aka.Context(c.P2), c.Data)
}

// challengeAnswer is the zero Answer unless the card gave a well-formed one.
func challengeAnswer(c *rule.Check) aka.Answer {
	if !c.Whole() {
		return aka.Answer{}
	}
	return aka.ParseAnswer(aka.Context(c.P2), c.Response)
}

func satisfiedPINIsEnough(c *rule.Check) {
	// With keys, the rules that know the challenge judge this.
	if _, wellFormed := sentChallenge(c); wellFormed && c.Status == decode.SWSecurityNotSatisfied && usimReady(c) && c.Keys == nil {
		pin := c.Card.ApplicationAccess(activeUSIM(c)).PIN
		c.Fail(rule.Fault{
			Message: "AUTHENTICATE is refused although " + rule.PINState(pin), Cause: "security status", File: activeUSIM(c),
			Expected: "a result", Observed: c.Answer(), Evidence: []rule.Evidence{rule.PINEvidence(pin)},
		})
	}
}

func challengeIsTaken(c *rule.Check) {
	const usualLength = 34 // RAND and AUTN, each of 16 bytes after its length
	if !c.DisownsCommand() || aka.Context(c.P2) != aka.UMTSContext || c.Instruction != aka.EvenInstruction || c.P1 != 0 || c.Lc != usualLength {
		return
	}
	challenge, wellFormed := sentChallenge(c)
	// The rules on the PIN and on a wrong MAC name the status word that is due.
	forged := wellFormed && c.Keys != nil && c.Keys.Subscriber != nil && !c.Keys.Subscriber.Compare(challenge, aka.Answer{}).Genuine
	if !wellFormed && !c.RefusedAtHeader() || insideUSIM(c) != card.Yes || c.Card.ApplicationAccess(activeUSIM(c)).Granted == card.No || forged && usimReady(c) {
		return
	}
	f := c.Disowned(rule.Seen(c.State.Application.Origin, "%s selected", activeUSIM(c).Name()), c.InDirectory())
	f.File = activeUSIM(c)
	c.Fail(f)
}

func gsmContextNeedsService(c *rule.Check) {
	available, origin := usimService(c, gsmContextService)
	if aka.Context(c.P2) != aka.GSMContext || available != card.No || !testsPreconditions(c) {
		return
	}
	c.ExpectRefusal(func() rule.Fault {
		return rule.Fault{
			Message:  "AUTHENTICATE runs in the GSM context, which the USIM does not offer",
			Expected: c.InWords(decode.SWContextNotSupported),
			Evidence: []rule.Evidence{serviceSeen(origin, gsmContextService, available)},
			File:     activeUSIM(c),
		}
	})
}

func unsupportedContextIsNamed(c *rule.Check) {
	_, wellFormed := sentChallenge(c)
	judgedByHeader := c.RefusedAtHeader() && c.P1 == 0 && c.Status != decode.SWWrongLength
	if c.Result != card.Refused || !wellFormed && !judgedByHeader || insideUSIM(c) != card.Yes {
		return
	}
	available, origin := card.Unknown, card.Origin{}
	switch aka.Context(c.P2) {
	case aka.GSMContext:
		available, origin = usimService(c, gsmContextService)
	case aka.UMTSContext:
		available = card.Yes
	}
	f := rule.Fault{File: activeUSIM(c)}
	switch named := c.Status == decode.SWContextNotSupported; {
	case available == card.No && named:
		c.Pass()
		return
	case available == card.No && usimReady(c):
		f.Message, f.Cause = fmt.Sprintf("the missing GSM context is reported with %s", c.Status), "unsupported context"
		f.Expected = c.InWords(decode.SWContextNotSupported)
	case available == card.Yes && named && wellFormed:
		f.Message, f.Cause = "AUTHENTICATE calls a security context unsupported that the USIM has", "supported context"
		f.Expected = "an answer to the challenge"
	default:
		return
	}
	f.Observed, f.Evidence = c.Answer(), []rule.Evidence{serviceSeen(origin, gsmContextService, available)}
	c.Fail(f)
}
