package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// What the rules on the five PIN commands have in common.

var pinCommands = rule.Commands(decode.PINCommands()...)

// onUserPIN leaves out the administrative keys, for which the standard gives no figures.
func onUserPIN(c *rule.Check) bool { return c.PIN.Key.IsPIN() }

// keyCause tells apart the faults of each command and key.
func keyCause(c *rule.Check) string { return fmt.Sprintf("%s key %02X", c.Command, byte(c.PIN.Key)) }

// codeName names what the command presents.
func codeName(c *rule.Check) string {
	if c.Command == decode.UnblockPIN {
		return "the unblock code of " + c.PIN.Key.String()
	}
	return c.PIN.Key.String()
}

// countedAsWrong reports a 63Cx that can only mean a wrong value. ENABLE PIN may
// also answer with a warning if the PIN is enabled already.
func countedAsWrong(c *rule.Check) bool {
	_, counted := c.Status.Counter()
	allowed := c.StateAllows()
	return counted && c.Lc > 0 && (allowed == card.Yes || allowed == card.Unknown && c.Command != decode.EnablePIN)
}

// An afterCommand tells whether a fact about a PIN stems from a certain command.
type afterCommand func(card.Origin) bool

func afterRight(command decode.Command) afterCommand {
	return func(o card.Origin) bool { return o.Did(command) }
}

func afterWrong(command decode.Command) afterCommand {
	return func(o card.Origin) bool { return o.Tried(command) }
}
