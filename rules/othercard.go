package rules

import (
	"maps"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// changeCard takes back the findings that came of taking two cards for one.
func (r *run) changeCard(step *card.Step) {
	if step.Exchange == nil {
		r.acquitOtherKindOfCard()
		r.thisCard = dialect{since: step.Event.Frame}
		return
	}
	// Until the ICCID told the two apart, this card was judged by the history of the other.
	if reset := &r.card.ResetSinceICCID; reset.Known() {
		r.retract(func(e *entry) bool { return e.raisedAt >= reset.Frame && e.restsOn == rule.OnHistory })
	}
}

// acquitOtherKindOfCard is for a trace with several cards, of which this one was no UICC.
func (r *run) acquitOtherKindOfCard() {
	if this := r.thisCard; this.isNoUICC() {
		r.retract(func(e *entry) bool { return e.raisedAt >= this.since && isAboutTheLink(e.Rule) })
	}
}

func (r *run) retract(unfounded func(*entry) bool) {
	r.flushFCPOutcomes()
	maps.DeleteFunc(r.entries, func(_ foldKey, e *entry) bool { return e.Party == Card && unfounded(e) })
}

// dialect says whether a card has carried out a command that only a UICC
// knows, or one of another kind.
type dialect struct {
	since       capture.Position
	uicc, other bool
}

func (d *dialect) follow(step *card.Step) {
	switch {
	case d.uicc || step.Result != card.Done:
	case step.Scope != card.UICC:
		d.other = true
	case step.Command == decode.Select && apdu.Method(step.P1) == apdu.ByAID:
		d.uicc, d.other = card.Is3GPP(step.Data), true
	default:
		d.uicc = step.Command != decode.ManageChannel
	}
}

func (d dialect) isNoUICC() bool { return d.other && !d.uicc }

func (r *run) exempts(id ID) bool { return r.allCards.isNoUICC() && isAboutTheLink(id) }

// isAboutTheLink reports the requirements that a 2G SIM or another smart card would be held to by its ATR alone.
func isAboutTheLink(id ID) bool {
	clause := id.clause() + "."
	return strings.HasPrefix(clause, "6.3.") || clause == "8.2.1." || clause == "8.2.2." ||
		id == "6.4.2.3.1.2/D1" || id == "6.4.2.3.1.6/D1"
}

const notAUICC = "the trace shows a 2G SIM or another smart card, and no command of a UICC"
