package story

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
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
	Stalled              CauseKind = "stalled"
	NotRepeated          CauseKind = "not-repeated"
	NotFetched           CauseKind = "not-fetched"
	NoData               CauseKind = "no-data"
	FailedAuthentication CauseKind = "authentication"
	Refused              CauseKind = "refused"
	Orderly              CauseKind = "orderly"
	PowerRemoved         CauseKind = "power-off"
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

// clue is an exchange that explains the end of the session if that comes soon
// enough. The tellers leave clues as they go.
type clue struct {
	kind CauseKind
	glimpse
	mode toolkit.RefreshMode
	// since is where the trouble began, if it has lasted for several exchanges.
	since moment
	// at counts the trace's exchanges up to the clue, and until is the most that
	// there may be when the session ends.
	at, until int
}

// sameCause ignores where the clues were seen.
func (c *clue) sameCause(other *clue) bool {
	return c.kind == other.kind && c.command == other.command && c.status == other.status && c.mode == other.mode &&
		(c.file == other.file || c.file.Path() == other.file.Path())
}

// cutOff reports a clue that the end of a recording leaves too.
func (c *clue) cutOff() bool {
	return c.kind == Unanswered || c.kind == NotRepeated || c.kind == NotFetched || c.kind == LostTraffic
}

// weight ranks the clues, heaviest first. A clue hides the earlier ones of its weight.
type weight uint8

const (
	silenceWeight weight = iota
	refreshWeight
	transportWeight
	authenticationWeight
	refusalWeight
	orderlyWeight
	weights
)

// clueDepth clues of each weight are kept, since a restart without an ATR is
// recognised only when the next session has left some of its own.
const clueDepth = 8

type clues [weights]struct {
	ring  [clueDepth]clue
	count uint
}

// leave makes the exchange at hand a clue for as many exchanges after it.
func (b *book) leave(w weight, kind CauseKind, lasting int) *clue {
	b.clues[w].count++
	c, g := b.clues.latest(w), b.glimpse()
	*c = clue{kind: kind, glimpse: *g, since: g.from, at: b.exchanges, until: b.exchanges + lasting}
	return c
}

// dismiss says that the latest clue of a weight explains nothing from the exchange at hand on.
func (b *book) dismiss(w weight) {
	c := b.clues.latest(w)
	c.until = min(c.until, b.exchanges-1)
}

// standing returns the clue of a weight that would explain an end now, or nil.
func (b *book) standing(w weight) *clue { return b.clues.find(w, b.session.from.frame, b.exchanges) }

func (c *clues) latest(w weight) *clue { return &c[w].ring[c[w].count%clueDepth] }

// find returns the clue that held after n exchanges, in a session that began at a frame.
func (c *clues) find(w weight, began capture.Position, n int) *clue {
	for back := range min(c[w].count, clueDepth) {
		if candidate := &c[w].ring[(c[w].count-back)%clueDepth]; candidate.at <= n {
			if n > candidate.until || candidate.from.frame < began {
				break
			}
			return candidate
		}
	}
	return nil
}

func (c *clues) strongest(began capture.Position, n int) clue {
	for w := range weights {
		if found := c.find(w, began, n); found != nil {
			return *found
		}
	}
	return clue{kind: NoCause}
}

func (c *clue) cause() Cause {
	const gsmMoreData = 0x9F // which a 2G read may not give (TS 51.011 clause 9.4.7)
	cause := Cause{Kind: c.kind, Frame: c.from.frame}
	switch c.kind {
	case RefreshAsked:
		cause.Party, cause.Text = rules.Card, fmt.Sprintf("the card asked for a REFRESH (%s)", c.mode)
	case Unanswered:
		cause.Party, cause.Text = rules.Card, "the card did not answer "+c.subject()
	case Stalled:
		cause.Party, cause.Text = rules.Terminal, fmt.Sprintf("the card acknowledged %s, and the terminal's data never came", c.subject())
	case NotRepeated:
		cause.Party, cause.Text = rules.Terminal, fmt.Sprintf("the terminal did not repeat %s after %s", c.exchange().Command, c.status)
	case NotFetched:
		cause.Party, cause.Text = rules.Terminal, fmt.Sprintf("the terminal did not fetch the response to %s after %s", c.subject(), c.status)
		if c.status.SW1() == gsmMoreData && (c.command == decode.ReadBinary || c.command == decode.ReadRecord) {
			cause.Party, cause.Text = rules.Card, fmt.Sprintf("the card answered %s with %s instead of its data", c.subject(), c.status)
		}
	case NoData:
		cause.Party, cause.Text = rules.Card, fmt.Sprintf("the card announced a response to %s, but %s", c.subject(), describe.NoDataCame(c.emptyFetches))
	case FailedAuthentication:
		if cause.Text = "authentication failed with " + c.answer(); c.status.Success() {
			cause.Text = "authentication failed: the card asked to resynchronise"
		}
	case Refused:
		cause.Text = fmt.Sprintf("the card refused %s with %s", c.subject(), c.answer())
	case Orderly:
		if cause.Party, cause.Text = rules.Terminal, "the terminal closed the application in good order"; c.command == decode.SuspendUICC {
			cause.Text = "the terminal suspended the card"
		}
	case PowerRemoved:
		cause.Party, cause.Text = rules.Terminal, "the terminal removed the card's power"
	case LostTraffic:
		cause.Text = "the recording lost the traffic before the end, so it shows no cause"
	default:
		cause.Text = "the trace shows no cause"
	}
	return cause
}
