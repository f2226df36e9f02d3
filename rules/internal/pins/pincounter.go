package pins

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// counterRules follow the retry counters. Each 63Cx or 6983 shows what the
// counter was, and the requirement at stake is that of the command which set it.
var counterRules = slices.Concat(
	unblockCounterRules,
	forEachPINCommand(lastTryBlocks), forEachPINCommand(rightValueRestoresTries), forEachPINCommand(wrongValueCostsOneTry),
	reportedCounterRules,
)

// unblockCounterRules keep the counters of the PIN and of its unblock code apart.
var unblockCounterRules = []rule.Rule{
	// UNBLOCK PIN works whatever the PIN's own counter is (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR3",
		How: "UNBLOCK PIN must not be refused as blocked while only the PIN is.",
		On:  rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: counterMustFollow(func(c *rule.Check, r reading) bool {
			return r.presented && c.PIN.Blocked() && (r.agrees || c.Status == decode.SWBlocked)
		}),
	},
	// A wrong unblock code does not touch the PIN (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR8",
		How: "A wrong unblock code must leave the PIN's own counter as it was.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: counterMustFollow(func(_ *rule.Check, r reading) bool { return r.basis.Tried(decode.UnblockPIN) }),
	},
}

// counterRequirements are the ids under which a command's effects on the counter fall.
type counterRequirements struct {
	command                       decode.Command
	restores, costsOneTry, blocks rule.ID
}

// counterTable has a row for each of TS 102 221 clauses 11.1.9 to 11.1.13.
var counterTable = []counterRequirements{
	{command: decode.VerifyPIN, restores: "6.8.1.9/CR5", costsOneTry: "6.8.1.9/CR6", blocks: "6.8.1.9/CR7"},
	{command: decode.ChangePIN, restores: "6.8.1.10/CR4", costsOneTry: "6.8.1.10/CR5", blocks: "6.8.1.10/CR6"},
	{command: decode.DisablePIN, restores: "6.8.1.11/CR10", costsOneTry: "6.8.1.11/CR11", blocks: "6.8.1.11/CR12"},
	{command: decode.EnablePIN, restores: "6.8.1.12/CR3", costsOneTry: "6.8.1.12/CR4", blocks: "6.8.1.12/CR5"},
	{command: decode.UnblockPIN, restores: "6.8.1.13/CR4", costsOneTry: "6.8.1.13/CR6", blocks: "6.8.1.13/CR7"},
}

func forEachPINCommand(requirement func(counterRequirements) rule.Rule) (list []rule.Rule) {
	for _, ids := range counterTable {
		list = append(list, requirement(ids))
	}
	return list
}

// Wrong values add up across resets, and the last one blocks the code.
func lastTryBlocks(ids counterRequirements) rule.Rule {
	return rule.Rule{
		ID:  ids.blocks,
		How: "The counter must last across resets, and at 0 each further attempt must be answered with 6983.",
		On:  pinCommands, When: rule.WellFormed, Topic: rule.OutcomeTopic,
		SilentIf: rule.AcceptedWithTriesLeft,
		Check: counterMustFollow(func(c *rule.Check, r reading) bool {
			return r.setBy(c, ids.command) && r.basis.Has(card.Failed) && (r.expected == 0 || c.Card.LastReset.Frame > r.basis.Frame)
		}),
	}
}

// The right value gives all tries back.
func rightValueRestoresTries(ids counterRequirements) rule.Rule {
	return rule.Rule{
		ID:  ids.restores,
		How: "After a right value, the counter must be back at 3, or 10 for the unblock code.",
		On:  pinCommands, When: rule.WellFormed, Topic: rule.OutcomeTopic,
		SilentIf: rule.AcceptedWithTriesLeft,
		Check: counterMustFollow(func(_ *rule.Check, r reading) bool {
			return r.basis.Did(ids.command) && (!r.presented || r.shown <= r.expected)
		}),
	}
}

// A wrong value costs one try, as its own answer or a later query shows.
func wrongValueCostsOneTry(ids counterRequirements) rule.Rule {
	return rule.Rule{
		ID:  ids.costsOneTry,
		How: "A wrong value must cost exactly one try.",
		On:  pinCommands, When: rule.WellFormed, Topic: rule.OutcomeTopic,
		SilentIf: rule.AcceptedWithTriesLeft,
		Check: counterMustFollow(func(c *rule.Check, r reading) bool {
			if r.presented {
				return c.Command == ids.command && c.Result != card.Done && r.expected > 0
			}
			return r.setBy(c, ids.command) && !r.basis.Has(card.NoData) && r.basis.Has(card.Failed)
		}),
	}
}

// reportedCounterRules judge the counts that the card reports, where no rule above names the fault.
var reportedCounterRules = []rule.Rule{
	// Unblocking gives the PIN its tries back (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR1",
		How: "After UNBLOCK PIN, the PIN's counter must be back at 3.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: counterMustFollow(func(_ *rule.Check, r reading) bool { return r.basis.Did(decode.UnblockPIN) }),
	},
	// The x of 63Cx is the number of tries left (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR8",
		How: "Each count that VERIFY PIN reports must follow from the one before.",
		On:  rule.Commands(decode.VerifyPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: counterMustFollow(func(*rule.Check, reading) bool { return true }),
	},
	// The x of 63Cx is the number of tries left to unblock (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR9",
		How: "The count that UNBLOCK PIN without data reports must follow from the one before.",
		On:  rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: counterMustFollow(func(_ *rule.Check, r reading) bool { return !r.presented }),
	},
	// A PIN has three tries (TS 102 221 clause 11.1.9).
	{
		ID:  "6.8.1.9/CR7",
		How: "The counter must never show more than 3 tries.",
		On:  pinCommands.Except(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: triesMustNotExceed(card.PINTries),
	},
	// An unblock code has ten tries (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR7",
		How: "The counter must never show more than 10 tries.",
		On:  rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: triesMustNotExceed(card.UnblockTries),
	},
	// An empty VERIFY PIN asks for the PIN's counter (TS 102 221 clause 11.1.9).
	{
		ID: "6.8.1.9/CR8", Also: []rule.ID{"6.8.1.9/CR2"},
		How: "VERIFY PIN without data must report the counter as 63Cx, or as 6983 if it is 0.",
		On:  rule.Commands(decode.VerifyPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: queryReportsCounter,
	},
	// An empty UNBLOCK PIN asks for the unblock code's counter (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR9",
		How: "UNBLOCK PIN without data must report the counter as 63Cx, or as 6983 if it is 0.",
		On:  rule.Commands(decode.UnblockPIN), When: rule.WellFormed, Topic: rule.OutcomeTopic,
		Check: queryReportsCounter,
	},
}
