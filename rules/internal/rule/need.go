package rule

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Need is a set of things without which a rule cannot be judged.
type Need uint8

// The needs.
const (
	NeedsTransport Need = 1 << iota
	NeedsWireBytes
	NeedsPPS
	NeedsResets
	NeedsTiming
	NeedsKeys
)

// Given is what is known before the first event: what the input can show, and what the user has declared.
type Given struct {
	Sight capture.Sight
	// Release is spec.Undeclared if the user named none.
	Release spec.Release
	Options spec.Options
	Keys    *aka.Keys // nil without a keys file
	ClockHz int
}

// Unmet says what is missing, or returns "".
func (n Need) Unmet(given *Given) string {
	switch sight := given.Sight; {
	case n&NeedsTransport != 0 && !sight.Transport:
		return "this input hides the transport"
	case n&NeedsWireBytes != 0 && !sight.WireBytes:
		return "this input does not show procedure bytes or blocks"
	case n&NeedsPPS != 0 && !sight.PPS:
		return "this input does not show the PPS"
	case n&NeedsResets != 0 && !sight.Resets:
		return "this input does not show resets"
	case n&NeedsTiming != 0 && !sight.ByteTimes:
		return "this input has no time for each byte"
	case n&NeedsTiming != 0 && given.ClockHz == 0:
		return "needs the card's clock (--clock)"
	case n&NeedsKeys != 0 && given.Keys == nil:
		return "needs the card's keys (--keys)"
	}
	return ""
}
