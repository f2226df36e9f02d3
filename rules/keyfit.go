package rules

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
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

func (k keyName) serves(r *rule) bool {
	return (k == subscriberKey) == (r.On.commands == commands(decode.Authenticate).commands)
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
	waiting map[*ruleState]*waitingVerdicts
}

type waitingVerdicts struct {
	since  card.Origin
	passes int
	faults []fault
}

// keyed gives the verdicts of the current rule that rest on one key.
type keyed struct {
	*check
	record *keyRecord
}

// withKey notes whether the exchange fits a key, and gives the rule's waiting verdicts if it does.
func (c *check) withKey(key keyName, fit card.Agreement) keyed {
	k := keyed{c, c.run.security.record(keyUse{c.owner(), key})}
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
		s.keys[use] = &keyRecord{waiting: map[*ruleState]*waitingVerdicts{}}
	}
	return s.keys[use]
}

// trusted lapses when the card may have switched to another subscription.
func (k keyed) trusted() bool { return k.record.proven && k.Card.Fresh(k.record.proof) }

// judge gives a verdict, now or once the key fits. The fault is built only if ok is false.
func (k keyed) judge(ok bool, describe func() fault) {
	if ok && k.trusted() {
		k.holds(true)
		return
	}
	if ok {
		k.queue().passes++
		return
	}
	f := describe()
	f.Frame, f.File = k.Frame, k.usim()
	if k.trusted() {
		k.failWithProof(f)
	} else if queue := k.queue(); len(queue.faults) < maxWaitingFaults {
		queue.faults = append(queue.faults, f)
	}
}

func (k keyed) queue() *waitingVerdicts {
	queue := k.record.waiting[k.rule]
	if queue == nil || !k.Card.Fresh(queue.since) {
		queue = &waitingVerdicts{since: k.Origin}
		k.record.waiting[k.rule] = queue
	}
	return queue
}

func (k keyed) release() {
	queue := k.record.waiting[k.rule]
	if delete(k.record.waiting, k.rule); queue == nil || !k.Card.Fresh(queue.since) {
		return
	}
	k.rule.checks += queue.passes
	// These faults belong to earlier exchanges, so none may absorb one of this exchange.
	current := k.run.byTopic
	for _, f := range queue.faults {
		k.run.byTopic = [topics]*entry{}
		k.failWithProof(f)
	}
	k.run.byTopic = current
}

func (k keyed) failWithProof(f fault) {
	if f.Frame != k.record.proof.Frame {
		f.Evidence = append(f.Evidence, seen(k.record.proof, "this exchange fits the given key"))
	}
	f.SelfEvident = len(f.Evidence) == 0
	k.fail(f)
}

// settleKeys ends a run. A key that nothing contradicted earns its waiting passes, though no fault. One
// that fitted nothing gets a note, and the rules that needed it are not observable.
func (r *run) settleKeys() {
	fitted, missed := map[keyName]bool{}, map[keyName]bool{}
	for use, record := range r.security.keys {
		switch {
		case record.proven:
			fitted[use.key] = true
		case record.misfit:
			missed[use.key] = true
		}
	}
	for use, record := range r.security.keys {
		for state, queue := range record.waiting {
			if !record.misfit && !missed[use.key] {
				state.checks += queue.passes
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(missed)) {
		if fitted[key] {
			r.addNote(fmt.Sprintf("%s fits only some of the applications or cards in this trace; the others were judged without it", key))
			continue
		}
		r.addNote(fmt.Sprintf("%s: %s fits no exchange, so nothing was judged by it", foreignKeys, key))
		for i := range r.states {
			if state := &r.states[i]; state.Needs&needsKeys != 0 && key.serves(state.rule) {
				state.blind = foreignKeys
			}
		}
	}
}
