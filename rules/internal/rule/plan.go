package rule

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
)

// exchangeKind is all that decides whether a trigger admits an exchange.
type exchangeKind struct {
	met     Precondition
	command decode.Command
	// The origin of the selection that the exchange shows, without what no trigger asks for.
	earlierTraits  card.Traits
	earlierCommand decode.Command
	earlierMethod  apdu.Method
	earlierChannel decode.Channel
}

// commandRules are the rules that may run for a command, and the preconditions that they ask about.
type commandRules struct {
	rules []*Running
	asked Precondition
}

func (c *Check) classify(asked Precondition) exchangeKind {
	kind := exchangeKind{met: c.preconditions() & asked, command: c.Command}
	if kind.met&SelectionShown != 0 {
		fact, _ := c.ShownSelection()
		kind.earlierTraits, kind.earlierCommand, kind.earlierChannel = fact.Traits, fact.Command, min(fact.Channel, 1)
		if fact.Command == decode.Select {
			kind.earlierMethod = apdu.Method(fact.P1)
		}
	}
	return kind
}

func (r *Rule) admits(kind exchangeKind) bool {
	t := &r.On
	earlier := card.Origin{Command: kind.earlierCommand, P1: byte(kind.earlierMethod), Channel: kind.earlierChannel, Traits: kind.earlierTraits}
	return (t.otherScopes || kind.met&OutsideUICC == 0) && (t.incomplete || kind.met&AnswerIncomplete == 0) &&
		(r.When == 0 || r.When&kind.met != 0) && (t.earlier == nil || t.earlier(earlier))
}

// planBits sizes the table of plans, which holds far more kinds than a trace has.
const planBits = 14

// Planner finds the rules to run for an exchange. Exchanges come in few kinds,
// so the list for each is made once and kept until another takes its place.
type Planner struct {
	rules     []*Running
	byCommand [64]commandRules
	plans     [1 << planBits]*plan
}

type plan struct {
	kind  exchangeKind
	rules []*Running
	// room holds the rules of most plans, which spares a fetch from memory.
	room [27]*Running
}

// Add appends a rule that runs for exchanges.
func (p *Planner) Add(r *Running) {
	p.rules = append(p.rules, r)
	for command := range p.byCommand {
		if of := &p.byCommand[command]; r.On.commands&(1<<command) != 0 {
			of.rules, of.asked = append(of.rules, r), of.asked|r.When|OutsideUICC|AnswerIncomplete
		}
	}
}

// Rules lists the rules that were added.
func (p *Planner) Rules() []*Running { return p.rules }

// RulesFor returns the rules whose trigger and preconditions admit the exchange.
func (p *Planner) RulesFor(c *Check) []*Running {
	kind := c.classify(p.byCommand[c.Command].asked)
	const spread = 0x9E3779B97F4A7C15 // Fibonacci hashing
	earlier := uint64(kind.earlierTraits)<<24 | uint64(kind.earlierCommand)<<16 | uint64(kind.earlierMethod)<<8 | uint64(kind.earlierChannel)
	place := ((uint64(kind.met)<<6|uint64(kind.command))*spread + earlier) * spread >> (64 - planBits)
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

func (p *Planner) newPlan(kind exchangeKind) *plan {
	made := &plan{kind: kind}
	made.rules = made.room[:0]
	for _, state := range p.byCommand[kind.command].rules {
		if state.admits(kind) {
			made.rules = append(made.rules, state)
		}
	}
	return made
}
