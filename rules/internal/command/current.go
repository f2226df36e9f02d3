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

// selectionRules judge what a command left selected, once a later one shows it:
// STATUS shows the directory or the application, 7FFF the application, and a
// read or update whether an EF is current.
func selectionRules() []rule.Rule {
	activation := func(o card.Origin) bool { return o.Did(decode.Select) && apdu.Method(o.P1) == apdu.ByAID }
	opened := func(o card.Origin) bool { return o.Did(decode.ManageChannel) }
	bySFI := func(command decode.Command) func(card.Origin) bool {
		return func(o card.Origin) bool { return o.Did(command) && o.Has(card.BySFI) }
	}
	status := rule.Commands(decode.GetStatus)
	const sfiSelects = "After a command by SFI, its file must be the current EF."
	return []rule.Rule{
		leaves("6.5.4.1/D1", "After a reset, the MF must be current, with no EF.", card.Origin.IsReset),
		leaves("6.5.7.3/D1", "A channel opened from channel 0 must start at the MF, with no EF or application.",
			func(o card.Origin) bool { return opened(o) && o.Channel == 0 }),
		leaves("6.5.7.4/D1", "A channel opened from another must have its directory and application, and no EF.",
			func(o card.Origin) bool { return opened(o) && o.Channel != 0 }),
		leaves("6.5.5.3/D2", "After a terminating SELECT, the MF must be current, with no EF or application.",
			func(o card.Origin) bool { return o.Has(card.Termination) }, "6.5.5.3/D1"),
		leaves("6.5.5.4/D1", "After the active AID is selected again, its ADF must be current, with no EF.",
			func(o card.Origin) bool { return o.Has(card.Reselection) && !o.Has(card.Termination) }),
		leaves("6.5.5.2/D1", "After SELECT by AID, that application must be active and its ADF current.",
			func(o card.Origin) bool { return activation(o) && !o.Has(card.Termination) }),
		leaves("6.8.1.1/CR8", "After SELECT of the MF, the MF must be current.", func(o card.Origin) bool { return o.Has(card.ToMF) }),
		leaves("6.8.1.1/CR9", "After SELECT of 7FFF, the active ADF must be current.", func(o card.Origin) bool { return o.Has(card.ToApplication) }),
		leaves("6.8.1.14/CR5", "After DEACTIVATE FILE, its file must be the current EF.", func(o card.Origin) bool { return o.Did(decode.DeactivateFile) }),
		leaves("6.8.1.14/CR6", "A failed DEACTIVATE FILE must leave the selection as it was.", func(o card.Origin) bool { return o.Tried(decode.DeactivateFile) }),
		leaves("6.8.1.15/D1", "After ACTIVATE FILE its file must be current, and after a failed one the selection must be as it was.",
			func(o card.Origin) bool { return o.Command == decode.ActivateFile }),
		leaves("6.5.4.3/CR6", sfiSelects, bySFI(decode.ReadRecord), "6.8.1.5/D4"),
		leaves("6.5.4.3/CR7", sfiSelects, bySFI(decode.UpdateRecord), "6.8.1.6/CR19"),
		leaves("6.5.4.3/CR8", sfiSelects, bySFI(decode.Increase)),
		leaves("6.5.4.3/CR9", sfiSelects, bySFI(decode.SearchRecord), "6.8.1.7/CR15"),
		leaves("6.8.1.3/D1", sfiSelects, bySFI(decode.ReadBinary)),
		leaves("6.8.1.4/D1", sfiSelects, bySFI(decode.UpdateBinary)),
		selectionRule("6.5.4.1/D3", "After a directory is selected, a read or update without an SFI must be refused.", rule.FileCommands,
			func(c *rule.Check, o card.Origin) bool { return o.Did(decode.Select) && c.Obstacles&card.NoEF != 0 }),
		selectionRule("6.8.1.2/CR1", "The FCP that STATUS returns must be that of the current directory.", status,
			func(c *rule.Check, _ card.Origin) bool { return c.Shown.Directory != card.Untested }),
		selectionRule("6.8.1.2/CR2", "The AID that STATUS returns must be that of the active application; with none, STATUS must fail.", status,
			func(c *rule.Check, _ card.Origin) bool {
				return c.Shown.Application != card.Untested
			}),
		selectionRule("6.5.5.3/D1", "Once a session has ended, by another AID, a reset or closing the channel, 7FFF and STATUS must not name its application.",
			rule.Commands(decode.GetStatus, decode.Select),
			func(c *rule.Check, _ card.Origin) bool { return c.Shown.Application != card.Untested }),
		leaves("6.5.4.2/D1", "After SELECT by path, the named file must be current.",
			func(o card.Origin) bool { return o.Did(decode.Select) && apdu.Method(o.P1).IsPath() }),
		leaves("6.8.1.1/CR1", "After SELECT, the named file must be current.", func(o card.Origin) bool { return o.Did(decode.Select) }),
		selectionRule("6.5.7.7/D1", "What is selected on a channel must not change with commands on another.", rule.EveryCommand,
			func(c *rule.Check, o card.Origin) bool { return c.OthersUsedSince(o) }),
	}
}

func leaves(id rule.ID, how string, after func(card.Origin) bool, also ...rule.ID) rule.Rule {
	return selectionRule(id, how, rule.EveryCommand.After(after), func(*rule.Check, card.Origin) bool { return true }, also...)
}

func selectionRule(id rule.ID, how string, on rule.Trigger, applies func(*rule.Check, card.Origin) bool, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: on.Only(rule.SelectionShown), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if fact, shown := c.ShownSelection(); applies(c, fact.Origin) && c.Differs(shown) {
			c.Fail(selectionFault(c, fact))
		}
	}}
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
		f.Message, f.Expected = fmt.Sprintf("%s runs although no EF is selected after %s", c.Command, after), c.InWords(0x6986)
	default:
		f.Message, f.Expected = fmt.Sprintf("%s is not the current EF after %s", file.Name(), after), "the command to work on that file"
	}
	f.Evidence = []rule.Evidence{rule.Seen(fact.Origin, "%s", rule.EventAt(fact.Origin))}
	return f
}
