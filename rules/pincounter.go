package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// counterRequirements are the ids under which each PIN command's effect on the counter falls.
var counterRequirements = []struct {
	command                     decode.Command
	restores, decrements, block ID
}{
	{decode.VerifyPIN, "6.8.1.9/CR5", "6.8.1.9/CR6", "6.8.1.9/CR7"},
	{decode.ChangePIN, "6.8.1.10/CR4", "6.8.1.10/CR5", "6.8.1.10/CR6"},
	{decode.DisablePIN, "6.8.1.11/CR10", "6.8.1.11/CR11", "6.8.1.11/CR12"},
	{decode.EnablePIN, "6.8.1.12/CR3", "6.8.1.12/CR4", "6.8.1.12/CR5"},
	{decode.UnblockPIN, "6.8.1.13/CR4", "6.8.1.13/CR6", "6.8.1.13/CR7"},
}

// pinCounterRules follow the retry counters. Each 63Cx or 6983 shows what the
// counter was, and the requirement at stake is that of the command which set it.
func pinCounterRules() []rule {
	list := []rule{
		counterRule("6.8.1.13/CR3", "UNBLOCK PIN must not be refused as blocked while only the PIN is.", commands(decode.UnblockPIN),
			func(c *check, r reading) bool {
				return r.presented && c.PIN.Blocked() && (r.agrees || c.Status == 0x6983)
			}),
		counterRule("6.8.1.13/CR8", "A wrong unblock code must leave the PIN's own counter as it was.", pinCommands.except(decode.UnblockPIN),
			func(_ *check, r reading) bool { return r.basis.Tried(decode.UnblockPIN) }),
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.block,
			"The counter must last across resets, and at 0 each further attempt must be answered with 6983.", pinCommands,
			func(c *check, r reading) bool {
				return r.setBy(c, ids.command) && r.basis.Has(card.Failed) && (r.expected == 0 || c.Card.LastReset.Frame > r.basis.Frame)
			}))
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.restores, "After a right value, the counter must be back at 3, or 10 for the unblock code.", pinCommands,
			func(_ *check, r reading) bool {
				return r.basis.Did(ids.command) && (!r.presented || r.shown <= r.expected)
			}))
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.decrements, "A wrong value must cost exactly one try.", pinCommands,
			func(c *check, r reading) bool {
				if r.presented {
					return c.Command == ids.command && c.Result != card.Done && r.expected > 0
				}
				return r.setBy(c, ids.command) && !r.basis.Has(card.NoData) && r.basis.Has(card.Failed)
			}))
	}
	return append(list,
		counterRule("6.8.1.13/CR1", "After UNBLOCK PIN, the PIN's counter must be back at 3.", pinCommands.except(decode.UnblockPIN),
			func(_ *check, r reading) bool { return r.basis.Did(decode.UnblockPIN) }),
		counterRule("6.8.1.9/CR8", "Each count that VERIFY PIN reports must follow from the one before.", commands(decode.VerifyPIN),
			func(*check, reading) bool { return true }),
		counterRule("6.8.1.13/CR9", "The count that UNBLOCK PIN without data reports must follow from the one before.", commands(decode.UnblockPIN),
			func(_ *check, r reading) bool { return !r.presented }),
		initialTries("6.8.1.9/CR7", pinCommands.except(decode.UnblockPIN), card.PINTries),
		initialTries("6.8.1.13/CR7", commands(decode.UnblockPIN), card.UnblockTries),
		counterQuery("6.8.1.9/CR8", decode.VerifyPIN, "6.8.1.9/CR2"),
		counterQuery("6.8.1.13/CR9", decode.UnblockPIN),
	)
}

// reading compares the counter before a command with what its answer shows.
type reading struct {
	expected, shown   int
	basis             card.Origin
	presented, agrees bool
}

// setBy tells the PIN's counter from the unblock code's: a wrong unblock code
// is the origin of both.
func (r reading) setBy(c *check, command decode.Command) bool {
	return r.basis.Command == command && (command == decode.UnblockPIN) == (c.Command == decode.UnblockPIN)
}

func (c *check) readCounter() (r reading, shown bool) {
	tries := &c.Code().Tries
	count, counted := c.Status.Counter()
	r = reading{expected: tries.Value(), basis: tries.Origin, presented: c.Lc > 0}
	switch {
	case !tries.Known():
		return r, false
	case c.Status == 0x6983:
		// Some cards say "blocked" for a PIN in the wrong state, where any error will do.
		if r.presented && c.StateAllows() != card.Yes && r.expected != 0 {
			return r, false
		}
	case counted && !r.presented:
		r.shown = count
	case c.countedAsWrong():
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

func counterRule(id ID, how string, on trigger, applies func(*check, reading) bool) rule {
	return pinRule(id, nil, how, on, func(c *check) {
		r, shown := c.readCounter()
		if !shown || !applies(c, r) || c.holds(r.agrees) {
			return
		}
		expected := 0x63C0 + decode.Status(r.expected)
		if r.presented {
			expected--
		}
		if r.presented && r.expected == 0 {
			expected = 0x6983
		}
		c.failPIN(fault{
			Message:  fmt.Sprintf("the retry counter of %s does not follow from %s", c.codeName(), counterEvent(r.basis)),
			Expected: c.inWords(expected), Observed: c.answer(),
			Evidence: []Evidence{seen(r.basis, "tries left: %d", r.expected)},
		})
	})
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

func initialTries(id ID, on trigger, initial int) rule {
	return pinRule(id, nil, fmt.Sprintf("The counter must never show more than %d tries.", initial), on, func(c *check) {
		count, counted := c.Status.Counter()
		if c.countedAsWrong() {
			count++
		}
		if counted && !c.Code().Tries.Known() && !c.holds(count <= initial) {
			c.failPIN(fault{
				Message:  fmt.Sprintf("%s allows more than %d tries", c.codeName(), initial),
				Expected: fmt.Sprintf("a counter that starts at %d", initial), Observed: c.answer(), SelfEvident: true,
			})
		}
	})
}

func counterQuery(id ID, command decode.Command, also ...ID) rule {
	return pinRule(id, also, command.String()+" without data must report the counter as 63Cx, or as 6983 if it is 0.", commands(command), func(c *check) {
		_, counted := c.Status.Counter()
		if c.Lc > 0 || c.holds(counted || c.Status == 0x6983) {
			return
		}
		f := fault{
			Message:  fmt.Sprintf("%s without data does not report the retry counter", command),
			Expected: "63Cx", Observed: c.answer(), SelfEvident: true,
		}
		switch {
		case c.Succeeded():
			f.Caveat = "ISO/IEC 7816-4 allows 9000 when no verification is needed"
		case c.Status.SW1() != 0x67: // other errors may mean that there is no such key
			return
		}
		c.failPIN(f)
	})
}
