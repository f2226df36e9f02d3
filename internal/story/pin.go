package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// pinTeller tells of the PINs that were presented, and never of their values.
type pinTeller struct{}

var pinDeeds = map[decode.Command]string{
	decode.VerifyPIN: "verified", decode.ChangePIN: "changed", decode.DisablePIN: "disabled",
	decode.EnablePIN: "enabled", decode.UnblockPIN: "unblocked",
}

func (t pinTeller) exchange(b *book, s *card.Step) {
	if s.Scope != card.UICC && s.Scope != card.GSM {
		return
	}
	left, counted := s.Status.Counter()
	switch blocked := counted && left == 0 || s.Status == decode.SWBlocked || s.Status == decode.SWGSMBlocked; {
	case s.Lc == 0: // it only asks for the counter
		if blocked && s.Command == decode.VerifyPIN && (guardsApplication(s) || fcp.Key(s.P2).IsADM()) { // only a tool that needs an ADM key asks for it
			t.foundBlocked(b, s)
		}
	case s.Succeeded():
		key, deed := describe.Key(s), pinDeeds[s.Command]
		b.tell(happening{kind: PIN, outcome: OK, party: Terminal, cause: key + " " + deed, operation: key, span: spanOf(s)}, func() words {
			return words{message: key + " was " + deed + howOften}
		})
	case blocked && counted:
		t.blocked(b, s, "the card blocked %s after a wrong value")
	case blocked:
		t.foundBlocked(b, s)
	case counted || s.Status == decode.SWGSMAccessDenied:
		code := codeOf(s)
		h := happening{kind: PIN, outcome: Failed, party: Card, cause: code + " wrong", operation: describe.Key(s), span: spanOf(s)}
		p := b.tell(h, func() words {
			return words{
				message: "the card refused a wrong value for " + code + howOften,
				next:    "if nobody typed it, look for a value that the modem or its software has stored and sends by itself",
			}
		})
		p.details = append(p.details[:0], "the last answer to "+s.Command.String()+" was "+b.glimpse().answer())
	}
}

// guardsApplication reports a key without which there is no service.
func guardsApplication(s *card.Step) bool {
	return s.PIN != nil && (s.PIN.Key.IsApplicationPIN() || s.PIN.Key == fcp.UniversalPIN) && !s.PIN.Enabled.Is(false)
}

// codeOf names what a command presents.
func codeOf(s *card.Step) string {
	if s.Command == decode.UnblockPIN {
		return "the unblock code of " + describe.Key(s)
	}
	return describe.Key(s)
}

func (pinTeller) blocked(b *book, s *card.Step, format string) {
	code := codeOf(s)
	h := happening{kind: PIN, outcome: Failed, party: Card, cause: code + " blocked", operation: describe.Key(s), span: spanOf(s)}
	b.tell(h, func() words {
		w := words{
			message: fmt.Sprintf(format, code),
			details: []string{fmt.Sprintf("%s was answered with %s", s.Command, b.glimpse().answer())},
			next:    "unblock it with its unblock code (PUK), which the operator has",
		}
		if s.Command == decode.UnblockPIN || fcp.Key(s.P2).IsADM() {
			w.next = "the terminal cannot undo this: ask the card's issuer"
		}
		return w
	})
}

// foundBlocked takes an answer that only confirms a block, which counts once.
func (t pinTeller) foundBlocked(b *book, s *card.Step) {
	if p := b.told(PIN, Failed, codeOf(s)+" blocked"); p != nil && !p.recovered {
		p.cover(spanOf(s))
	} else {
		t.blocked(b, s, "the card reports that %s is blocked")
	}
}
