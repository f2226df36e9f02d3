package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

const (
	gsmAccessService  spec.Service = 27
	gsmContextService spec.Service = 38
)

// authenticateRules need no keys.
var authenticateRules = []rule{
	{
		ID:    "7.3.1/CR4",
		How:   "AUTHENTICATE must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    commands(decode.Authenticate).evenIncomplete(),
		Topic: outcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	{
		ID:    "7.3.1/CR5",
		How:   "While the USIM's PIN is known to be enabled and not verified, AUTHENTICATE must be refused with 6982.",
		On:    commands(decode.Authenticate).evenIncomplete(),
		Topic: outcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	{
		ID:      "7.3.1/CR7",
		How:     "If EF.UST lacks service 38, AUTHENTICATE in the GSM context must be refused.",
		On:      commands(decode.Authenticate).evenIncomplete(),
		RestsOn: onSelection,
		Topic:   outcomeTopic,
		Check:   gsmContextNeedsService,
	},
	{
		ID:    "7.3.2.1/CR1",
		How:   "9864 must answer the GSM context if EF.UST lacks service 38, and never a context that the USIM has.",
		On:    commands(decode.Authenticate),
		Topic: statusTopic,
		Check: unsupportedContextIsNamed,
	},
	{
		ID:      "7.3.1/CR2",
		How:     "A result must be DB with RES, CK and IK, and Kc exactly if EF.UST has service 27; in the GSM context, SRES and Kc.",
		On:      commands(decode.Authenticate),
		RestsOn: onSelection,
		Topic:   outcomeTopic,
		Check:   resultHasItsLayout,
	},
	{
		ID:    "7.3.1/CR2",
		How:   "Inside the USIM and with its PIN satisfied, a well-formed challenge must not be refused with 6982.",
		On:    commands(decode.Authenticate).only(obstructed),
		Topic: outcomeTopic,
		Check: func(c *check) {
			// With keys, the rules that know the challenge judge this.
			if _, wellFormed := c.challenge(); wellFormed && c.Status == swSecurityStatus && c.usimReady() && c.run.settings.keys == nil {
				pin := c.Card.ApplicationAccess(c.usim()).PIN
				c.fail(fault{
					Message: "AUTHENTICATE is refused although " + pinState(pin), Cause: "security status", File: c.usim(),
					Expected: "a result", Observed: c.answer(), Evidence: []Evidence{pinEvidence(pin)},
				})
			}
		},
	},
	{
		ID:      "7.3.1/CR3",
		How:     "A response that starts with DC must hold one AUTS.",
		On:      commands(decode.Authenticate),
		RestsOn: onSelection,
		Topic:   outcomeTopic,
		Check:   autsHasItsLayout,
	},
	{
		ID: "7.3.1/CR3",
		How: "A challenge that was accepted before must not be accepted again. " +
			"A card with the test algorithm, which shows in its CK and IK, is exempt.",
		On:      commands(decode.Authenticate),
		RestsOn: onHistory,
		Topic:   outcomeTopic,
		Check:   replayIsNotAccepted,
	},
}

// challenge reads a well-formed AUTHENTICATE in the GSM or the 3G context to what may be a USIM.
func (c *check) challenge() (challenge aka.Challenge, ok bool) {
	const evenInstruction = 0x88
	if c.Instruction != evenInstruction || c.P1 != 0 || c.Obstacles != 0 || !c.mayBeUSIM() {
		return challenge, false
	}
	return aka.ParseChallenge(aka.Context(c.P2), c.Data)
}

// challengeAnswer is the zero Answer unless the card gave a well-formed one.
func (c *check) challengeAnswer() aka.Answer {
	if !c.Whole() {
		return aka.Answer{}
	}
	return aka.ParseAnswer(aka.Context(c.P2), c.Response)
}

func gsmContextNeedsService(c *check) {
	available, origin := c.usimService(gsmContextService)
	if aka.Context(c.P2) != aka.GSMContext || available != card.No || !c.testsPreconditions() {
		return
	}
	c.expectRefusal(func() fault {
		return fault{
			Message:  "AUTHENTICATE runs in the GSM context, which the USIM does not offer",
			Expected: c.inWords(swUnsupportedContext),
			Evidence: []Evidence{serviceSeen(origin, gsmContextService, available)},
			File:     c.usim(),
		}
	})
}

func unsupportedContextIsNamed(c *check) {
	_, wellFormed := c.challenge()
	judgedByHeader := c.RefusedAtHeader() && c.P1 == 0 && c.Status != swWrongLength
	if c.Result != card.Refused || !wellFormed && !judgedByHeader || c.insideUSIM() != card.Yes {
		return
	}
	available, origin := card.Unknown, card.Origin{}
	switch aka.Context(c.P2) {
	case aka.GSMContext:
		available, origin = c.usimService(gsmContextService)
	case aka.UMTSContext:
		available = card.Yes
	}
	f := fault{File: c.usim()}
	switch named := c.Status == swUnsupportedContext; {
	case available == card.Yes && named && wellFormed:
		f.Message, f.Cause = "AUTHENTICATE calls a security context unsupported that the USIM has", "supported context"
		f.Expected = "an answer to the challenge"
	case available != card.No || c.holds(named) || !c.usimReady():
		return
	default:
		f.Message, f.Cause = fmt.Sprintf("the missing GSM context is reported with %s", c.Status), "unsupported context"
		f.Expected = c.inWords(swUnsupportedContext)
	}
	f.Observed, f.Evidence = c.answer(), []Evidence{serviceSeen(origin, gsmContextService, available)}
	c.fail(f)
}

// answersChallenge reports a whole response to a well-formed challenge, and whether it claims to be an AUTS.
func (c *check) answersChallenge() (answers, outOfSync bool) {
	challenge, wellFormed := c.challenge()
	return wellFormed && c.Whole(), challenge.AUTN != nil && len(c.Response) > 0 && c.Response[0] == aka.OutOfSyncTag
}

func resultHasItsLayout(c *check) {
	if answers, outOfSync := c.answersChallenge(); !answers || outOfSync {
		return
	}
	switch answer := c.challengeAnswer(); {
	case answer.Outcome == aka.Accepted:
		kcFollowsService(c, answer.Kc != nil)
	case c.holds(answer.Outcome == aka.GSMResult):
	case aka.Context(c.P2) == aka.GSMContext:
		c.failLayout("04 SRES 08 Kc")
	default:
		c.failLayout("DB, then RES, CK, IK and perhaps Kc, each after its length; or DC and AUTS")
	}
}

func autsHasItsLayout(c *check) {
	if answers, outOfSync := c.answersChallenge(); answers && outOfSync && !c.holds(c.challengeAnswer().Outcome == aka.OutOfSync) {
		c.failLayout("DC 0E and the 14 bytes of AUTS")
	}
}

func (c *check) failLayout(expected string) {
	if c.responseMayBeCut() {
		return
	}
	c.fail(fault{
		Message:  "the response to AUTHENTICATE is malformed",
		Expected: expected,
		Observed: fmt.Sprintf("%d bytes in another layout", len(c.Response)),
		Cause:    "layout",
		File:     c.usim(),
	})
}

func kcFollowsService(c *check, hasKc bool) {
	available, origin := c.usimService(gsmAccessService)
	if !hasKc && c.responseMayBeCut() {
		available = card.Unknown
	}
	if c.holds(available == card.Unknown || hasKc == (available == card.Yes)) {
		return
	}
	f := fault{
		Message: "AUTHENTICATE returns no Kc although the USIM offers GSM access", Cause: "Kc missing",
		Expected: "RES, CK, IK and Kc", Observed: "RES, CK and IK",
		Evidence: []Evidence{serviceSeen(origin, gsmAccessService, available)}, File: c.usim(),
	}
	if hasKc {
		f.Message, f.Cause = "AUTHENTICATE returns Kc although the USIM does not offer GSM access", "Kc surplus"
		f.Expected, f.Observed = f.Observed, f.Expected
	}
	c.fail(f)
}

func replayIsNotAccepted(c *check) {
	if challenge, _ := c.challenge(); challenge.AUTN != nil {
		c.judgeFreshness(&c.run.security.challenges, c.recentValue(challenge.RAND[:], challenge.AUTN), "challenge")
	}
}

// judgeFreshness judges an answer by whether the value, which names a challenge, was accepted before.
func (c *check) judgeFreshness(accepted *recentValues, value recentValue, what string) {
	answer := c.challengeAnswer()
	if answer.Outcome == 0 || aka.IsTestAlgorithm(answer.CK, answer.IK) {
		return
	}
	before, used := accepted.find(c, value)
	if answer.Outcome == aka.Accepted {
		accepted.add(c, value)
	}
	if !used || c.holds(answer.Outcome == aka.OutOfSync) {
		return
	}
	f := fault{
		Message:  "AUTHENTICATE accepts a " + what + " that it has accepted before",
		Expected: "DC and AUTS", Observed: "DB and session keys",
		Evidence: []Evidence{seen(before, "the same %s accepted", what)},
		Cause:    "replay", File: c.usim(),
	}
	if !c.Card.Fresh(before) {
		f.Caveat = fmt.Sprintf("the card's sequence numbers may have been reset at frame %d", c.Card.Reconfigured.Frame)
	}
	c.fail(f)
}
