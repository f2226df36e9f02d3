package command

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/syntax"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// idlePolls is how many STATUS commands may draw 91xx before the terminal
// counts as not fetching. It may put FETCH off while it is busy, but then it does not poll.
const idlePolls = 3

// proactivePending is the first byte of 91xx.
const proactivePending = 0x91

// terminalRules judge the terminal, and only ever warn.
var terminalRules = ofTerminal([]rule.Rule{
	// Each command defines its P1 and P2 (TS 102 221 clause 11).
	{
		ID:       "terminal/bad-parameters",
		Title:    "P1 and P2 have values that the command defines",
		Source:   "TS 102 221 clause 11",
		How:      howCodingIsHeld,
		On:       rule.EveryCommand.EvenIncomplete(),
		PassesIf: rule.WellFormed,
		Check:    mustBeFreeOf(syntax.BadParameters),
	},
	// A search that starts beside the pointer names no record (TS 102 221 clause 11.1.7).
	{
		ID: "terminal/bad-parameters", Refutes: true,
		How: "A search from the next or previous record must have P1 00.",
		On:  rule.Commands(decode.SearchRecord), RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			if namesRecordBesidePointer(c) {
				c.Fail(rule.Fault{
					Message: "a search from the next or previous record names a record too", NoFile: true,
					Expected: "P1 00", Observed: fmt.Sprintf("P1 %02X", c.P1),
				})
			}
		},
	},
	// Lc and Le have one byte, unless the card offers more (TS 102 221 clause 10.1).
	{
		ID:     "terminal/extended-length",
		Title:  "Lc and Le are extended only for a card that offers that",
		Source: "TS 102 221 clause 10.1",
		How:    "Each command with an extended length is compared with the card capabilities in the ATR.",
		On:     rule.EveryCommand.InAnyScope(),
		When:   rule.ExtendedLength,
		Check:  extendedLengthIsOffered,
	},
	// Each command defines its data (TS 102 221 clause 11).
	{
		ID:       "terminal/bad-length",
		Title:    "Command data has the length that the command and the file call for",
		Source:   "TS 102 221 clause 11",
		How:      howCodingIsHeld,
		On:       rule.EveryCommand.EvenIncomplete(),
		PassesIf: rule.WellFormed | rule.WithData, SilentIf: rule.WellFormed | rule.WithoutData,
		Check: mustBeFreeOf(syntax.BadLength),
	},
	// An update fits its record or file (TS 102 221 clauses 11.1.4 and 11.1.6).
	{
		ID: "terminal/bad-length", Refutes: true,
		How:  "The data of an update is compared with the record length or the size in the file's FCP.",
		On:   rule.Commands(decode.UpdateBinary, decode.UpdateRecord),
		When: rule.Obstructed,
		Check: func(c *rule.Check) {
			if c.Obstacles&card.WrongLength != 0 && !goesByTable(c) {
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("%s sends data that does not fit %s", c.Command, c.FileName()),
					Expected: "one whole record, or bytes within the file", Observed: plural.Count(c.Lc, "byte"),
					Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "FCP of %s", c.FileName())},
				})
			}
		},
	},
	// A channel is opened before it is used (TS 102 221 clause 8.7).
	{
		ID:       "terminal/closed-channel",
		Title:    "Commands go only to logical channels that are open",
		Source:   "TS 102 221 clause 8.7",
		How:      "Each command on a channel other than 0 is compared with the MANAGE CHANNEL commands since the reset.",
		On:       rule.EveryCommand.InAnyScope(),
		When:     rule.OnOtherChannel,
		PassesIf: rule.Smooth,
		Check: func(c *rule.Check) {
			switch open := &c.State.Open; {
			case open.Is(true):
				c.Pass()
			case open.Is(false) && c.Refused(): // if the command works, the card is at fault or an opening was lost
				c.Fail(rule.Fault{
					Message: fmt.Sprintf("%s is sent on channel %d, which is not open", c.CommandName(), c.Channel), Cause: "closed", NoFile: true,
					Expected: "MANAGE CHANNEL first", Observed: fmt.Sprintf("class %02X", byte(c.Class)),
					Evidence: []rule.Evidence{rule.Seen(open.Origin, "closed by %s", rule.EventAt(open.Origin))},
				})
			}
		},
	},
	// A command on an EF needs a current one of its kind (TS 102 221 clause 11.1).
	{
		ID:       "terminal/wrong-file",
		Title:    "A command on an EF is sent only while one of the right structure is selected",
		Source:   "TS 102 221 clause 11.1",
		How:      "A refused read, update or search is compared with the selection and the file's FCP. A terminal that goes by the file table is not blamed.",
		On:       rule.FileCommands,
		PassesIf: rule.WellFormed | rule.Described,
		Check: func(c *rule.Check) {
			const expected = "SELECT of a file that the command works on"
			switch {
			case c.Description != nil && c.Obstacles&card.WrongStructure == 0:
				c.Pass()
			case !c.Refused():
			case c.Obstacles&card.NoEF != 0:
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("%s is sent while no EF is selected", c.Command),
					Expected: expected, Observed: c.Answer(), Evidence: []rule.Evidence{c.InDirectory()},
				})
			case c.Obstacles&card.WrongStructure != 0 && !goesByTable(c):
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("%s is sent to %s, which is %s", c.Command, c.FileName(), c.Structure()),
					Expected: expected, Observed: c.Answer(), Evidence: []rule.Evidence{c.Selected()},
				})
			}
		},
	},
	// 6Cxx asks for the command again (TS 102 221 clause 7.3.1.1.5).
	{
		ID:     "terminal/ignored-6cxx",
		Title:  "After 6Cxx the terminal repeats the command with that length",
		Source: "TS 102 221 clause 7.3.1.1.5",
		How:    "The last answer before a reset must not be 6Cxx.",
		On:     rule.Events(decode.ResetEvent),
		Check:  func(c *rule.Check) { expectFollowUp(c, rule.WrongLength, "the command again, with that length") },
	},
	// 61xx asks for GET RESPONSE (TS 102 221 clause 7.3.1.1.5).
	{
		ID:     "terminal/ignored-61xx",
		Title:  "After 61xx the terminal fetches the response",
		Source: "TS 102 221 clause 7.3.1.1.5",
		How:    "The last answer before a reset must not be 61xx.",
		On:     rule.Events(decode.ResetEvent),
		Check:  func(c *rule.Check) { expectFollowUp(c, rule.MoreData, "GET RESPONSE") },
	},
	// A response is fetched on the channel of its command (TS 102 221 clause 12.1.1).
	{
		ID: "terminal/ignored-61xx", Refutes: true,
		How: "GET RESPONSE must come on the channel that got 61xx.",
		On:  rule.Commands(decode.GetResponse).InAnyScope().EvenIncomplete(),
		Check: func(c *rule.Check) {
			if open := &c.Card.LeftOpen; fetchesOnOtherChannel(c) {
				c.Fail(rule.Fault{
					Message: fmt.Sprintf("the terminal fetches the response to %s on another channel", open.Command), Cause: "other channel", NoFile: true,
					Expected: fmt.Sprintf("GET RESPONSE on channel %d", open.Channel), Observed: fmt.Sprintf("channel %d", c.Channel),
					Evidence: []rule.Evidence{rule.Seen(open.Origin, "%s on channel %d", open.Value(), open.Channel)},
				})
			}
		},
	},
	// A proactive command is fetched within the session (TS 102 221 clause 7.4.2.1).
	{
		ID:     "terminal/proactive-not-fetched",
		Title:  "After 91xx the terminal fetches the proactive command",
		Source: "TS 102 221 clause 7.4.2.1",
		How:    "FETCH must come before the next reset.",
		On:     rule.Events(decode.ResetEvent),
		Check: func(c *rule.Check) {
			if c.Card.Toolkit.Announced.Known() {
				c.Fail(notFetched(c, "a reset"))
			}
		},
	},
	// An idle terminal has no reason to put FETCH off (TS 102 221 clause 7.4.2.1).
	{
		ID:  "terminal/proactive-not-fetched",
		How: fmt.Sprintf("FETCH must come before %d further STATUS commands have drawn 91xx.", idlePolls),
		On:  rule.Commands(decode.GetStatus, decode.Fetch),
		Check: func(c *rule.Check) {
			switch toolkit := &c.Card.Toolkit; {
			case !toolkit.Announced.Known():
			case c.Command == decode.Fetch:
				c.Pass()
			case toolkit.Polls == idlePolls-1 && c.Status.SW1() == proactivePending:
				c.Fail(notFetched(c, "only STATUS, again and again"))
			}
		},
	},
})

func ofTerminal(list []rule.Rule) []rule.Rule {
	for i := range list {
		list[i].Party, list[i].Severity, list[i].Topic = rule.Terminal, rule.Warning, rule.TerminalTopic
	}
	return list
}

const howCodingIsHeld = "Each command to the UICC is held against the coding of its parameters and data."

func mustBeFreeOf(kind syntax.DefectKind) func(*rule.Check) {
	return func(c *rule.Check) {
		switch {
		case c.Defect == nil && (kind != syntax.BadLength || c.Lc > 0):
			c.Pass()
		case c.Defect != nil && c.Defect.Kind == kind:
			c.Fail(defectFault(c))
		}
	}
}

func extendedLengthIsOffered(c *rule.Check) {
	// Where the transport is hidden, a driver may have turned what worked into short commands.
	answer, sound := rule.SoundATR(c.Line.Answer.Bytes)
	if offered := answer.Capabilities().ExtendedLengths(); sound && (offered || c.Refused() || c.Sight.Transport) {
		c.Expect(offered, func() rule.Fault {
			return rule.Fault{
				Message: c.CommandName() + " has an extended length, which the ATR does not offer", NoFile: true,
				Expected: "one byte each for Lc and Le", Observed: "the form that starts with 00",
				Evidence: []rule.Evidence{{Frame: c.Line.Answer.Frame, Note: "the ATR"}},
			}
		})
	}
}

// goesByTable reports a command that would fit if the card had the standard's file
// under that SFI or identifier. The file is then at fault, and not the terminal.
func goesByTable(c *rule.Check) bool {
	row := c.File.Spec
	if c.SFI != fcp.NoSFI && c.File.Parent != nil {
		row = cmp.Or(c.File.Parent.Spec.ChildWithSFI(c.SFI), row)
	}
	switch {
	case row == nil || !card.Fits(c.Command, row.Structure):
		return false
	case row != c.File.Spec || row.Structure != c.Structure():
		return true
	case row.Structure.HasRecords():
		return c.Lc == row.MinSize && c.Description.RecordLength < row.MinSize
	}
	return apdu.Offset(c.Header)+c.Lc <= row.MinSize
}

func defectFault(c *rule.Check) rule.Fault {
	f := rule.Fault{Expected: c.Defect.Wanted, NoFile: true}
	if c.Defect.Kind == syntax.BadLength {
		f.Message, f.Observed = fmt.Sprintf("%s has data of a wrong length", c.Command), fmt.Sprintf("Lc %d", c.Lc)
	} else {
		f.Message, f.Observed = fmt.Sprintf("%s has invalid parameters", c.Command), fmt.Sprintf("class %02X, P1 %02X, P2 %02X", byte(c.Class), c.P1, c.P2)
	}
	return f
}

// expectFollowUp judges only at a reset: before any other command, the terminal may
// not want the data, or the capture may have lost the follow-up.
func expectFollowUp(c *rule.Check, sw1 byte, expected string) {
	open := &c.Card.LeftOpen
	if c.Exchanges == 0 {
		return
	}
	c.Expect(open.Value().SW1() != sw1, func() rule.Fault {
		return rule.Fault{
			Message:  fmt.Sprintf("the terminal resets the card instead of acting on %s after %s", open.Value(), open.Command),
			Expected: expected, Observed: "a reset", Frame: open.Frame, Cause: open.Command.String(),
			Evidence: []rule.Evidence{{Frame: c.Event.Frame, Note: "reset"}},
		}
	})
}

func notFetched(c *rule.Check, observed string) rule.Fault {
	announced := &c.Card.Toolkit.Announced
	return rule.Fault{
		Message: "the terminal does not fetch the card's proactive command", Cause: "91XX", NoFile: true,
		Expected: "FETCH", Observed: observed, Frame: announced.Frame,
	}
}
