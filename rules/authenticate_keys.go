package rules

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
)

// authenticateKeyRules recompute AUTHENTICATE. Their findings name values and never show them.
var authenticateKeyRules = []rule{
	withSubscriberKey(rule{
		ID:  "7.3.1/CR6",
		How: "With keys: a challenge whose MAC is wrong must be refused, once some exchange has shown that the card holds these keys.",
	}, wrongMACIsRefused),
	withSubscriberKey(rule{
		ID: "7.3.2.1/CR1", Topic: statusTopic,
		How: "With keys: a wrong MAC must be answered with 9862 when nothing else stands in the way.",
	}, wrongMACIsNamed),
	withSubscriberKey(rule{
		ID: "7.3.1/CR2", Also: []ID{"7.3.1/CR1"},
		How: "With keys: RES, CK, IK and Kc are recomputed, and a genuine challenge must not be refused.",
	}, genuineChallengeIsAnswered),
	withSubscriberKey(rule{
		ID: "7.3.1/CR3", Also: []ID{"7.3.1/CR1"},
		How: "With keys: the MAC in AUTS is recomputed.",
	}, autsIsGenuine),
	withSubscriberKey(rule{
		ID:  "7.3.1/CR3",
		How: "With keys: a sequence number that was accepted before must not be accepted with a new RAND either.",
	}, sequenceNumberIsUsedOnce),
	withSubscriberKey(rule{
		ID:  "7.3.1/CR1",
		How: "With keys: SRES and Kc of the GSM context are recomputed. An answer in which nothing fits the keys is a warning.",
	}, answerComesFromKey),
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
func (r *recomputation) fit(c *check) card.Agreement {
	switch {
	case r.Right > 0 || r.Genuine && r.outcome != 0:
		return card.Agrees
	case r.outcome != 0 || r.Genuine && c.Status == swWrongMAC:
		return card.Differs
	}
	return card.Untested
}

func withSubscriberKey(r rule, judge func(keyed, *recomputation)) rule {
	r.On, r.Needs, r.Topic = commands(decode.Authenticate), needsKeys, cmp.Or(r.Topic, outcomeTopic)
	r.Check = func(c *check) {
		subscriber := c.run.settings.keys.Subscriber
		challenge, wellFormed := c.challenge()
		if !wellFormed {
			return
		}
		if subscriber == nil {
			c.rule.blind = "the keys file has no subscriber key"
			return
		}
		recomputed := &c.run.security.recomputed
		if recomputed.exchange != c.run.exchanges {
			answer := c.challengeAnswer()
			*recomputed = recomputation{subscriber.Compare(challenge, answer), answer.Outcome, challenge.AUTN != nil, c.run.exchanges}
		}
		judge(c.withKey(subscriberKey, recomputed.fit(c)), recomputed)
	}
	return r
}

func wrongMACIsRefused(k keyed, r *recomputation) {
	// An answer in which nothing fits may come from another key, under which the MAC is right.
	if !r.hasAUTN || r.Genuine || r.Right == 0 && k.Status != swWrongMAC {
		return
	}
	k.judge(k.Result == card.Refused, func() fault {
		return fault{
			Message:  "AUTHENTICATE answers a challenge whose MAC is wrong",
			Expected: k.inWords(swWrongMAC), Observed: k.answer(),
		}
	})
}

func wrongMACIsNamed(k keyed, r *recomputation) {
	named := k.Status == swWrongMAC
	if !r.hasAUTN || r.Genuine || !k.Refused() || !named && !k.usimReady() {
		return
	}
	k.judge(named, func() fault {
		return fault{
			Message:  fmt.Sprintf("a wrong MAC is reported with %s", k.Status),
			Expected: k.inWords(swWrongMAC), Observed: k.answer(),
			Evidence: []Evidence{k.inDirectory()}, Cause: "wrong MAC",
		}
	})
}

func genuineChallengeIsAnswered(k keyed, r *recomputation) {
	switch {
	case !r.Genuine:
	case r.outcome == aka.Accepted:
		k.judgeResults(r, "")
	case k.Status == swWrongMAC, k.Status == swSecurityStatus && k.usimReady():
		k.judge(false, func() fault {
			return fault{
				Message:  fmt.Sprintf("AUTHENTICATE refuses a genuine challenge with %s", k.Status),
				Expected: "RES, CK and IK, or AUTS", Observed: k.answer(), Cause: "refused",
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
	if r.Genuine && k.run.settings.keys.Subscriber.ChecksFreshness() {
		k.judgeFreshness(&k.run.security.sequenceNumbers, k.recentValue(r.SQN[:]), "sequence number")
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
	k.judge(len(r.Wrong) == 0, func() fault {
		wrong := strings.Join(r.Wrong, ", ")
		return fault{
			Message:  "AUTHENTICATE returns a wrong " + wrong,
			Expected: fmt.Sprintf("what %s gives for these keys", k.run.settings.keys.Subscriber.Algorithm()),
			Observed: "another value", Cause: "wrong " + wrong, Caveat: caveat,
		}
	})
}
