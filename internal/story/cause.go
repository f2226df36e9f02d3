package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/rules"
)

// CauseKind is a kind of cause.
type CauseKind string

// The kinds of cause.
const (
	NoCause              CauseKind = "none"
	RefreshAsked         CauseKind = "refresh"
	Unanswered           CauseKind = "unanswered"
	NotRepeated          CauseKind = "not-repeated"
	NotFetched           CauseKind = "not-fetched"
	FailedAuthentication CauseKind = "authentication"
	Refused              CauseKind = "refused"
	Orderly              CauseKind = "orderly"
	LostTraffic          CauseKind = "lost-traffic"
)

// Cause is what the trace shows of why a session ended.
type Cause struct {
	Kind CauseKind `json:"kind"`
	// Party is set where the exchange shows who brought the end about.
	Party rules.Party      `json:"party,omitempty"`
	Frame capture.Position `json:"frame,omitempty"`
	Text  string           `json:"text"`
}

// windDown is how many exchanges a terminal may spend on closing down after the
// one that made it give up.
const windDown = 8

// glimpse is an exchange, kept without allocating.
type glimpse struct {
	frame   capture.Position
	file    *card.File
	header  decode.Header
	command decode.Command
	ending  decode.Ending
	status  decode.Status
}

func (g *glimpse) exchange() Exchange {
	x := Exchange{Frame: g.frame, Command: describe.CommandName(g.command, g.header), File: g.file.Path()}
	if x.Command == decode.UnknownCommand.String() {
		x.Command = fmt.Sprintf("instruction %02X", g.header.Instruction)
	}
	x.SW, x.Status = describe.Status(g.status, g.command, g.ending)
	return x
}

// clue is an exchange that explains the end of the session if that comes soon enough.
type clue struct {
	kind CauseKind
	glimpse
	mode toolkit.RefreshMode
	// at counts the session's exchanges up to the clue, and until is the most
	// that the session may have in all.
	at, until int
}

// sameCause ignores where the clues were seen.
func (c *clue) sameCause(other *clue) bool {
	return c.kind == other.kind && c.command == other.command && c.status == other.status && c.mode == other.mode &&
		(c.file == other.file || c.file.Path() == other.file.Path())
}

// clues holds the latest clue of each weight, heaviest first.
type clues struct{ refresh, transport, authentication, refusal, orderly clue }

// note takes a session's nth exchange.
func (c *clues) note(s *card.Step, g *glimpse, n int) {
	const terminating = 0x02 // P1 of STATUS
	switch {
	case s.Ending == decode.Unanswered:
		c.transport = clue{kind: Unanswered, glimpse: *g, until: n}
	case s.Ending == decode.NotRepeated:
		c.transport = clue{kind: NotRepeated, glimpse: *g, until: n}
	case s.Ending == decode.Unfetched && s.Succeeded():
		c.transport = clue{kind: NotFetched, glimpse: *g, until: n}
	case s.Command == decode.Authenticate:
		if c.authentication = (clue{}); s.Refused() || describe.Resynchronises(s.Exchange) {
			c.authentication = clue{kind: FailedAuthentication, glimpse: *g, until: n + windDown}
		}
	case !s.Succeeded():
		if s.Refused() || s.Command.IsPIN() && describe.Failed(s.Exchange) {
			c.refusal = clue{kind: Refused, glimpse: *g, at: n, until: n}
		}
	case s.Command == decode.Fetch:
		c.noteProactive(s, g, n)
	case s.Command == decode.TerminalResponse:
		if !c.refresh.mode.Resets() || toolkit.Declined(s.Data) {
			c.refresh = clue{}
		}
	case s.Command == decode.ManageChannel && s.P1 == apdu.CloseChannel:
		c.closingDown(g, n, false)
	case s.Command == decode.GetStatus && s.P1 == terminating,
		s.Command == decode.Select && s.Origin.Has(card.Termination),
		s.Command == decode.SuspendUICC && s.P1 == apdu.Suspend:
		c.closingDown(g, n, true)
	}
}

func (c *clues) noteProactive(s *card.Step, g *glimpse, n int) {
	const refreshWindDown = 64 // a terminal may first write its state back
	if command, ok := toolkit.Fetched(s.Response); ok && command.Type == toolkit.Refresh {
		c.refresh = clue{kind: RefreshAsked, glimpse: *g, mode: toolkit.RefreshMode(command.Qualifier), until: n + refreshWindDown}
	}
}

// closingDown takes a command with which a terminal may leave a card. Other
// commands show that it got over a refusal, such as that of an optional file.
func (c *clues) closingDown(g *glimpse, n int, announced bool) {
	if c.refusal.until == n-1 && n-c.refusal.at <= windDown && !describe.NotFound(c.refusal.status) {
		c.refusal.until = n
	}
	if announced {
		c.orderly = clue{kind: Orderly, glimpse: *g, until: n + windDown}
	}
}

// strongest returns the clue that explains a session of n exchanges, or nil.
func (c *clues) strongest(n int) *clue {
	for _, candidate := range [...]*clue{&c.refresh, &c.transport, &c.authentication, &c.refusal, &c.orderly} {
		if candidate.kind != "" && n <= candidate.until {
			return candidate
		}
	}
	return nil
}

func (c *clue) cause() Cause {
	cause := Cause{Kind: c.kind, Frame: c.frame}
	x := c.exchange()
	switch c.kind {
	case RefreshAsked:
		cause.Party, cause.Text = rules.Card, fmt.Sprintf("the card asked for a REFRESH (%s)", c.mode)
	case Unanswered:
		cause.Party, cause.Text = rules.Card, "the card did not answer "+x.subject()
	case NotRepeated:
		cause.Party, cause.Text = rules.Terminal, fmt.Sprintf("the terminal did not repeat %s after %s", x.Command, x.SW)
	case NotFetched:
		cause.Party, cause.Text = rules.Terminal, fmt.Sprintf("the terminal did not fetch the response to %s after %s", x.subject(), x.SW)
	case FailedAuthentication:
		if cause.Text = fmt.Sprintf("authentication failed with %s (%s)", x.SW, x.Status); c.status.Success() {
			cause.Text = "authentication failed: the card asked to resynchronise"
		}
	case Refused:
		cause.Text = fmt.Sprintf("the card refused %s with %s (%s)", x.subject(), x.SW, x.Status)
	case Orderly:
		if cause.Party, cause.Text = rules.Terminal, "the terminal closed the application in good order"; c.command == decode.SuspendUICC {
			cause.Text = "the terminal suspended the card"
		}
	case LostTraffic:
		cause.Text = "the recording lost the traffic before the end, so it shows no cause"
	default:
		cause.Text = "the trace shows no cause"
	}
	return cause
}

func (x Exchange) subject() string {
	if x.File == "" {
		return x.Command
	}
	return x.Command + " of " + x.File
}
