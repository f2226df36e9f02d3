package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// counterRequirements are the ids under which each PIN command's effect on the counter falls.
var counterRequirements = []struct {
	command                     decode.Command
	restores, decrements, block rule.ID
}{
	{decode.VerifyPIN, "6.8.1.9/CR5", "6.8.1.9/CR6", "6.8.1.9/CR7"},
	{decode.ChangePIN, "6.8.1.10/CR4", "6.8.1.10/CR5", "6.8.1.10/CR6"},
	{decode.DisablePIN, "6.8.1.11/CR10", "6.8.1.11/CR11", "6.8.1.11/CR12"},
	{decode.EnablePIN, "6.8.1.12/CR3", "6.8.1.12/CR4", "6.8.1.12/CR5"},
	{decode.UnblockPIN, "6.8.1.13/CR4", "6.8.1.13/CR6", "6.8.1.13/CR7"},
}

// pinCounterRules follow the retry counters. Each 63Cx or 6983 shows what the
// counter was, and the requirement at stake is that of the command which set it.
func pinCounterRules() []rule.Rule {
	list := []rule.Rule{
		counterRule("6.8.1.13/CR3", "UNBLOCK PIN must not be refused as blocked while only the PIN is.", rule.Commands(decode.UnblockPIN),
			func(c *rule.Check, r reading) bool {
				return r.presented && c.PIN.Blocked() && (r.agrees || c.Status == 0x6983)
			}),
		counterRule("6.8.1.13/CR8", "A wrong unblock code must leave the PIN's own counter as it was.", pinCommands.Except(decode.UnblockPIN),
			func(_ *rule.Check, r reading) bool { return r.basis.Tried(decode.UnblockPIN) }),
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.block,
			"The counter must last across resets, and at 0 each further attempt must be answered with 6983.", pinCommands,
			func(c *rule.Check, r reading) bool {
				return r.setBy(c, ids.command) && r.basis.Has(card.Failed) && (r.expected == 0 || c.Card.LastReset.Frame > r.basis.Frame)
			}))
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.restores, "After a right value, the counter must be back at 3, or 10 for the unblock code.", pinCommands,
			func(_ *rule.Check, r reading) bool {
				return r.basis.Did(ids.command) && (!r.presented || r.shown <= r.expected)
			}))
	}
	for _, ids := range counterRequirements {
		list = append(list, counterRule(ids.decrements, "A wrong value must cost exactly one try.", pinCommands,
			func(c *rule.Check, r reading) bool {
				if r.presented {
					return c.Command == ids.command && c.Result != card.Done && r.expected > 0
				}
				return r.setBy(c, ids.command) && !r.basis.Has(card.NoData) && r.basis.Has(card.Failed)
			}))
	}
	return append(list,
		counterRule("6.8.1.13/CR1", "After UNBLOCK PIN, the PIN's counter must be back at 3.", pinCommands.Except(decode.UnblockPIN),
			func(_ *rule.Check, r reading) bool { return r.basis.Did(decode.UnblockPIN) }),
		counterRule("6.8.1.9/CR8", "Each count that VERIFY PIN reports must follow from the one before.", rule.Commands(decode.VerifyPIN),
			func(*rule.Check, reading) bool { return true }),
		counterRule("6.8.1.13/CR9", "The count that UNBLOCK PIN without data reports must follow from the one before.", rule.Commands(decode.UnblockPIN),
			func(_ *rule.Check, r reading) bool { return !r.presented }),
		initialTries("6.8.1.9/CR7", pinCommands.Except(decode.UnblockPIN), card.PINTries),
		initialTries("6.8.1.13/CR7", rule.Commands(decode.UnblockPIN), card.UnblockTries),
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
	case c.Status == 0x6983:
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

func counterRule(id rule.ID, how string, on rule.Trigger, applies func(*rule.Check, reading) bool) rule.Rule {
	return pinRule(id, nil, how, on, func(c *rule.Check) {
		r, shown := readCounter(c)
		if !shown || !applies(c, r) || c.Holds(r.agrees) {
			return
		}
		expected := 0x63C0 + decode.Status(r.expected)
		if r.presented {
			expected--
		}
		if r.presented && r.expected == 0 {
			expected = 0x6983
		}
		failPIN(c, rule.Fault{
			Message:  fmt.Sprintf("the retry counter of %s does not follow from %s", codeName(c), counterEvent(r.basis)),
			Expected: c.InWords(expected), Observed: c.Answer(),
			Evidence: []rule.Evidence{rule.Seen(r.basis, "tries left: %d", r.expected)},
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

func initialTries(id rule.ID, on rule.Trigger, initial int) rule.Rule {
	return pinRule(id, nil, fmt.Sprintf("The counter must never show more than %d tries.", initial), on, func(c *rule.Check) {
		count, counted := c.Status.Counter()
		if countedAsWrong(c) {
			count++
		}
		if counted && !c.Code().Tries.Known() && !c.Holds(count <= initial) {
			failPIN(c, rule.Fault{
				Message:  fmt.Sprintf("%s allows more than %d tries", codeName(c), initial),
				Expected: fmt.Sprintf("a counter that starts at %d", initial), Observed: c.Answer(), SelfEvident: true,
			})
		}
	})
}

func counterQuery(id rule.ID, command decode.Command, also ...rule.ID) rule.Rule {
	return pinRule(id, also, command.String()+" without data must report the counter as 63Cx, or as 6983 if it is 0.", rule.Commands(command), func(c *rule.Check) {
		_, counted := c.Status.Counter()
		if c.Lc > 0 || c.Holds(counted || c.Status == 0x6983) {
			return
		}
		f := rule.Fault{
			Message:  fmt.Sprintf("%s without data does not report the retry counter", command),
			Expected: "63Cx", Observed: c.Answer(), SelfEvident: true,
		}
		switch {
		case c.Succeeded():
			f.Caveat = "ISO/IEC 7816-4 allows 9000 when no verification is needed"
		case c.Status.SW1() != 0x67: // other errors may mean that there is no such key
			return
		}
		failPIN(c, f)
	})
}
