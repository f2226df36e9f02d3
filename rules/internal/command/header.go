package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/syntax"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// headerRules judge how a card meets a class, instruction, parameter or length that TS 102 221 does not have.
var headerRules = []rule.Rule{
	// A command that fails the card's checks ends in a checking error (TS 102 221 clause 10.2.1).
	{
		ID: "6.7.2.1/CR4",
		How: "A file identifier or PIN of a wrong length, and an undefined P1 or P2, must be refused. " +
			"A value that only ISO/IEC 7816-4 defines gives a warning, unless terminals commonly send it.",
		On: rule.EveryCommand, When: rule.Obstructed, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check:    defectIsRefused,
	},
	// An unknown instruction has an error of its own (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "An instruction 6X or 9X, which no UICC application can have, must be answered with 6D00 unless the class is refused.",
		On:  rule.Commands(decode.UnknownCommand).InAnyScope(), RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if row := c.Instruction >> 4; row != 6 && row != 9 || c.Scope == card.Foreign || rule.BlamesClass(c.Status) {
				return
			}
			c.Expect(c.Status == decode.SWUnknownInstruction, func() rule.Fault {
				return rule.Fault{
					Message: fmt.Sprintf("instruction %02X is not refused as invalid", c.Instruction), Cause: "invalid instruction", NoFile: true,
					Expected: c.InWords(decode.SWUnknownInstruction), Observed: c.Answer(), Caveat: "a recorder that has lost its framing shows such headers too",
				}
			})
		},
	},
	// So has a class that the card does not support (TS 102 221 clauses 10.1.1 and 10.2.1).
	{
		ID: "6.7.2.1/CR4",
		How: "A command on files in a reserved class, or one that announces secure messaging and carries none, must be answered with 6E00 or 68xx. " +
			"A card that accepts another class than the command's own gets a warning.",
		On: rule.EveryCommand.InAnyScope(), When: rule.OutsideUICC, Topic: rule.OutcomeTopic,
		Check: classIsRefused,
	},
	// And a channel that is not open (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "STATUS and GET RESPONSE on a channel that is not open must be answered with 6881 or 6E00.",
		On:  rule.Commands(decode.GetStatus, decode.GetResponse), When: rule.OnOtherChannel, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Obstacles != card.ClosedChannel || !c.Refused() || c.Sight.MayDrop && !rule.BlamesClass(c.Status) ||
				c.Command == decode.GetResponse && c.Status == decode.SWTechnicalProblem { // nothing is pending either
				return
			}
			open := c.State.Open.Origin
			expectStatus(c, "its channel is not open", rule.Seen(open, "closed by %s", rule.EventAt(open)), decode.SWChannelNotSupported, decode.SWUnknownClass)
		},
	},
}

func defectIsRefused(c *rule.Check) {
	if c.Defect == nil {
		return
	}
	switch tolerance := c.Defect.Tolerance(c.Exchange); {
	case tolerance == syntax.Harmless:
	case c.Result == card.Done:
		f := rule.Fault{
			Message: fmt.Sprintf("%s runs without %s", c.Command, c.Defect.Wanted), Cause: c.Command.String() + " malformed",
			Expected: "an error", Observed: c.Answer(),
		}
		if tolerance == syntax.Extension {
			f.Caveat = "ISO/IEC 7816-4 allows this form, and both sides use it"
		}
		c.Fail(f)
	case c.Result != card.Refused || c.Obstacles != card.Malformed:
	case c.Command == decode.Select && apdu.Method(c.P1) == apdu.ByID && c.Lc == 1:
		expectStatus(c, "its identifier is one byte long", rule.Evidence{}, decode.SWWrongLength, decode.SWLcInconsistent)
	case c.Command == decode.ReadRecord && apdu.RecordMode(c.Header) == apdu.NoMode && !mayBeRefusedOtherwise(c):
		if length, _ := c.Records(); c.Le == length || !rule.BlamesLength(c.Status) {
			expectStatus(c, "its mode is undefined", c.Selected(), decode.SWWrongParameters, decode.SWIncorrectP1P2)
		}
	case c.Defect.Kind == syntax.BadParameters && rule.BlamesParameters(c.Status), c.Defect.Kind == syntax.BadLength && rule.BlamesLength(c.Status):
		c.Pass()
	}
}

func classIsRefused(c *rule.Check) {
	if c.Scope != card.Opaque || !c.State.Directory.Known() {
		return
	}
	command, tolerance := syntax.InWrongClass(c.Exchange)
	switch {
	case tolerance == syntax.Harmless:
	case c.Result == card.Done:
		f := rule.Fault{
			Message: fmt.Sprintf("%s runs in class %02X", command, byte(c.Class)), Cause: fmt.Sprintf("class %02X", byte(c.Class)), NoFile: true,
			Expected: c.InWords(decode.SWUnknownClass), Observed: c.Answer(), Evidence: []rule.Evidence{c.InDirectory()},
		}
		if tolerance == syntax.Extension {
			f.Caveat = "this may be a private extension that both sides use"
		}
		c.Fail(f)
	case !c.Refused() || tolerance == syntax.Extension:
	case !c.Class.SecureMessaging() || c.Command == decode.UnknownCommand:
		expectStatus(c, "its class is reserved", c.InDirectory(), decode.SWUnknownClass, decode.SWChannelNotSupported, decode.SWSecureMessagingNotSupported)
	case c.Status.SW1() != decode.SWNotAllowed.SW1(): // which is how a card with secure messaging misses it
		expectStatus(c, "it announces secure messaging", c.InDirectory(), decode.SWSecureMessagingNotSupported, decode.SWUnknownClass)
	}
}
