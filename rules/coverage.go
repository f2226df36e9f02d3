package rules

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// cutOneIn is the share of answers that a snap length may cut. It is small
// because the cut hits every long answer, and most rules rest on those.
const cutOneIn = 10

// coverage counts how much of a trace was judged, so that nothing does not pass.
type coverage struct {
	// judged are the answered commands of a UICC with a verdict, and channels those
	// among them that only open or close a channel.
	judged, channels             int
	gsm, foreign                 int
	unanswered, relayed, refused int
	stalled                      bool
	whole, answersWithData       int
	damaged, cut                 int
	firstDamage                  string
}

func (c *coverage) follow(step *card.Step, hadVerdict bool) {
	if step.Exchange == nil {
		c.followEvent(step.Event)
		return
	}
	c.whole += len(step.TPDUs)
	c.answersWithData += min(1, len(step.Response))
	switch {
	case step.Relay != nil:
		if c.relayed++; step.Relay.Refusal != "" {
			c.refused++
		}
	case step.Status == 0:
		c.unanswered++
		c.stalled = c.stalled || step.Stalled
	case step.Scope == card.GSM:
		c.gsm++
	case step.Scope != card.UICC:
		c.foreign++
	case hadVerdict:
		if c.judged++; step.Command == decode.ManageChannel {
			c.channels++
		}
	}
}

func (c *coverage) followEvent(event *decode.Event) {
	if event.Kind != decode.ProblemEvent {
		c.whole++
		return
	}
	if c.damaged == 0 {
		c.firstDamage = event.Problem
	}
	c.damaged += max(1, gsmtap.DroppedIn(event.Problem))
	if event.Problem == capture.CutBySnapLength {
		c.cut++
	}
}

// whyIncomplete is Result.Incomplete, and settles Result.Judged.
func (r *run) whyIncomplete(findings []Finding) string {
	c := &r.coverage
	switch {
	case c.cut*cutOneIn > c.answersWithData:
		return capture.CutBySnapLength
	case c.damaged > c.whole:
		return fmt.Sprintf("most frames are damaged (%d of %d): %s", c.damaged, c.damaged+c.whole, c.firstDamage)
	case slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity == Error }):
		return ""
	case len(r.settings.options.Rules) > 0 && len(r.planner.Rules()) == 0 && r.check.Verdicts > 0:
		return "" // the user asked for no rule on commands
	}
	if cause := r.whyNothingIsJudged(); cause != "" {
		c.judged = 0 // probes and channels for another kind of card or application
		return "no command was judged: " + cause
	}
	return ""
}

func (r *run) whyNothingIsJudged() string {
	switch c := &r.coverage; {
	case c.gsm > 0 && r.allCards.isNoUICC():
		return "the card is used as a GSM SIM (class A0), which TS 31.122 does not cover"
	case c.judged > c.channels || c.judged > 0 && c.foreign == 0:
		return ""
	case r.check.Exchanges == 0 && c.damaged > 0:
		return c.firstDamage
	case r.check.Exchanges == 0 && len(r.card.ATR) > 0:
		return "the trace shows an ATR and no command"
	case r.check.Exchanges == 0:
		return "the trace shows no command"
	case c.refused == r.check.Exchanges:
		return "the modem refused, so the log shows no answer from the card"
	case c.relayed > 0 && c.relayed+c.unanswered == r.check.Exchanges:
		return "the answers are the modem's word, which `tracecheck decode` and `files` show; the card's own come with AT+CSIM or a sniffer"
	case c.unanswered == r.check.Exchanges && c.stalled:
		return "the card acknowledged a command, and the terminal's data never came"
	case c.unanswered == r.check.Exchanges:
		return "the trace shows no answer from the card"
	case c.foreign > 0 && r.allCards.isNoUICC():
		return "the commands are for applications that TS 31.122 does not cover"
	case len(r.settings.options.Rules)+len(r.settings.options.Skip) > 0:
		return "none of the selected rules applies to these commands"
	}
	return "no rule applies to what this input shows of its commands"
}
