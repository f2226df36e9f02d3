package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// missingApplication is a refused selection on a channel that has no other application.
type missingApplication struct {
	glimpse
	refused bool
	page    *page
}

// followApplication tells of a missing application only if the terminal goes on
// to talk to it. One that was just looking closes the channel or tries another.
func (t *refusalTeller) followApplication(b *book, s *card.Step) {
	m := &t.missing[s.Channel]
	switch {
	case s.Command == decode.ManageChannel:
		if s.P1 == apdu.CloseChannel && int(s.P2) < len(t.missing) && s.P2 != 0 {
			m = &t.missing[s.P2]
		}
		m.refused = false
	case s.Command == decode.Select && !s.Refused():
		m.refused = false
	case s.Command == decode.Select:
		selected, _ := s.State.Application.Get()
		applet := apdu.Method(s.P1) == apdu.ByAID && s.File != nil && s.File.Spec == nil
		if m.refused = applet && !faulty(b.glimpse()) && selected == nil; m.refused {
			m.glimpse, m.page = *b.glimpse(), nil
		}
	case !s.Refused() || m.page == nil && (s.Command != decode.UnknownCommand || asksForData(s)):
		m.refused = false
	case m.page == nil:
		m.page = b.tell(happening{kind: Refusal, outcome: Failed, party: Card, cause: m.cause(), span: m.span}, m.words)
		m.page.note(fmt.Sprintf("the terminal used channel %d all the same, and those commands were refused as a result", s.Channel))
		b.awaitRecovery(m.page, &m.glimpse)
		fallthrough
	default:
		m.page.cover(b.glimpse().span)
	}
}

// asksForData reports GET DATA (ISO/IEC 7816-4), with which a PC's drivers go on probing an unknown card.
func asksForData(s *card.Step) bool {
	const getData = 0xCA // and its odd twin
	return s.Instruction&^1 == getData
}

func (m *missingApplication) words() words {
	result := "could not be selected"
	if describe.NotFound(m.status) {
		result = "was not found"
	}
	return words{
		message: fmt.Sprintf("the application %s %s: the card answered SELECT with %s%s", m.file.Path(), result, m.answer(), howOften),
		next:    "check the AID, and that the application is installed and selectable in the enabled profile",
	}
}
