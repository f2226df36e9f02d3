package usim

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// authenticateKeyRules recompute AUTHENTICATE. Their findings name values and never show them.
var authenticateKeyRules = []rule.Rule{
	// A challenge that the network did not make is refused (TS 31.102 clause 7.1).
	{
		ID:  "7.3.1/CR6",
		How: "With keys: a challenge whose MAC is wrong must be refused, once some exchange has shown that the card holds these keys.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.OutcomeTopic,
		Check: withSubscriberKey(wrongMACIsRefused), AtEnd: settleSubscriberKey,
	},
	// 9862 means a wrong MAC (TS 31.102 clause 7.3.1).
	{
		ID:  "7.3.2.1/CR1",
		How: "With keys: a wrong MAC must be answered with 9862 when nothing else stands in the way.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.StatusTopic,
		Check: withSubscriberKey(wrongMACIsNamed), AtEnd: settleSubscriberKey,
	},
	// A genuine, fresh challenge yields what the algorithm gives (TS 31.102 clause 7.1).
	{
		ID: "7.3.1/CR2", Also: []rule.ID{"7.3.1/CR1"},
		How: "With keys: RES, CK, IK and Kc are recomputed, and a genuine challenge must not be refused.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.OutcomeTopic,
		Check: withSubscriberKey(genuineChallengeIsAnswered), AtEnd: settleSubscriberKey,
	},
	// AUTS proves the key as a result does (TS 31.102 clause 7.1).
	{
		ID: "7.3.1/CR3", Also: []rule.ID{"7.3.1/CR1"},
		How: "With keys: the MAC in AUTS is recomputed.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.OutcomeTopic,
		Check: withSubscriberKey(autsIsGenuine), AtEnd: settleSubscriberKey,
	},
	// A sequence number is fresh only once (TS 31.102 clause 7.1).
	{
		ID:  "7.3.1/CR3",
		How: "With keys: a sequence number that was accepted before must not be accepted with a new RAND either.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.OutcomeTopic,
		Check: withSubscriberKey(sequenceNumberIsUsedOnce), AtEnd: settleSubscriberKey,
	},
	// Every answer comes from the card's key (TS 31.102 clause 7.1).
	{
		ID:  "7.3.1/CR1",
		How: "With keys: SRES and Kc of the GSM context are recomputed. An answer in which nothing fits the keys is a warning.",
		On:  rule.Commands(decode.Authenticate), Needs: rule.NeedsKeys, Topic: rule.OutcomeTopic,
		Check: withSubscriberKey(answerComesFromKey), AtEnd: settleSubscriberKey,
	},
}

// recomputation is an AUTHENTICATE held against the subscriber key.
type recomputation struct {
	aka.Comparison
	outcome  aka.Outcome
	hasAUTN  bool
	exchange int // its number in the run, so that all rules share one computation
}

// fit says what the exchange shows about the card's key. A genuine challenge alone shows only the
// network's; a card that answers it has checked the MAC with its own.
func (r *recomputation) fit(c *rule.Check) card.Agreement {
	switch {
	case r.Right > 0 || r.Genuine && r.outcome != 0:
		return card.Agrees
	case r.outcome != 0 || r.Genuine && c.Status == decode.SWWrongMAC:
		return card.Differs
	}
	return card.Untested
}

// withSubscriberKey has each well-formed challenge judged against its recomputation.
func withSubscriberKey(judge func(keyed, *recomputation)) func(*rule.Check) {
	return func(c *rule.Check) {
		subscriber := c.Keys.Subscriber
		challenge, wellFormed := sentChallenge(c)
		if !wellFormed {
			return
		}
		if subscriber == nil {
			c.CannotJudge("the keys file has no subscriber key")
			return
		}
		recomputed := &security.Of(c).recomputed
		if recomputed.exchange != c.Exchanges {
			answer := challengeAnswer(c)
			*recomputed = recomputation{subscriber.Compare(challenge, answer), answer.Outcome, challenge.AUTN != nil, c.Exchanges}
		}
		judge(withKey(c, subscriberKey, recomputed.fit(c)), recomputed)
	}
}

func wrongMACIsRefused(k keyed, r *recomputation) {
	// An answer in which nothing fits may come from another key, under which the MAC is right.
	if !r.hasAUTN || r.Genuine || r.Right == 0 && k.Status != decode.SWWrongMAC {
		return
	}
	k.judge(k.Result == card.Refused, func() rule.Fault {
		return rule.Fault{
			Message:  "AUTHENTICATE answers a challenge whose MAC is wrong",
			Expected: k.InWords(decode.SWWrongMAC), Observed: k.Answer(),
		}
	})
}

func wrongMACIsNamed(k keyed, r *recomputation) {
	named := k.Status == decode.SWWrongMAC
	if !r.hasAUTN || r.Genuine || !k.Refused() || !named && !usimReady(k.Check) {
		return
	}
	k.judge(named, func() rule.Fault {
		return rule.Fault{
			Message:  fmt.Sprintf("a wrong MAC is reported with %s", k.Status),
			Expected: k.InWords(decode.SWWrongMAC), Observed: k.Answer(),
			Evidence: []rule.Evidence{k.InDirectory()}, Cause: "wrong MAC",
		}
	})
}

func genuineChallengeIsAnswered(k keyed, r *recomputation) {
	switch {
	case !r.Genuine:
	case r.outcome == aka.Accepted:
		k.judgeResults(r, "")
	case k.Status == decode.SWWrongMAC, k.Status == decode.SWSecurityNotSatisfied && usimReady(k.Check):
		k.judge(false, func() rule.Fault {
			return rule.Fault{
				Message:  fmt.Sprintf("AUTHENTICATE refuses a genuine challenge with %s", k.Status),
				Expected: "RES, CK and IK, or AUTS", Observed: k.Answer(), Cause: "refused",
			}
		})
	}
}

func autsIsGenuine(k keyed, r *recomputation) {
	if r.Genuine && r.outcome == aka.OutOfSync {
		k.judgeResults(r, "")
	}
}

func sequenceNumberIsUsedOnce(k keyed, r *recomputation) {
	if r.Genuine && k.Keys.Subscriber.ChecksFreshness() {
		judgeFreshness(k.Check, &security.Of(k.Check).sequenceNumbers, recentValueOf(k.Check, r.SQN[:]), "sequence number")
	}
}

func answerComesFromKey(k keyed, r *recomputation) {
	switch {
	case r.outcome == 0 || r.Genuine:
	case r.Right == 0 && r.hasAUTN:
		k.judgeResults(r, "a card may hold further keys, which the AMF selects")
	case r.Right == 0:
		k.judgeResults(r, "some cards have another key or algorithm for GSM")
	case r.outcome == aka.GSMResult:
		k.judgeResults(r, "")
	}
}

func (k keyed) judgeResults(r *recomputation, caveat string) {
	k.judge(len(r.Wrong) == 0, func() rule.Fault {
		wrong := strings.Join(r.Wrong, ", ")
		return rule.Fault{
			Message:  "AUTHENTICATE returns a wrong " + wrong,
			Expected: fmt.Sprintf("what %s gives for these keys", k.Keys.Subscriber.Algorithm()),
			Observed: "another value", Cause: "wrong " + wrong, Caveat: caveat,
		}
	})
}
