package usim

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// How the answer to a challenge is judged without keys: its layout, and whether it is a replay.

// answersChallenge reports a whole response to a well-formed challenge, and whether it claims to be an AUTS.
func answersChallenge(c *rule.Check) (answers, outOfSync bool) {
	challenge, wellFormed := sentChallenge(c)
	return wellFormed && c.Whole(), challenge.AUTN != nil && len(c.Response) > 0 && c.Response[0] == aka.OutOfSyncTag
}

func resultHasItsLayout(c *rule.Check) {
	if answers, outOfSync := answersChallenge(c); !answers || outOfSync {
		return
	}
	switch answer := challengeAnswer(c); {
	case answer.Outcome == aka.Accepted:
		kcFollowsService(c, answer.Kc != nil)
	case aka.Context(c.P2) == aka.GSMContext:
		expectLayout(c, answer.Outcome == aka.GSMResult, "04 SRES 08 Kc")
	default:
		expectLayout(c, answer.Outcome == aka.GSMResult, "DB, then RES, CK, IK and perhaps Kc, each after its length; or DC and AUTS")
	}
}

func autsHasItsLayout(c *rule.Check) {
	if answers, outOfSync := answersChallenge(c); answers && outOfSync {
		expectLayout(c, challengeAnswer(c).Outcome == aka.OutOfSync, "DC 0E and the 14 bytes of AUTS")
	}
}

// expectLayout says nothing of a response that the terminal may have cut short.
func expectLayout(c *rule.Check, fits bool, layout string) {
	switch {
	case fits:
		c.Pass()
	case !responseMayBeCut(c):
		c.Fail(rule.Fault{
			Message: "the response to AUTHENTICATE is malformed", Cause: "layout", File: activeUSIM(c),
			Expected: layout, Observed: fmt.Sprintf("%d bytes in another layout", len(c.Response)),
		})
	}
}

func kcFollowsService(c *rule.Check, hasKc bool) {
	available, origin := usimService(c, gsmAccessService)
	if available == card.Unknown || !hasKc && responseMayBeCut(c) {
		return
	}
	c.Expect(hasKc == (available == card.Yes), func() rule.Fault {
		f := rule.Fault{
			Message: "AUTHENTICATE returns no Kc although the USIM offers GSM access", Cause: "Kc missing",
			Expected: "RES, CK, IK and Kc", Observed: "RES, CK and IK",
			Evidence: []rule.Evidence{serviceSeen(origin, gsmAccessService, available)}, File: activeUSIM(c),
		}
		if hasKc {
			f.Message, f.Cause = "AUTHENTICATE returns Kc although the USIM does not offer GSM access", "Kc surplus"
			f.Expected, f.Observed = f.Observed, f.Expected
		}
		return f
	})
}

func replayIsNotAccepted(c *rule.Check) {
	if challenge, _ := sentChallenge(c); challenge.AUTN != nil {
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
	if !used {
		return
	}
	c.Expect(answer.Outcome == aka.OutOfSync, func() rule.Fault {
		return rule.Fault{
			Message:  "AUTHENTICATE accepts a " + what + " that it has accepted before",
			Expected: "DC and AUTS", Observed: "DB and session keys",
			Evidence: []rule.Evidence{rule.Seen(before, "the same %s accepted", what)},
			Cause:    "replay", File: activeUSIM(c), Recalled: []card.Origin{before},
		}
	})
}
