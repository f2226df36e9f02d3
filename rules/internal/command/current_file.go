package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// currentFileRules judge what a command left selected, once a later one shows it:
// STATUS shows the directory or the application, 7FFF the application, and a
// read or update whether an EF is current.
var currentFileRules = []rule.Rule{
	// The card starts at the MF (TS 102 221 clause 8.4.0).
	{
		ID:  "6.5.4.1/D1",
		How: "After a reset, the MF must be current, with no EF.",
		On:  rule.EveryCommand.After(card.Origin.IsReset), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// A new channel inherits nothing from channel 0 (TS 102 221 clause 8.7).
	{
		ID:  "6.5.7.3/D1",
		How: "A channel opened from channel 0 must start at the MF, with no EF or application.",
		On:  rule.EveryCommand.After(openedFromChannel0), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// A new channel inherits from any other (TS 102 221 clause 8.7).
	{
		ID:  "6.5.7.4/D1",
		How: "A channel opened from another must have its directory and application, and no EF.",
		On:  rule.EveryCommand.After(openedFromOtherChannel), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// The end of a session leads back to the MF (TS 102 221 clause 8.5.3).
	{
		ID: "6.5.5.3/D2", AlsoBreaks: []rule.ID{"6.5.5.3/D1"},
		How: "After a terminating SELECT, the MF must be current, with no EF or application.",
		On:  rule.EveryCommand.After(had(card.Termination)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// Selecting the active application restarts its session (TS 102 221 clause 8.5.4).
	{
		ID:  "6.5.5.4/D1",
		How: "After the active AID is selected again, its ADF must be current, with no EF.",
		On:  rule.EveryCommand.After(restartedSession), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// Selecting an AID starts a session (TS 102 221 clause 8.5.2).
	{
		ID:  "6.5.5.2/D1",
		How: "After SELECT by AID, that application must be active and its ADF current.",
		On:  rule.EveryCommand.After(startedSession), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// 3F00, or no data, names the MF (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR8",
		How: "After SELECT of the MF, the MF must be current.",
		On:  rule.EveryCommand.After(had(card.ToMF)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// 7FFF names the active application (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR9",
		How: "After SELECT of 7FFF, the active ADF must be current.",
		On:  rule.EveryCommand.After(had(card.ToApplication)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// DEACTIVATE FILE also selects (TS 102 221 clause 11.1.14).
	{
		ID:  "6.8.1.14/CR5",
		How: "After DEACTIVATE FILE, its file must be the current EF.",
		On:  rule.EveryCommand.After(did(decode.DeactivateFile)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// DEACTIVATE FILE selects only if it succeeds (TS 102 221 clause 11.1.14).
	{
		ID:  "6.8.1.14/CR6",
		How: "A failed DEACTIVATE FILE must leave the selection as it was.",
		On:  rule.EveryCommand.After(failedToDeactivate), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// ACTIVATE FILE selects, but only if it succeeds (TS 102 221 clause 11.1.15).
	{
		ID:  "6.8.1.15/D1",
		How: "After ACTIVATE FILE its file must be current, and after a failed one the selection must be as it was.",
		On:  rule.EveryCommand.After(activatedOrFailedTo), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// READ RECORD by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR6", Also: []rule.ID{"6.8.1.5/D4"},
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.ReadRecord)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// UPDATE RECORD by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR7", Also: []rule.ID{"6.8.1.6/CR19"},
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.UpdateRecord)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// INCREASE by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID:  "6.5.4.3/CR8",
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.Increase)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// SEARCH RECORD by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR9", Also: []rule.ID{"6.8.1.7/CR15"},
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.SearchRecord)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// READ BINARY by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID:  "6.8.1.3/D1",
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.ReadBinary)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// UPDATE BINARY by SFI selects its file (TS 102 221 clause 8.4.3).
	{
		ID:  "6.8.1.4/D1",
		How: howSFISelects,
		On:  rule.EveryCommand.After(didBySFI(decode.UpdateBinary)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(always),
	},
	// Selecting a directory leaves no current EF (TS 102 221 clause 8.4.1).
	{
		ID:  "6.5.4.1/D3",
		How: "After a directory is selected, a read or update without an SFI must be refused.",
		On:  rule.FileCommands.After(did(decode.Select)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check:    selectionMustAgree(func(c *rule.Check) bool { return c.Obstacles&card.NoEF != 0 }),
	},
	// STATUS with P2 00 describes the current directory (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR1",
		How: "The FCP that STATUS returns must be that of the current directory.",
		On:  rule.Commands(decode.GetStatus), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(func(c *rule.Check) bool { return c.Shown.Directory != card.Untested }),
	},
	// STATUS with P2 01 names the active application (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR2",
		How: "The AID that STATUS returns must be that of the active application; with none, STATUS must fail.",
		On:  rule.Commands(decode.GetStatus), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(showsApplication),
	},
	// An application is active only until its session ends (TS 102 221 clause 8.5.3).
	{
		ID:  "6.5.5.3/D1",
		How: "Once a session has ended, by another AID, a reset or closing the channel, 7FFF and STATUS must not name its application.",
		On:  rule.Commands(decode.GetStatus, decode.Select), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		Check: selectionMustAgree(showsApplication),
	},
	// A path selects the file at its end (TS 102 221 clause 8.4.2).
	{
		ID:  "6.5.4.2/D1",
		How: "After SELECT by path, the named file must be current.",
		On:  rule.EveryCommand.After(selectedByPath), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check:    selectionMustAgree(always),
	},
	// SELECT reaches the file that it names, and no other (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR1",
		How: "After SELECT, the named file must be current.",
		On:  rule.EveryCommand.After(did(decode.Select)), When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check:    selectionMustAgree(always),
	},
	// Each channel has a selection of its own (TS 102 221 clause 8.7).
	{
		ID:  "6.5.7.7/D1",
		How: "What is selected on a channel must not change with commands on another.",
		On:  rule.EveryCommand, When: rule.SelectionShown, Topic: rule.OutcomeTopic,
		SilentIf: rule.NoOtherChannelUsed,
		Check:    selectionMustAgree(othersUsedSinceSelection),
	},
}

const howSFISelects = "After a command by SFI, its file must be the current EF."

func openedFromChannel0(o card.Origin) bool { return o.Did(decode.ManageChannel) && o.Channel == 0 }

func openedFromOtherChannel(o card.Origin) bool { return o.Did(decode.ManageChannel) && o.Channel != 0 }

func startedSession(o card.Origin) bool {
	return o.Did(decode.Select) && apdu.Method(o.P1) == apdu.ByAID && !o.Has(card.Termination)
}

func restartedSession(o card.Origin) bool { return o.Has(card.Reselection) && !o.Has(card.Termination) }

func selectedByPath(o card.Origin) bool { return o.Did(decode.Select) && apdu.Method(o.P1).IsPath() }

func failedToDeactivate(o card.Origin) bool { return o.Tried(decode.DeactivateFile) }

func activatedOrFailedTo(o card.Origin) bool { return o.Command == decode.ActivateFile }

func didBySFI(command decode.Command) earlier {
	return func(o card.Origin) bool { return o.Did(command) && o.Has(card.BySFI) }
}

func showsApplication(c *rule.Check) bool { return c.Shown.Application != card.Untested }

func othersUsedSinceSelection(c *rule.Check) bool {
	fact, _ := c.ShownSelection()
	return c.OthersUsedSince(fact.Origin)
}

func selectionMustAgree(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			fact, shown := c.ShownSelection()
			c.ExpectAgreement(shown, func() rule.Fault { return selectionFault(c, fact) })
		}
	}
}

func selectionFault(c *rule.Check, fact *card.Fact[*card.File]) rule.Fault {
	file := fact.Value()
	f := rule.Fault{Observed: c.Answer(), Expected: "an error"}
	if file != nil {
		f.Expected = identityOf(file)
	}
	if aid, found := tlv.Find(c.Response, fcp.TagAID); found && c.Command == decode.GetStatus {
		f.Observed = fmt.Sprintf("AID %X", aid)
	} else if c.FCP != nil {
		f.Observed = identityIn(c.FCP)
	}
	switch after := rule.EventAt(fact.Origin); {
	case fact == &c.State.Directory:
		f.Message = fmt.Sprintf("%s is not the current directory after %s", file.Name(), after)
	case fact == &c.State.Application && file == nil:
		f.Message = "an application is still active after " + after
	case fact == &c.State.Application:
		f.Message = fmt.Sprintf("%s is not the active application after %s", file.Name(), after)
	case file == nil:
		f.Message, f.Expected = fmt.Sprintf("%s runs although no EF is selected after %s", c.Command, after), c.InWords(decode.SWNoEFSelected)
	default:
		f.Message, f.Expected = fmt.Sprintf("%s is not the current EF after %s", file.Name(), after), "the command to work on that file"
	}
	f.Evidence = []rule.Evidence{rule.Seen(fact.Origin, "%s", rule.EventAt(fact.Origin))}
	return f
}
