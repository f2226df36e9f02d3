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
	{
		ID:    "7.3.1/CR4",
		How:   "AUTHENTICATE must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    rule.Commands(decode.Authenticate).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	{
		ID:    "7.3.1/CR5",
		How:   "While the USIM's PIN is known to be enabled and not verified, AUTHENTICATE must be refused with 6982.",
		On:    rule.Commands(decode.Authenticate).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	{
		ID:      "7.3.1/CR7",
		How:     "If EF.UST lacks service 38, AUTHENTICATE in the GSM context must be refused.",
		On:      rule.Commands(decode.Authenticate).EvenIncomplete(),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   gsmContextNeedsService,
	},
	{
		ID:    "7.3.2.1/CR1",
		How:   "9864 must answer the GSM context if EF.UST lacks service 38, and never a context that the USIM has.",
		On:    rule.Commands(decode.Authenticate),
		Topic: rule.StatusTopic,
		Check: unsupportedContextIsNamed,
	},
	{
		ID:      "7.3.1/CR2",
		How:     "A result must be DB with RES, CK and IK, and Kc exactly if EF.UST has service 27; in the GSM context, SRES and Kc.",
		On:      rule.Commands(decode.Authenticate),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   resultHasItsLayout,
	},
	{
		ID:    "7.3.1/CR2",
		How:   "Inside the USIM and with its PIN satisfied, a well-formed challenge must not be refused with 6982.",
		On:    rule.Commands(decode.Authenticate).Only(rule.Obstructed),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			// With keys, the rules that know the challenge judge this.
			if _, wellFormed := challenge(c); wellFormed && c.Status == swSecurityStatus && usimReady(c) && c.Keys == nil {
				pin := c.Card.ApplicationAccess(usim(c)).PIN
				c.Fail(rule.Fault{
					Message: "AUTHENTICATE is refused although " + rule.PINState(pin), Cause: "security status", File: usim(c),
					Expected: "a result", Observed: c.Answer(), Evidence: []rule.Evidence{rule.PINEvidence(pin)},
				})
			}
		},
	},
	{
		ID:      "7.3.1/CR3",
		How:     "A response that starts with DC must hold one AUTS.",
		On:      rule.Commands(decode.Authenticate),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   autsHasItsLayout,
	},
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

// challenge reads a well-formed AUTHENTICATE in the GSM or the 3G context to what may be a USIM.
func challenge(c *rule.Check) (challenge aka.Challenge, ok bool) {
	const evenInstruction = 0x88
	if c.Instruction != evenInstruction || c.P1 != 0 || c.Obstacles != 0 || !mayBeUSIM(c) {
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

func gsmContextNeedsService(c *rule.Check) {
	available, origin := usimService(c, gsmContextService)
	if aka.Context(c.P2) != aka.GSMContext || available != card.No || !testsPreconditions(c) {
		return
	}
	c.ExpectRefusal(func() rule.Fault {
		return rule.Fault{
			Message:  "AUTHENTICATE runs in the GSM context, which the USIM does not offer",
			Expected: c.InWords(swUnsupportedContext),
			Evidence: []rule.Evidence{serviceSeen(origin, gsmContextService, available)},
			File:     usim(c),
		}
	})
}

func unsupportedContextIsNamed(c *rule.Check) {
	_, wellFormed := challenge(c)
	judgedByHeader := c.RefusedAtHeader() && c.P1 == 0 && c.Status != swWrongLength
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
	f := rule.Fault{File: usim(c)}
	switch named := c.Status == swUnsupportedContext; {
	case available == card.Yes && named && wellFormed:
		f.Message, f.Cause = "AUTHENTICATE calls a security context unsupported that the USIM has", "supported context"
		f.Expected = "an answer to the challenge"
	case available != card.No || c.Holds(named) || !usimReady(c):
		return
	default:
		f.Message, f.Cause = fmt.Sprintf("the missing GSM context is reported with %s", c.Status), "unsupported context"
		f.Expected = c.InWords(swUnsupportedContext)
	}
	f.Observed, f.Evidence = c.Answer(), []rule.Evidence{serviceSeen(origin, gsmContextService, available)}
	c.Fail(f)
}

// answersChallenge reports a whole response to a well-formed challenge, and whether it claims to be an AUTS.
func answersChallenge(c *rule.Check) (answers, outOfSync bool) {
	challenge, wellFormed := challenge(c)
	return wellFormed && c.Whole(), challenge.AUTN != nil && len(c.Response) > 0 && c.Response[0] == aka.OutOfSyncTag
}

func resultHasItsLayout(c *rule.Check) {
	if answers, outOfSync := answersChallenge(c); !answers || outOfSync {
		return
	}
	switch answer := challengeAnswer(c); {
	case answer.Outcome == aka.Accepted:
		kcFollowsService(c, answer.Kc != nil)
	case c.Holds(answer.Outcome == aka.GSMResult):
	case aka.Context(c.P2) == aka.GSMContext:
		failLayout(c, "04 SRES 08 Kc")
	default:
		failLayout(c, "DB, then RES, CK, IK and perhaps Kc, each after its length; or DC and AUTS")
	}
}

func autsHasItsLayout(c *rule.Check) {
	if answers, outOfSync := answersChallenge(c); answers && outOfSync && !c.Holds(challengeAnswer(c).Outcome == aka.OutOfSync) {
		failLayout(c, "DC 0E and the 14 bytes of AUTS")
	}
}

func failLayout(c *rule.Check, expected string) {
	if responseMayBeCut(c) {
		return
	}
	c.Fail(rule.Fault{
		Message:  "the response to AUTHENTICATE is malformed",
		Expected: expected,
		Observed: fmt.Sprintf("%d bytes in another layout", len(c.Response)),
		Cause:    "layout",
		File:     usim(c),
	})
}

func kcFollowsService(c *rule.Check, hasKc bool) {
	available, origin := usimService(c, gsmAccessService)
	if !hasKc && responseMayBeCut(c) {
		available = card.Unknown
	}
	if c.Holds(available == card.Unknown || hasKc == (available == card.Yes)) {
		return
	}
	f := rule.Fault{
		Message: "AUTHENTICATE returns no Kc although the USIM offers GSM access", Cause: "Kc missing",
		Expected: "RES, CK, IK and Kc", Observed: "RES, CK and IK",
		Evidence: []rule.Evidence{serviceSeen(origin, gsmAccessService, available)}, File: usim(c),
	}
	if hasKc {
		f.Message, f.Cause = "AUTHENTICATE returns Kc although the USIM does not offer GSM access", "Kc surplus"
		f.Expected, f.Observed = f.Observed, f.Expected
	}
	c.Fail(f)
}

func replayIsNotAccepted(c *rule.Check) {
	if challenge, _ := challenge(c); challenge.AUTN != nil {
		judgeFreshness(c, &security.Of(c).challenges, recentValueOf(c, challenge.RAND[:], challenge.AUTN), "challenge")
	}
}

// judgeFreshness judges an answer by whether the value, which names a challenge, was accepted before.
func judgeFreshness(c *rule.Check, accepted *recentValues, value recentValue, what string) {
	answer := challengeAnswer(c)
	if answer.Outcome == 0 || aka.IsTestAlgorithm(answer.CK, answer.IK) {
		return
	}
	before, used := accepted.find(c, value)
	if answer.Outcome == aka.Accepted {
		accepted.add(c, value)
	}
	if !used || c.Holds(answer.Outcome == aka.OutOfSync) {
		return
	}
	f := rule.Fault{
		Message:  "AUTHENTICATE accepts a " + what + " that it has accepted before",
		Expected: "DC and AUTS", Observed: "DB and session keys",
		Evidence: []rule.Evidence{rule.Seen(before, "the same %s accepted", what)},
		Cause:    "replay", File: usim(c),
	}
	if !c.Card.Fresh(before) {
		f.Caveat = fmt.Sprintf("the card's sequence numbers may have been reset at frame %d", c.Card.Reconfigured.Frame)
	}
	c.Fail(f)
}
