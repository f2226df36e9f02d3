package rule

import (
	"math/bits"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Planner finds the rules to run for an exchange. Of the hundred or more that a
// command has, it picks the few that apply by bit operations, 64 at a time, and
// keeps the list for the next exchange of that kind.
type Planner struct {
	// Thorough has every rule called, whatever its PassesIf and SilentIf.
	Thorough bool

	rules []*Running
	// byCommand is filled as the commands occur, and is not nil from then on.
	byCommand [64][]*block
	// heeded are the preconditions that matter to each command's rules.
	heeded [64]Precondition
	plans  [1 << planBits]*plan
}

// planBits leaves room for the kinds of exchange of a terminal that tries everything.
const planBits = 13

type plan struct {
	kind exchangeKind
	// rules are to be called, and passed have yet to be credited with that many uses.
	rules, passed []*Running
	uses          int
}

func (p *plan) credit() {
	for _, r := range p.passed {
		r.Checks += p.uses
	}
	p.uses = 0
}

// exchangeKind is all that decides whether a rule runs. No exchange has the zero kind.
type exchangeKind struct {
	met       Precondition
	command   decode.Command
	selection selectionSort
}

// ruleSet has a bit for each rule of a block.
type ruleSet uint64

// block is up to 64 rules of one command, in their order.
type block struct {
	// asked are the preconditions that its rules name.
	asked Precondition
	// The rules with no precondition, those that an exchange outside a UICC or
	// without its whole answer is not for, and those that were narrowed by After.
	always, insideOnly, wholeOnly, narrowed ruleSet
	// byPrecondition goes by the number of the precondition's bit.
	byPrecondition [64]ruleSet
	rules          []*Running
	// recent spares asking every narrowed rule about the same sort of selection again.
	recent [1 << recentBits]rejection
}

const recentBits = 7

// rejection is the narrowed rules that do not accept a sort of selection.
type rejection struct {
	of    selectionSort
	known bool
	rules ruleSet
}

// selectionSort is the origin of a selection, without what Trigger.After does not show.
type selectionSort uint64

const spread = 0x9E3779B97F4A7C15 // Fibonacci hashing

// Add appends a rule that runs for exchanges. All are added before the first exchange.
func (p *Planner) Add(r *Running) {
	p.rules = append(p.rules, r)
	for commands := r.On.commands; commands != 0; commands &= commands - 1 {
		p.heeded[bits.TrailingZeros64(commands)] |= r.When | r.PassesIf | r.SilentIf | OutsideUICC | AnswerIncomplete
	}
}

// Rules lists the rules that were added.
func (p *Planner) Rules() []*Running { return p.rules }

// RulesFor returns the rules to call for an exchange, and counts the verdicts of
// those that are sure to pass. The list is valid until the next call.
func (p *Planner) RulesFor(c *Check) []*Running {
	if len(p.rules) == 0 {
		return nil
	}
	kind := exchangeKind{met: c.preconditions() & p.heeded[c.Command], command: c.Command}
	if kind.met&SelectionShown != 0 {
		kind.selection = c.selectionSort()
	}
	place := &p.plans[(uint64(kind.met)*spread+uint64(kind.selection)<<8+uint64(kind.command))*spread>>(64-planBits)]
	if *place == nil {
		*place = new(plan)
	}
	known := *place
	if known.kind != kind {
		p.replan(known, kind)
	}
	known.uses++
	c.Verdicts += len(known.passed)
	return known.rules
}

// Credit brings the rules' counts of checks up to date.
func (p *Planner) Credit() {
	for _, made := range &p.plans {
		if made != nil {
			made.credit()
		}
	}
}

func (p *Planner) replan(made *plan, kind exchangeKind) {
	made.credit()
	made.kind, made.rules, made.passed = kind, made.rules[:0], made.passed[:0]
	if p.byCommand[kind.command] == nil {
		p.byCommand[kind.command] = p.blocksFor(kind.command)
	}
	spares := func(all Precondition) bool { return all != 0 && kind.met&all == all && !p.Thorough }
	for _, b := range p.byCommand[kind.command] {
		for set := b.admitted(kind); set != 0; set &= set - 1 {
			switch r := b.rules[bits.TrailingZeros64(uint64(set))]; {
			case spares(r.PassesIf):
				made.passed = append(made.passed, r)
			case !spares(r.SilentIf):
				made.rules = append(made.rules, r)
			}
		}
	}
}

func (p *Planner) blocksFor(command decode.Command) []*block {
	blocks := []*block{}
	for _, r := range p.rules {
		if r.On.commands&(1<<command) == 0 {
			continue
		}
		if len(blocks) == 0 || len(blocks[len(blocks)-1].rules) == 64 {
			blocks = append(blocks, new(block))
		}
		blocks[len(blocks)-1].add(r)
	}
	return blocks
}

func (b *block) add(r *Running) {
	bit := ruleSet(1) << len(b.rules)
	b.rules, b.asked = append(b.rules, r), b.asked|r.When
	b.always |= when(r.When == 0, bit)
	b.insideOnly |= when(!r.On.otherScopes, bit)
	b.wholeOnly |= when(!r.On.incomplete, bit)
	b.narrowed |= when(r.On.earlier != nil, bit)
	for named := r.When; named != 0; named &= named - 1 {
		b.byPrecondition[bits.TrailingZeros64(uint64(named))] |= bit
	}
}

func (b *block) admitted(kind exchangeKind) ruleSet {
	set, met := b.always, kind.met
	for asked := met & b.asked; asked != 0; asked &= asked - 1 {
		set |= b.byPrecondition[bits.TrailingZeros64(uint64(asked))]
	}
	set &^= when(met&OutsideUICC != 0, b.insideOnly) | when(met&AnswerIncomplete != 0, b.wholeOnly)
	if set&b.narrowed != 0 {
		set &^= b.rejecting(kind.selection)
	}
	return set
}

func (c *Check) selectionSort() selectionSort {
	fact, _ := c.ShownSelection()
	sort := selectionSort(fact.Traits)<<24 | selectionSort(fact.Command)<<16 | selectionSort(min(fact.Channel, 1))
	if fact.Command == decode.Select {
		sort |= selectionSort(fact.P1) << 8
	}
	return sort
}

func (s selectionSort) origin() card.Origin {
	return card.Origin{Traits: card.Traits(s >> 24), Command: decode.Command(s >> 16), P1: byte(s >> 8), Channel: decode.Channel(s & 1)}
}

func (b *block) rejecting(sort selectionSort) ruleSet {
	recent := &b.recent[uint64(sort)*spread>>(64-recentBits)]
	if !recent.known || recent.of != sort {
		*recent = rejection{of: sort, known: true}
		for i, r := range b.rules {
			recent.rules |= when(r.On.earlier != nil && !r.On.earlier(sort.origin()), ruleSet(1)<<i)
		}
	}
	return recent.rules
}
