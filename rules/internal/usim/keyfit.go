package usim

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// A wrong result proves nothing until the card has shown that it holds the user's key: the key may be
// another card's or another profile's, and a test network may have been given the same wrong one.
// So a judgement that rests on a key waits until some exchange fits that key.

const (
	maxKeyUses       = 256
	maxWaitingFaults = 8

	foreignKeys = "these keys do not belong to this card"
)

// keyName is subscriberKey or the identifier of a home network key.
type keyName int

const subscriberKey keyName = -1

func (k keyName) String() string {
	if k == subscriberKey {
		return "the subscriber key"
	}
	return fmt.Sprint("home network key ", int(k))
}

type keyUse struct {
	owner
	key keyName
}

// keyRecord is what the trace has shown about one key in one application.
type keyRecord struct {
	proof   card.Origin // the latest exchange that fitted the key
	proven  bool
	misfit  bool // some exchange did not fit it
	waiting map[*rule.Running]*waitingVerdicts
}

type waitingVerdicts struct {
	since  card.Origin
	passes int
	faults []rule.Fault
}

// keyed gives the verdicts of the current rule that rest on one key.
type keyed struct {
	*rule.Check
	record *keyRecord
}

// withKey notes whether the exchange fits a key, and gives the rule's waiting verdicts if it does.
func withKey(c *rule.Check, key keyName, fit card.Agreement) keyed {
	k := keyed{c, security.Of(c).record(keyUse{ownerOf(c), key})}
	switch fit {
	case card.Agrees:
		k.record.proof, k.record.proven = c.Origin, true
		k.release()
	case card.Differs:
		k.record.misfit = true
	}
	return k
}

func (s *securityState) record(use keyUse) *keyRecord {
	if s.keys[use] == nil {
		if s.keys == nil || len(s.keys) == maxKeyUses {
			s.keys = map[keyUse]*keyRecord{}
		}
		s.keys[use] = &keyRecord{waiting: map[*rule.Running]*waitingVerdicts{}}
	}
	return s.keys[use]
}

// trusted lapses when the card may have switched to another subscription.
func (k keyed) trusted() bool { return k.record.proven && k.Card.Fresh(k.record.proof) }

// judge gives a verdict, now or once the key fits. The fault is built only if ok is false.
func (k keyed) judge(ok bool, describe func() rule.Fault) {
	if ok && k.trusted() {
		k.Pass()
		return
	}
	if ok {
		k.queue().passes++
		return
	}
	f := describe()
	f.Frame, f.File = k.Frame, activeUSIM(k.Check)
	if k.trusted() {
		k.failWithProof(f)
	} else if queue := k.queue(); len(queue.faults) < maxWaitingFaults {
		queue.faults = append(queue.faults, f)
	}
}

func (k keyed) queue() *waitingVerdicts {
	queue := k.record.waiting[k.Rule]
	if queue == nil || !k.Card.Fresh(queue.since) {
		queue = &waitingVerdicts{since: k.Origin}
		k.record.waiting[k.Rule] = queue
	}
	return queue
}

func (k keyed) release() {
	queue := k.record.waiting[k.Rule]
	if delete(k.record.waiting, k.Rule); queue == nil || !k.Card.Fresh(queue.since) {
		return
	}
	k.Rule.Checks += queue.passes
	for _, f := range queue.faults {
		f.Belated = true
		k.failWithProof(f)
	}
}

func (k keyed) failWithProof(f rule.Fault) {
	if f.Frame != k.record.proof.Frame {
		f.Evidence = append(f.Evidence, rule.Seen(k.record.proof, "this exchange fits the given key"))
	}
	f.SelfEvident = len(f.Evidence) == 0
	k.Fail(f)
}

func settleSubscriberKey(c *rule.Check) {
	settleKeys(c, func(key keyName) bool { return key == subscriberKey })
}

func settleHomeNetworkKeys(c *rule.Check) {
	settleKeys(c, func(key keyName) bool { return key != subscriberKey })
}

// settleKeys ends a trace for a rule. A key that nothing contradicted earns its waiting passes, though
// no fault. One that fitted nothing gets a note, and the rule that needed it is not observable.
func settleKeys(c *rule.Check, needed func(keyName) bool) {
	records := security.Of(c).keys
	fitted, missed := map[keyName]bool{}, map[keyName]bool{}
	for use, record := range records {
		switch {
		case record.proven:
			fitted[use.key] = true
		case record.misfit && needed(use.key):
			missed[use.key] = true
		}
	}
	for use, record := range records {
		if queue := record.waiting[c.Rule]; queue != nil && !record.misfit && !missed[use.key] {
			c.Rule.Checks += queue.passes
		}
	}
	for _, key := range slices.Sorted(maps.Keys(missed)) {
		if fitted[key] {
			c.Note(fmt.Sprintf("%s fits only some of the applications or cards in this trace; the others were judged without it", key))
			continue
		}
		c.Note(fmt.Sprintf("%s: %s fits no exchange, so nothing was judged by it", foreignKeys, key))
		c.CannotJudge(foreignKeys)
	}
}
