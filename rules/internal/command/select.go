package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// selectRules judge whether SELECT reaches the file that it names.
var selectRules = []rule.Rule{
	// The MF can be selected from anywhere (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR8",
		How: "SELECT of 3F00, or without data, must succeed and give the MF.",
		On:  rule.Commands(decode.Select), When: rule.NamesMF, Topic: rule.OutcomeTopic,
		Check: selectMustReachFile(always),
	},
	// 7FFF names the active application (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR9",
		How: "SELECT of 7FFF must succeed and give the ADF that is active on the channel.",
		On:  rule.Commands(decode.Select), When: rule.NamesApplication, Topic: rule.OutcomeTopic,
		Check: selectMustReachFile(func(c *rule.Check) bool { return c.State.Application.Known() }),
	},
	// The whole AID selects an application (TS 102 221 clause 8.5.1.1).
	{
		ID:  "6.5.5.1.1/D1",
		How: "An application that was selected before must be selectable by its whole AID, and return that AID.",
		On:  rule.Commands(decode.Select), When: rule.ByAID, Topic: rule.OutcomeTopic,
		Check: selectMustReachFile(not(partialAID)),
	},
	// A partial AID is the start of the one that it selects (TS 102 221 clause 8.5.1.2).
	{
		ID:  "6.5.5.1.2/D1",
		How: "The application that a partial AID selects must match it.",
		On:  rule.Commands(decode.Select), When: rule.ByAID, Topic: rule.OutcomeTopic,
		Check: selectMustReachFile(partialAID),
	},
	// A standard EF has the identifier that its definition gives (TS 31.102 clause 4).
	{
		ID:  "7.1/CR3",
		How: "Tag 83 in the FCP of an EF of the file table must be the identifier that was asked for.",
		On:  rule.Commands(decode.Select), When: rule.ByID | rule.ByPath, Topic: rule.OutcomeTopic,
		Check: selectMustReachFile(func(c *rule.Check) bool { return c.Shown.Identity != card.Untested && tabledEF(c) }),
	},
	// A standard EF can be selected in its directory (TS 31.102 clause 4).
	{
		ID:  "7.1/CR1",
		How: "An EF of the file table that was found once must be found again.",
		On:  rule.Commands(decode.Select), When: rule.ByID | rule.ByPath, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.NamesTabledEF,
		Check:    selectMustReachFile(func(c *rule.Check) bool { return c.Shown.Identity != card.Differs && tabledEF(c) }),
	},
	// A path leads from the MF or the current directory to its file (TS 102 221 clause 8.4.2).
	{
		ID:  "6.5.4.2/D1",
		How: "A path to a file that is known to exist must reach it.",
		On:  rule.Commands(decode.Select), When: rule.ByPath, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.AsksForFCP,
		Check:    selectMustReachFile(always),
	},
	// An identifier reaches the files around the current directory (TS 102 221 clause 8.4.1).
	{
		ID:  "6.5.4.1/D2",
		How: "A child, the parent, a sibling DF or the directory itself, if known to exist, must be selectable by identifier.",
		On:  rule.Commands(decode.Select), When: rule.ByID, Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.AsksForFCP,
		Check:    selectMustReachFile(always),
	},
	// SELECT reaches the file that it names, and no other (TS 102 221 clause 11.1.1).
	{
		ID: "6.8.1.1/CR1", Also: []rule.ID{"6.8.1.1/CR2"},
		How: "However a file that is known to exist is named, SELECT must succeed and describe that file.",
		On:  rule.Commands(decode.Select), Topic: rule.OutcomeTopic,
		PassesIf: rule.Smooth | rule.AsksForFCP,
		Check:    selectMustReachFile(always),
	},
}

func tabledEF(c *rule.Check) bool { return c.File.Spec != nil && c.File.Spec.Structure.IsEF() }

// partialAID reports a SELECT whose AID is known to be cut short.
func partialAID(c *rule.Check) bool {
	return apdu.Method(c.P1) == apdu.ByAID && c.FCP != nil && len(c.FCP.AID) > len(c.Data)
}

func selectMustReachFile(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.File == nil || c.Obstacles != 0 || !applies(c) {
			return
		}
		switch {
		case c.Shown.Identity == card.Differs:
			c.Fail(rule.Fault{
				Message: "SELECT returns the FCP of another file", Cause: "identity",
				Expected: identityOf(c.File), Observed: identityIn(c.FCP), Evidence: []rule.Evidence{c.InDirectory()},
			})
		case c.Result == card.Done:
			c.Pass()
		case refusedWithoutCause(c):
			c.Fail(rule.Fault{
				Message: c.FileName() + " exists but cannot be selected", Cause: "refused",
				Expected: "9000", Observed: c.Answer(),
				Evidence: []rule.Evidence{rule.Seen(c.File.Exists.Origin, "%s found", c.FileName()), c.InDirectory()},
			})
		}
	}
}

func identityOf(file *card.File) string {
	if len(file.AID) > 0 {
		return fmt.Sprintf("AID %X", file.AID)
	}
	return "identifier " + file.ID.String()
}

func identityIn(description *fcp.FCP) string {
	if len(description.AID) > 0 {
		return fmt.Sprintf("AID %X", description.AID)
	}
	return "identifier " + description.ID.String()
}
