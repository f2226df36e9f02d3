package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howInputIsTaken = "For a PIN that the card has listed, in the state that the command needs, " +
	"the right value must be accepted, and no value refused for the command's class, instruction, parameters or length."

// refusalRules judge whether a card takes the PIN commands at all, and how it turns one down.
var refusalRules = []rule.Rule{
	// VERIFY PIN takes a key reference and a value (TS 102 221 clause 11.1.9).
	{
		ID: "6.8.1.9/CR2", How: howInputIsTaken,
		On: rule.Commands(decode.VerifyPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: inputIsTaken,
	},
	// CHANGE PIN takes a key reference and two values (TS 102 221 clause 11.1.10).
	{
		ID: "6.8.1.10/CR3", How: howInputIsTaken,
		On: rule.Commands(decode.ChangePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: inputIsTaken,
	},
	// DISABLE PIN takes a key reference and a value (TS 102 221 clause 11.1.11).
	{
		ID: "6.8.1.11/CR6", How: howInputIsTaken,
		On: rule.Commands(decode.DisablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: inputIsTaken,
	},
	// ENABLE PIN takes a key reference and a value (TS 102 221 clause 11.1.12).
	{
		ID: "6.8.1.12/CR7", How: howInputIsTaken,
		On: rule.Commands(decode.EnablePIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: inputIsTaken,
	},
	// UNBLOCK PIN takes a key reference, the unblock code and a value (TS 102 221 clause 11.1.13).
	{
		ID: "6.8.1.13/CR2", How: howInputIsTaken,
		On: rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: inputIsTaken,
	},
	// The checking error names a blocked code (TS 102 221 clauses 11.1.9 and 11.1.13).
	{
		ID:  "6.7.2.1/CR4",
		How: "A value for a PIN or unblock code that is blocked must be answered with 6983.",
		On:  pinCommands, When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: blockedCodeIsNamed,
	},
}

func inputIsTaken(c *rule.Check) {
	if !onUserPIN(c) || c.Lc == 0 || c.P1 != 0 || c.Code().Tries.Is(0) {
		return
	}
	switch right, _ := c.Presented(); {
	case c.Result == card.Done:
		c.Pass()
	case right == card.Yes && (countedAsWrong(c) || verifyDenied(c)):
		c.Fail(valueFault(c))
	case c.DisownsCommand() && isMandatory(c) && c.HasPINForm():
		f := c.Disowned(pinListed(c))
		f.Cause, f.Caveat = keyCause(c), issuersChoice(c)
		c.Fail(f)
	}
}

// isMandatory reports a command that fits the state of a PIN that the card has. Whether
// a second PIN can be disabled is the application's choice (TS 102 221 clause 11.1.11.1).
func isMandatory(c *rule.Check) bool {
	return isListed(c) && c.StateAllows() == card.Yes && (!c.PIN.Key.Local() || !switchesPIN(c))
}

// isListed reports a PIN that the card has here. Cards list PIN2 in the MF too, where they need not know it.
func isListed(c *rule.Check) bool {
	directory := c.State.Directory.Value()
	return c.PIN.Enabled.Known() && (!c.PIN.Key.Local() || directory != nil && directory.Root().IsApplication())
}

func switchesPIN(c *rule.Check) bool {
	return c.Command == decode.DisablePIN || c.Command == decode.EnablePIN
}

func pinListed(c *rule.Check) rule.Evidence {
	return rule.Seen(c.PIN.Enabled.Origin, "%s %s", c.PIN.Key, stateOf(c.PIN.Enabled.Value()))
}

// issuersChoice is the caveat for a refusal that the card's profile may have asked for.
func issuersChoice(c *rule.Check) string {
	switch {
	case switchesPIN(c) && c.Status == decode.SWFunctionNotSupported:
		return rule.PINFixedByIssuer
	case c.Command == decode.UnblockPIN && (c.PIN.Enabled.Is(false) || c.PIN.Key != fcp.PIN1) && !c.PIN.Unblock.Tries.Known():
		return "the issuer may have given this PIN no unblock code"
	}
	return ""
}

func blockedCodeIsNamed(c *rule.Check) {
	tries := &c.Code().Tries
	if !onUserPIN(c) || c.Lc == 0 || c.P1 != 0 || !tries.Is(0) || c.Result != card.Refused || !isMandatory(c) || !c.HasPINForm() {
		return
	}
	if listed, _ := spec.StatusAllowed(c.Command, c.Status); !listed || c.Status == decode.SWExecutionError {
		return
	}
	c.Expect(c.Status == decode.SWBlocked, func() rule.Fault {
		f := rule.Fault{
			Message: fmt.Sprintf("%s is refused with the wrong status word when %s is blocked", c.Command, codeName(c)), Cause: keyCause(c),
			Expected: c.InWords(decode.SWBlocked), Observed: c.Answer(), Evidence: []rule.Evidence{pinListed(c), rule.Seen(tries.Origin, "no tries left")},
		}
		if c.Command != decode.VerifyPIN && c.Command != decode.UnblockPIN {
			f.Caveat = rule.OnlyByProcedure
		}
		return f
	})
}
