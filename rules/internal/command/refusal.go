package command

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// refusalRules judge with which error a card refuses a command on a file.
var refusalRules = []rule.Rule{
	// The checking error names a lack of access (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because its access condition is not met must be answered with 6982.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check:    refusal{obstacle: card.Denied, statuses: []decode.Status{decode.SWSecurityNotSatisfied}, reason: "its access condition is not met"}.hasItsStatus,
	},
	// The checking error names the lack of a current EF (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because no EF is selected must be answered with 6986.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check:    refusal{obstacle: card.NoEF, statuses: []decode.Status{decode.SWNoEFSelected}, reason: "no EF is selected", caveat: rule.OnlyByProcedure}.hasItsStatus,
	},
	// The checking error names a wrong structure (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A command that is refused only because the file has another structure must be answered with 6981.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check: refusal{
			obstacle: card.WrongStructure, statuses: []decode.Status{decode.SWWrongStructure}, reason: "the file has another structure", caveat: rule.OnlyByProcedure,
		}.hasItsStatus,
	},
	// The application error names an overflow (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR5",
		How: "A command that is refused only because the sum overflows must be answered with 9850.",
		On:  rule.FileCommands, When: rule.Obstructed, Topic: rule.OutcomeTopic,
		SilentIf: rule.WellFormed,
		Check:    refusal{obstacle: card.Overflow, statuses: []decode.Status{decode.SWMaximumReached}, reason: "the sum overflows"}.hasItsStatus,
	},
	// The checking error names a bad offset (TS 102 221 clause 10.2.1).
	{
		ID: "6.7.2.1/CR4",
		How: "A read or update that is refused only because it starts beyond the file must be answered with 6B00 or 6A86. " +
			"That is a warning, unless the card names a cause that the trace rules out.",
		On: rule.Commands(decode.ReadBinary, decode.UpdateBinary), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: badOffsetHasItsStatus,
	},
	// The checking error names a missing record (TS 102 221 clause 10.2.1).
	{
		ID:  "6.7.2.1/CR4",
		How: "A read in NEXT mode from the last record, and an update of a record beyond either end, must be answered with 6A83.",
		On:  rule.Commands(decode.ReadRecord, decode.UpdateRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Record.Mode == apdu.Next || c.Command == decode.UpdateRecord && c.Record.Mode != apdu.Current {
				missingRecord.hasItsStatus(c)
			}
		},
	},
	// A search from the current record needs one (TS 102 221 clause 10.2.1).
	{
		ID: "6.7.2.1/CR4", Refutes: true,
		How: "A search from the current record must not end in 9000 while no pointer is set.",
		On:  rule.Commands(decode.SearchRecord), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.Obstacles == card.NoRecord && c.Record.Mode == apdu.Current && c.Succeeded() {
				c.Fail(rule.Fault{
					Message: "SEARCH RECORD from the current record succeeds although there is none", Cause: "no current record",
					Expected: "an error", Observed: c.Answer(), Caveat: "only the test procedure asks for an error here",
					Evidence: []rule.Evidence{c.Selected(), rule.Seen(c.Record.Pointer.Origin, "pointer not set")},
				})
			}
		},
	},
	// The checking error names a missing file (TS 102 221 clause 10.2.1).
	{
		ID: "6.7.2.1/CR4", Refutes: true,
		How: "SELECT of a file that may not exist must succeed or be answered with 6A82, and not with an error that objects to the command.",
		On:  rule.Commands(decode.Select), When: rule.Obstructed, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if method := apdu.Method(c.P1); method != apdu.ByID && !method.IsPath() {
				return
			}
			if c.Doubts != card.NoFile || !c.DisownsCommand() || c.File == nil || c.File.IsApplication() || c.File.Root().Spec == nil {
				return
			}
			if shown := fileSystemShown(c); shown.Note != "" {
				f := c.Disowned(shown)
				f.Expected, f.Caveat = "the file, or "+c.InWords(decode.SWFileNotFound), rule.OnlyByProcedure
				c.Fail(f)
			}
		},
	},
}

// refusal is the error that a card owes when it has just one reason to refuse.
type refusal struct {
	obstacle card.Obstacle
	// statuses are equally right.
	statuses                     []decode.Status
	reason, caveat, unlessMissed string
}

var (
	missingRecord = refusal{obstacle: card.NoRecord, statuses: []decode.Status{decode.SWRecordNotFound}, reason: "the record does not exist", caveat: rule.OnlyByProcedure}
	badOffset     = refusal{
		obstacle: card.BadOffset, statuses: []decode.Status{decode.SWWrongParameters, decode.SWIncorrectP1P2},
		reason: "its offset is beyond the file", caveat: rule.OnlyByProcedure,
	}
)

func (r refusal) hasItsStatus(c *rule.Check) {
	switch {
	case c.Obstacles != r.obstacle || c.Result != card.Refused:
	case slices.Contains(r.statuses, c.Status):
		c.Pass()
	case !mayBeRefusedOtherwise(c):
		c.Fail(r.fault(c, obstacleEvidence(c)...))
	}
}

func (r refusal) fault(c *rule.Check, evidence ...rule.Evidence) rule.Fault {
	var expected []string
	for _, status := range r.statuses {
		expected = append(expected, c.InWords(status))
	}
	return rule.Fault{
		Message:  fmt.Sprintf("%s is refused with the wrong status word when %s", c.CommandName(), r.reason),
		Expected: strings.Join(expected, " or "), Observed: c.Answer(), Caveat: r.caveat, UnlessMissed: r.unlessMissed,
		Cause: c.Status.String() + " for " + r.statuses[0].String(), Evidence: evidence,
	}
}

func obstacleEvidence(c *rule.Check) []rule.Evidence {
	switch c.Obstacles {
	case card.Denied:
		return c.AccessEvidence(c.Access)
	case card.NoEF:
		return []rule.Evidence{c.Selected()}
	case card.Overflow:
		return append(newestRecord(c), c.Selected())
	case card.NoRecord:
		return addressEvidence(c)
	}
	return described(c)
}

// described is evidence for the exchange's file and its FCP.
func described(c *rule.Check) []rule.Evidence {
	evidence := []rule.Evidence{c.Selected()}
	if origin := c.File.FCP.Origin; origin.Frame != evidence[0].Frame {
		evidence = append(evidence, rule.Seen(origin, "FCP of %s", c.FileName()))
	}
	return evidence
}

// expectStatus holds a refusal to the status words that a test procedure names for its reason.
func expectStatus(c *rule.Check, reason string, evidence rule.Evidence, statuses ...decode.Status) {
	if slices.Contains(statuses, c.Status) {
		c.Pass()
	} else if listed, tabled := spec.StatusAllowed(c.Command, c.Status); listed || !tabled || c.Scope != card.UICC {
		c.Fail(refusal{statuses: slices.Clone(statuses), reason: reason, caveat: rule.OnlyByProcedure}.fault(c, evidence))
	}
}

func badOffsetHasItsStatus(c *rule.Check) {
	if c.Obstacles != card.BadOffset || rule.BlamesLength(c.Status) && apdu.Offset(c.Header) == c.Description.Size { // no bytes are left
		return
	}
	if c.Succeeded() && len(c.Response) == 0 && c.Command == decode.ReadBinary && apdu.Offset(c.Header) > c.Description.Size {
		c.Fail(rule.Fault{
			Message: "READ BINARY succeeds at an offset beyond " + c.FileName(), Cause: "offset accepted",
			Expected: c.InWords(decode.SWWrongParameters), Observed: c.Answer(), Evidence: described(c),
		})
		return
	}
	owed := badOffset
	if claimsAnotherFile(c) {
		owed.caveat, owed.unlessMissed = "", rule.OtherSelection
	}
	owed.hasItsStatus(c)
}

// claimsAnotherFile reports an error that is true only of another file than the one described.
func claimsAnotherFile(c *rule.Check) bool {
	claimed := c.Claimed()
	return claimed == card.NoFile || claimed == card.WrongStructure || claimed == card.NoRecord && !c.Structure().HasRecords()
}

// fileSystemShown is evidence that the card is a UICC with files, which a 2G SIM
// or an eUICC without a profile is not. It is empty if there is none.
func fileSystemShown(c *rule.Check) rule.Evidence {
	directory := c.State.Directory.Value()
	if !c.Card.KnownToExist(directory) || directory.Root().Spec == nil || !c.Card.GSMSession.Is(false) && !directory.FCP.Known() {
		return rule.Evidence{}
	}
	return c.InDirectory()
}

// mayBeRefusedOtherwise reports an error that may have another cause, or that
// is not even on the command's list and so a finding already.
func mayBeRefusedOtherwise(c *rule.Check) bool {
	listed, _ := spec.StatusAllowed(c.Command, c.Status)
	switch {
	case !listed || c.Status == decode.SWExecutionError || c.Status == decode.SWConditionsNotSatisfied || c.Status == decode.SWSecureChannelNotSatisfied:
		return true
	case c.Status == decode.SWUnknownInstruction || c.Status == decode.SWUnknownClass: // a card without the command does not look at the file
		return true
	case c.Command == decode.Increase && c.Access.Condition.Kind == fcp.Never: // any error will do (6.8.1.8/CR7)
		return true
	case c.Command == decode.Increase && c.Doubts&card.Denied != 0 && c.Claimed() == card.WrongStructure: // the rule may be such a one
		return true
	case c.Command == decode.SearchRecord && apdu.ReadSearch(c.Exchange).Start == apdu.NoMode: // a proprietary search
		return true
	case rule.BlamesLength(c.Status) && c.Obstacles&(card.NoEF|card.WrongStructure) != 0: // no length is right then
		return true
	case c.Obstacles == card.NoEF:
		return false
	case c.Status == decode.SWNotAllowed: // it names no cause, and only a deactivated file leaves the choice free
		return c.Doubts&card.Deactivated != 0 && (c.Description != nil || !selectedWithoutWarning(c))
	case c.Claimed() == card.Denied:
		return c.Doubts&card.Denied != 0
	case c.Claimed() == card.Overflow:
		return c.Doubts&^card.Denied != 0
	}
	return c.Doubts&^(card.Denied|card.Overflow|idleDoubts(c)) != 0
}

// idleDoubts are those that cannot explain the refusal at hand: Le 00 is right for
// any file (TS 102 221 clause 10.1.6), and one that starts beyond the end has no right Le.
func idleDoubts(c *rule.Check) card.Obstacle {
	read := c.Command == decode.ReadBinary || c.Command == decode.ReadRecord
	namesLength := rule.BlamesLength(c.Status) && c.Status != decode.SWWrongLength // as 6Cxx would
	if c.Obstacles == card.BadOffset && !c.Extended || read && c.Description != nil && c.AsksForAll() && !namesLength {
		return card.WrongLength
	}
	return 0
}

// selectedWithoutWarning reports a current EF whose SELECT did not call it deactivated.
func selectedWithoutWarning(c *rule.Check) bool {
	selected := c.State.EF.Origin
	return c.SFI == fcp.NoSFI && c.File == c.State.EF.Value() && selected.Did(decode.Select) && c.Card.Fresh(selected) &&
		!c.File.LifeCycle.Value().IsDeactivated()
}

// refusedWithoutCause reports an unfounded refusal, unless its status word is
// not even on the command's list, which is then the one finding.
func refusedWithoutCause(c *rule.Check) bool {
	if !c.UnfoundedDespite(idleDoubts(c)) {
		return false
	}
	listed, _ := spec.StatusAllowed(c.Command, c.Status)
	return listed
}

// addressRefused reports a refusal without cause that no rule on access or selection speaks of.
func addressRefused(c *rule.Check) bool {
	return (c.Claimed()&^card.NoRecord == 0 || c.SFI == fcp.NoSFI && claimsAnotherFile(c)) && refusedWithoutCause(c)
}

// otherSelection is the UnlessMissed of a refusal that may be right for another file.
func otherSelection(c *rule.Check) string {
	if c.Claimed()&^card.NoRecord != 0 || claimsAnotherFile(c) {
		return rule.OtherSelection
	}
	return ""
}

// leCaveat is for a read with Le 00 whose error may be meant for its length.
func leCaveat(c *rule.Check) string {
	if idleDoubts(c) != 0 && (rule.BlamesLength(c.Status) || c.Command == decode.ReadBinary && rule.BlamesParameters(c.Status)) {
		return "some cards treat Le 00 like any Le that is too large, for which an error will do"
	}
	return ""
}
