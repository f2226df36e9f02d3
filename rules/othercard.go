package rules

import (
	"bytes"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// startAnew takes back what was held against a start-up before the trace showed it to be one.
func (r *run) startAnew(began capture.Position) {
	r.retract(func(e *entry) bool { return e.raisedAt >= began && (e.oldest < began || e.basis == rule.OnHistory) })
}

// changeCard takes back the findings that came of taking two cards for one.
func (r *run) changeCard(step *card.Step) {
	clear(r.unsettled)
	if step.Exchange == nil {
		r.acquitOtherKindOfCard()
		r.thisCard = dialect{since: step.Event.Frame}
		return
	}
	// Until the ICCID told the two apart, this card was judged by the history of the other.
	if reset := &r.card.ResetSinceICCID; reset.Known() {
		r.retract(func(e *entry) bool { return e.raisedAt >= reset.Frame && e.spansSessions })
	}
}

// acquitOtherKindOfCard is for a card that was no UICC. It need not have a UICC's ATR, nor take its commands.
func (r *run) acquitOtherKindOfCard() {
	if this := r.thisCard; this.isNoUICC() {
		r.retract(func(e *entry) bool {
			return e.Party == Card && e.raisedAt >= this.since && (isAboutTheLink(e.Rule) || e.ofRefusal)
		})
	}
}

// dialect says whether a card has carried out a command that only a UICC
// knows, or has shown itself to be of another kind.
type dialect struct {
	since       capture.Position
	uicc, other bool
}

func (d *dialect) follow(step *card.Step, declared spec.Release) {
	switch {
	case d.uicc:
	case step.Event.Kind == decode.ResetEvent:
		d.other = d.other || declared == spec.Undeclared && isPlainATR(step.Event.Reset.ATR)
	case step.Exchange == nil:
	case step.Result != card.Done: // a GSM SIM knows only class A0 (TS 51.011 clause 9.4.6)
		d.other = d.other || step.Scope == card.UICC && step.Command == decode.Select && step.Class == 0 && step.Status == decode.SWUnknownClass
	case step.Scope != card.UICC:
		d.other = true
	case step.Command == decode.Select && apdu.Method(step.P1) == apdu.ByAID:
		d.uicc, d.other = card.Is3GPP(step.Data), true
	default:
		d.uicc = step.Command != decode.ManageChannel
	}
}

// isPlainATR reports an ATR with neither mark of a UICC: the global bytes, and
// historical bytes that open with the card service data (TS 102 221 clause 6.3.1).
func isPlainATR(b []byte) bool {
	answer, sound := rule.SoundATR(b)
	return sound && !answer.Offers(atr.Global) && !bytes.HasPrefix(answer.Historical(), []byte{0x80, 0x31})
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
