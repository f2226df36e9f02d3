package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// faultTeller tells of the status words with which a card reports its own trouble.
type faultTeller struct{}

// faulty reports an execution error or a technical problem (TS 102 221 clause
// 10.2.1). 6F00 is also the proper answer to a request for data that nothing announced.
func faulty(g *glimpse) bool { return isFault(g.header, g.command, g.status) }

// ReportsFault reports an answer that is told as a CardFault.
func ReportsFault(s *card.Step) bool { return isFault(s.Header, s.Command, s.Status) }

func isFault(header decode.Header, command decode.Command, status decode.Status) bool {
	switch status.SW1() {
	case decode.SWExecutionError.SW1(), decode.SWMemoryProblem.SW1():
		return true
	case decode.SWTechnicalProblem.SW1():
		return command != decode.GetResponse
	}
	return status == decode.SWGSMMemoryProblem && header.Class.GSM()
}

func (faultTeller) exchange(b *book, s *card.Step) {
	g := b.glimpse()
	if g.emptyFetches >= insistentTries {
		tellNoData(b, g)
	}
	if !faulty(g) {
		return
	}
	party := Card
	if s.Relay != nil {
		party = UnknownParty
	}
	p := b.tell(happening{kind: CardFault, outcome: Failed, party: party, cause: s.Status.String(), span: g.span}, func() words {
		next := "the fault is inside the card: give its vendor this command and the ones just before it"
		if s.Relay != nil {
			next = "modems also give this status for trouble of their own: send the command with AT+CSIM, or try the card in a reader"
		} else if s.Status.SW1() == decode.SWMemoryProblem.SW1() || s.Status == decode.SWGSMMemoryProblem {
			next = "the card's memory may be worn out, or its supply may sag while it writes: see how often the file is written, and try another card"
		}
		return words{message: fmt.Sprintf("the card answered %s with %s%s", g.subject(), g.answer(), howOften), next: next}
	})
	if p.count > 1 && !g.repeats(&p.awaited) {
		if len(p.details) == 0 {
			p.message = fmt.Sprintf("the card answered with %s%s", g.answer(), howOften)
			p.note("to " + p.awaited.subject())
		}
		p.note("to " + g.subject())
	}
	b.awaitRecovery(p, g)
}

func tellNoData(b *book, g *glimpse) {
	p := b.tell(happening{kind: CardFault, outcome: Failed, party: Card, cause: string(NoData), span: g.span}, func() words {
		return words{
			message: b.clues.latest(transportWeight).cause().Text,
			next:    "a modem between you and the card may take the response itself: try the card in a reader",
		}
	})
	b.awaitRecovery(p, g)
}
