package command

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// sfiRules judge how a file announces its SFI, and whether that reaches it.
var sfiRules = []rule.Rule{
	// An SFI names one file of its directory (TS 102 221 clause 8.4.3).
	{
		ID:      "6.5.4.3/CR2",
		How:     "Tag 88 must be empty or hold an SFI from 1 to 30 in its top five bits, which no other file in the directory has.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.SFITopic,
		Check:   sfiIsWellFormed,
	},
	// UPDATE RECORD can name its file by SFI (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR18",
		How: howSFIWorks,
		On:  rule.Commands(decode.UpdateRecord), When: rule.NamesSFI, Topic: rule.OutcomeTopic,
		Check: sfiMustReachFile(always),
	},
	// SEARCH RECORD can name its file by SFI (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR14",
		How: howSFIWorks,
		On:  rule.Commands(decode.SearchRecord), When: rule.NamesSFI, Topic: rule.OutcomeTopic,
		Check: sfiMustReachFile(always),
	},
	// Without tag 88, the SFI follows from the identifier (TS 102 221 clause 8.4.3).
	{
		ID:  "6.5.4.3/CR4",
		How: "A file without tag 88 must be reachable by the low five bits of its identifier.",
		On:  rule.FileCommands, When: rule.NamesSFI, Topic: rule.OutcomeTopic,
		Check: sfiMustReachFile(not(announcesSFI)),
	},
	// An SFI works in each command that takes one (TS 102 221 clause 8.4.3).
	{
		ID:  "6.5.4.3/CR1",
		How: howSFIWorks,
		On:  rule.FileCommands, When: rule.NamesSFI, Topic: rule.OutcomeTopic,
		Check: sfiMustReachFile(always),
	},
	// A file answers to the SFI in its tag 88 (TS 102 221 clause 8.4.3).
	{
		ID:  "6.5.4.3/CR2",
		How: howSFIWorks,
		On:  rule.FileCommands, When: rule.NamesSFI, Topic: rule.OutcomeTopic,
		Check: sfiMustReachFile(announcesSFI),
	},
	// Some standard EFs must have a given SFI (TS 31.102 clause 4).
	{
		ID:    "7.1/CR7",
		Also:  []rule.ID{"7.1/CR10"},
		How:   "A file that exists, or is mandatory, must be reachable by the SFI that the table demands, also where the trace does not show its FCP.",
		On:    rule.FileCommands,
		When:  rule.NamesSFI,
		Topic: rule.OutcomeTopic,
		Check: requiredSFIReachesFile,
	},
	// An empty tag 88 means that the file has no SFI (TS 102 221 clause 8.4.3).
	{
		ID:    "6.5.4.3/CR3",
		How:   "The SFI that a file with an empty tag 88 would otherwise have must not read that file's content, nor take an update that fits the file.",
		On:    rule.Commands(decode.ReadBinary, decode.ReadRecord, decode.UpdateBinary, decode.UpdateRecord),
		When:  rule.NamesSFI,
		Topic: rule.OutcomeTopic,
		Check: fileWithoutSFIIsUnreachable,
	},
	// An SFI cannot stand in for a file identifier (TS 102 221 clause 8.4.3).
	{
		ID:      "6.5.4.3/CR5",
		How:     "SELECT with a single byte in place of a file identifier must be refused.",
		On:      rule.Commands(decode.Select),
		When:    rule.Obstructed,
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if method := apdu.Method(c.P1); c.Lc%2 == 1 && (method.IsPath() || method == apdu.ByID) {
				c.ExpectRefusal(func() rule.Fault { return rule.Fault{Message: "SELECT accepts one byte as a file identifier"} })
			}
		},
	},
}

const howSFIWorks = "A command by an SFI that the file's FCP has shown must not be refused without cause, be the blame put on the file, the offset or the record."

func announcesSFI(c *rule.Check) bool { return c.Description.Has(fcp.TagSFI) }

func sfiIsWellFormed(c *rule.Check) {
	value, found := c.FCP.Find(fcp.TagSFI)
	if !found || len(value) == 0 || !c.FCP.Structure.IsEF() {
		return
	}
	sfi := c.FCP.SFI()
	if sfi == fcp.NoSFI || value[0]&0x07 != 0 {
		c.Fail(rule.Fault{
			Message: "tag 88 does not hold a valid SFI", Cause: "coding",
			Expected: "one byte: 1 to 30 in the top five bits, then 000", Observed: fmt.Sprintf("tag 88 is %X", value),
		})
		return
	}
	var other *fcp.FCP
	if file := c.Described(); file != nil && file.Placed && file.Parent.FileWithSFI(sfi) != file {
		other = c.Card.Description(file.Parent.FileWithSFI(sfi))
	}
	c.Expect(other == nil || !other.Has(fcp.TagSFI), func() rule.Fault {
		holder := c.File.Parent.FileWithSFI(sfi)
		f := rule.Fault{
			Message: fmt.Sprintf("%s has the same SFI as %s", c.FileName(), holder.Name()), Cause: "not unique",
			Expected: "an SFI of its own", Observed: "SFI " + sfi.String(),
			Evidence: []rule.Evidence{rule.Seen(holder.FCP.Origin, "FCP of %s", holder.Name())}, RestsOnSelection: true,
		}
		if c.File.Spec == nil || holder.Spec == nil { // no standard file has that place
			f.UnlessMissed = "the SELECT of another directory"
		}
		return f
	})
}

// blamesSFI reports an error that a card may give when an SFI leads nowhere, or to
// another file. P1 or P2 holds the SFI; a missing NEXT record is the pointer's matter.
func blamesSFI(c *rule.Check) bool {
	switch claimed := c.Claimed(); {
	case claimed == card.NoFile || claimed == card.NoEF:
		return true
	case c.Command == decode.Increase && !meantToBeIncreased(c):
		return false
	case claimed == card.WrongStructure:
		return true
	case claimed == card.NoRecord:
		return byNumber(c) && c.Command != decode.SearchRecord
	}
	return c.Status == decode.SWFunctionNotSupported || rule.BlamesParameters(c.Status)
}

func requiredSFIReachesFile(c *rule.Check) {
	row := c.RowOf(c.File)
	if row == nil || !row.SFI.Required || c.File.FCP.Known() || c.Obstacles&^card.Denied != 0 {
		return
	}
	found := c.Card.KnownToExist(c.File)
	switch {
	case c.Result == card.Done:
		c.Pass()
	case c.Claimed() != card.NoFile && !refusesTheStart(c, row):
	case found:
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s is not found by its SFI", c.FileName()), Caveat: c.FileCaveat(c.File, spec.ShortID),
			Expected: "SFI " + c.SFI.String(), Observed: c.Answer(),
			Evidence: []rule.Evidence{rule.Seen(c.File.Exists.Origin, "%s found", c.FileName()), c.InDirectory()},
		})
	case row.Mandatory && c.Since(row.Since) == "" && fileSystemShown(c).Note != "":
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s is missing, or lacks its SFI", c.FileName()), Cause: "mandatory file",
			Expected: "the file, which is mandatory, under SFI " + c.SFI.String(), Observed: c.Answer(), Evidence: []rule.Evidence{c.InDirectory()},
			Caveat: cmp.Or(c.RowCaveat(row, spec.Presence|spec.ShortID), unfinished(c, c.File.Parent)),
		})
	}
}

// refusesTheStart reports an objection to the first bytes or record, which a mandatory file has.
func refusesTheStart(c *rule.Check, row *spec.File) bool {
	length := max(c.Lc, c.Le)
	atStart := byNumber(c) && c.P1 == 1 && (length == row.MinSize && row.FixedSize || c.AsksForAll()) ||
		row.Structure == fcp.Transparent && apdu.Offset(c.Header) == 0 && length <= row.MinSize
	return row.Mandatory && atStart && card.Fits(c.Command, row.Structure) && c.Command != decode.SearchRecord &&
		(rule.BlamesParameters(c.Status) || c.Status == decode.SWFunctionNotSupported || c.Claimed() == card.NoRecord)
}

// unfinished is the caveat for a directory that need not have all its files.
func unfinished(c *rule.Check, directory *card.File) string {
	switch state, known := directory.LifeCycle.Get(); {
	case known && !state.IsActivated() || c.Card.Personalised.Known():
		return directory.Name() + " may not be ready for use"
	case directory == c.Card.MF && !c.Card.LastActive.Value().Is(spec.USIM):
		return "no USIM was selected yet, so this may be an eUICC without a profile"
	}
	return ""
}

func sfiMustReachFile(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		switch {
		case c.Description == nil || c.Doubts&card.NoFile != 0 || !applies(c):
		case c.Result == card.Done:
			c.Pass()
		case blamesSFI(c) && refusedWithoutCause(c):
			c.Fail(rule.Fault{
				Message:  fmt.Sprintf("%s cannot reach %s by its SFI %s", c.Command, c.FileName(), c.SFI),
				Expected: "9000", Observed: c.Answer(), Caveat: leCaveat(c),
				Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "FCP of %s: %s", c.FileName(), rule.ObservedSFI(c.Description)), c.InDirectory()},
			})
		}
	}
}

func fileWithoutSFIIsUnreachable(c *rule.Check) {
	directory := c.State.Directory.Value()
	if directory == nil || c.File == nil || c.File.Placed || c.Obstacles != 0 {
		return
	}
	for _, file := range directory.Children() {
		description := c.Card.Description(file)
		wouldBe := fcp.SFI(file.ID&0x1F) == c.SFI || file.Spec != nil && file.Spec.SFI.Value == c.SFI
		switch {
		case description == nil || !wouldBe || description.SFI() != fcp.NoSFI:
		case c.Claimed() == card.NoFile:
			c.Pass()
		case c.Result != card.Done || !card.Fits(c.Command, description.Structure):
		case rule.IsWrite(c.Command) && updateCanOnlyMean(c, file, description):
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("SFI %s takes an update that fits %s, whose FCP says that it has none", c.SFI, file.Name()), File: file,
				Expected: c.InWords(decode.SWFileNotFound), Observed: c.Answer(),
				Evidence: []rule.Evidence{rule.Seen(file.FCP.Origin, "tag 88 is empty"), c.InDirectory()},
				Caveat:   "a file that the trace does not show may have that SFI",
			})
		case returnsContentOf(c, file):
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("SFI %s reads %s, whose FCP says that it has none", c.SFI, file.Name()), File: file,
				Expected: c.InWords(decode.SWFileNotFound), Observed: "the content of that file",
				Evidence: []rule.Evidence{rule.Seen(file.FCP.Origin, "tag 88 is empty")},
				Caveat:   "another file with that SFI may hold the same bytes",
			})
		}
	}
}

// returnsContentOf leaves out filler bytes, which could as well come from another file.
func returnsContentOf(c *rule.Check, file *card.File) bool {
	if !card.Distinctive(c.Response) {
		return false
	}
	if c.Command == decode.ReadBinary {
		return apdu.Offset(c.Header) == 0 && bytes.HasPrefix(file.Content.Bytes(), c.Response)
	}
	record := file.Content.Record(c.Record.Number)
	return record != nil && bytes.Equal(record.Data, c.Response)
}

// updateCanOnlyMean reports an update that fits a standard file, by an SFI that the table gives
// to no other. In a phone book, EF.PBR hands out the SFIs.
func updateCanOnlyMean(c *rule.Check, file *card.File, description *fcp.FCP) bool {
	holder := file.Parent.Spec.ChildWithSFI(c.SFI)
	if file.Spec == nil || holder != nil && holder != file.Spec || file.Parent.Spec.ChildNamed("EF.PBR") != nil {
		return false
	}
	if description.Structure.HasRecords() {
		return c.Lc == description.RecordLength
	}
	return apdu.Offset(c.Header)+c.Lc <= description.Size
}
