package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// How an answer shows a retry counter, and how that is judged.

// reading compares the counter before a command with what its answer shows.
type reading struct {
	expected, shown   int
	basis             card.Origin
	presented, agrees bool
}

// setBy tells the PIN's counter from the unblock code's: a wrong unblock code
// is the origin of both.
func (r reading) setBy(c *rule.Check, command decode.Command) bool {
	return r.basis.Command == command && (command == decode.UnblockPIN) == (c.Command == decode.UnblockPIN)
}

func readCounter(c *rule.Check) (r reading, shown bool) {
	tries := &c.Code().Tries
	count, counted := c.Status.Counter()
	r = reading{expected: tries.Value(), basis: tries.Origin, presented: c.Lc > 0}
	switch {
	case !tries.Known():
		return r, false
	case c.Status == decode.SWBlocked:
		// Some cards say "blocked" for a PIN in the wrong state, where any error will do.
		if r.presented && c.StateAllows() != card.Yes && r.expected != 0 {
			return r, false
		}
	case counted && !r.presented:
		r.shown = count
	case countedAsWrong(c):
		r.shown = count + 1
	case c.Result == card.Done && r.presented: // it shows only that a try was left
		r.shown = max(r.expected, 1)
		if r.expected > 0 && !c.PIN.Blocked() {
			return r, false
		}
	default:
		return r, false
	}
	r.agrees = r.shown == r.expected
	return r, true
}

// counterMustFollow compares the counter that an answer shows with the known one, for the readings that are at stake.
func counterMustFollow(atStake func(*rule.Check, reading) bool) func(*rule.Check) {
	return func(c *rule.Check) {
		if r, shown := readCounter(c); shown && onUserPIN(c) && atStake(c, r) {
			c.Expect(r.agrees, func() rule.Fault {
				return rule.Fault{
					Message:  fmt.Sprintf("the retry counter of %s does not follow from %s", codeName(c), counterEvent(r.basis)),
					Expected: c.InWords(r.expectedStatus()), Observed: c.Answer(), Cause: keyCause(c),
					Evidence: []rule.Evidence{rule.Seen(r.basis, "tries left: %d", r.expected)},
				}
			})
		}
	}
}

func (r reading) expectedStatus() decode.Status {
	switch {
	case !r.presented:
		return decode.SWNoTriesLeft + decode.Status(r.expected)
	case r.expected == 0:
		return decode.SWBlocked
	}
	return decode.SWNoTriesLeft + decode.Status(r.expected-1)
}

func counterEvent(origin card.Origin) string {
	switch {
	case origin.Has(card.NoData):
		return "the count reported before"
	case origin.Has(card.Failed):
		return "the wrong " + origin.Command.String() + " before"
	}
	return "the right " + origin.Command.String() + " before"
}

// triesMustNotExceed judges the first count of a code; later ones must follow from it.
func triesMustNotExceed(initial int) func(*rule.Check) {
	return func(c *rule.Check) {
		count, counted := c.Status.Counter()
		if !onUserPIN(c) || !counted || c.Code().Tries.Known() {
			return
		}
		if countedAsWrong(c) {
			count++
		}
		c.Expect(count <= initial, func() rule.Fault {
			return rule.Fault{
				Message: fmt.Sprintf("%s allows more than %d tries", codeName(c), initial), Cause: keyCause(c),
				Expected: fmt.Sprintf("a counter that starts at %d", initial), Observed: c.Answer(), SelfEvident: true,
			}
		})
	}
}

// queryReportsCounter allows for an error that may mean that there is no such key.
func queryReportsCounter(c *rule.Check) {
	if !onUserPIN(c) || c.Lc > 0 {
		return
	}
	switch _, counted := c.Status.Counter(); {
	case counted || c.Status == decode.SWBlocked:
		c.Pass()
	case c.Succeeded():
		c.Fail(counterNotReported(c, "ISO/IEC 7816-4 allows 9000 when no verification is needed"))
	case rule.BlamesLength(c.Status):
		c.Fail(counterNotReported(c, ""))
	case c.DisownsCommand() && isListed(c):
		f := counterNotReported(c, issuersChoice(c))
		f.Evidence, f.SelfEvident = []rule.Evidence{pinListed(c)}, false
		if c.PIN.Enabled.Is(false) {
			f.Caveat = "only the test procedure asks for the counter of a PIN that is disabled"
		}
		c.Fail(f)
	}
}

func counterNotReported(c *rule.Check, caveat string) rule.Fault {
	return rule.Fault{
		Message: fmt.Sprintf("%s without data does not report the retry counter", c.Command), Cause: keyCause(c),
		Expected: "63Cx", Observed: c.Answer(), Caveat: caveat, SelfEvident: true,
	}
}
