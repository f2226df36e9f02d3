package rules

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
)

// exchangeKind is all that decides whether a trigger admits an exchange.
type exchangeKind struct {
	signals signal
	command decode.Command
	// The origin of the selection that the exchange shows, without what no trigger asks for.
	earlierTraits  card.Traits
	earlierCommand decode.Command
	earlierMethod  apdu.Method
	earlierChannel decode.Channel
}

func (c *check) classify() exchangeKind {
	kind := exchangeKind{signals: c.signals(), command: c.Command}
	if kind.signals&selectionShown != 0 {
		fact, _ := c.shownSelection()
		kind.earlierTraits, kind.earlierCommand, kind.earlierChannel = fact.Traits, fact.Command, min(fact.Channel, 1)
		if fact.Command == decode.Select {
			kind.earlierMethod = apdu.Method(fact.P1)
		}
	}
	return kind
}

func (t trigger) admits(kind exchangeKind) bool {
	earlier := card.Origin{Command: kind.earlierCommand, P1: byte(kind.earlierMethod), Channel: kind.earlierChannel, Traits: kind.earlierTraits}
	return t.commands&(1<<kind.command) != 0 &&
		(t.otherScopes || kind.signals&outsideUICC == 0) && (t.incomplete || kind.signals&answerIncomplete == 0) &&
		(t.signals == 0 || t.signals&kind.signals != 0) && (t.earlier == nil || t.earlier(earlier))
}

// planBits sizes the table of plans, which holds far more kinds than a trace has.
const planBits = 14

// planner finds the rules to run for an exchange. Exchanges come in few kinds,
// so the list for each is made once and kept until another takes its place.
type planner struct {
	rules []*ruleState
	plans [1 << planBits]*plan
}

type plan struct {
	kind  exchangeKind
	rules []*ruleState
}

func (p *planner) rulesFor(kind exchangeKind) []*ruleState {
	const spread = 0x9E3779B97F4A7C15 // Fibonacci hashing
	earlier := uint64(kind.earlierTraits)<<24 | uint64(kind.earlierCommand)<<16 | uint64(kind.earlierMethod)<<8 | uint64(kind.earlierChannel)
	place := ((uint64(kind.signals)<<6|uint64(kind.command))*spread + earlier) * spread >> (64 - planBits)
	// Two places for each kind keep a pair that collides from evicting each other.
	first, second := &p.plans[place], &p.plans[place^1]
	if *first == nil || (*first).kind != kind {
		if *second == nil || (*second).kind != kind {
			*second = p.newPlan(kind)
		}
		*first, *second = *second, *first
	}
	return (*first).rules
}

func (p *planner) newPlan(kind exchangeKind) *plan {
	made := &plan{kind: kind}
	for _, state := range p.rules {
		if state.On.admits(kind) {
			made.rules = append(made.rules, state)
		}
	}
	return made
}
