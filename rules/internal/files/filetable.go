package files

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howStructure = "The structure in tag 82 is compared with the file table."

// fileTableRules compare each FCP with the file's row in the file table.
var fileTableRules = []rule.Rule{
	// A standard EF has the standard structure (TS 31.102 clause 4).
	{
		ID: "7.1/CR4", How: howStructure,
		On: rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.GeometryTopic,
		Check: againstRow(structureFitsRow),
	},
	// A standard EF is large enough (TS 31.102 clause 4).
	{
		ID: "7.1/CR5",
		How: "The size of a transparent EF, or the record length, must reach the table's minimum. An optional EF may be empty. " +
			"Records longer than a fixed length give a warning.",
		On: rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.GeometryTopic,
		Check: againstRow(sizeFitsRow),
	},
	// An EF that must have an SFI has one (TS 31.102 clause 4).
	{
		ID: "7.1/CR7", Also: []rule.ID{"7.1/CR10"},
		How: "A file for which the table demands an SFI must not have an empty tag 88. " +
			"Where the issuer would choose the value, it is a warning.",
		On: rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.SFITopic,
		Check: againstRow(hasRequiredSFI),
	},
	// The SFI of a standard EF is the standard one (TS 31.102 clause 4).
	{
		ID:  "7.1/CR6",
		How: "The SFI, from tag 88 or else from the identifier, is compared with the file table.",
		On:  rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.SFITopic,
		Check: againstRow(sfiFitsRow),
	},
	// An EF that is given no SFI has none (TS 31.102 clause 4).
	{
		ID:  "7.1/CR9",
		How: "A file for which the table gives no SFI must not have one; without tag 88, it has.",
		On:  rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.SFITopic,
		Check: againstRow(hasNoSurplusSFI),
	},
	// The EFs of the MF have the standard structure (TS 102 221 clause 13).
	{
		ID: "6.10/D1", How: howStructure,
		On: rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.GeometryTopic,
		Check: onMasterFiles(againstRow(structureFitsRow)),
	},
	// A reserved identifier is used as reserved (TS 102 221 clause 8.6).
	{
		ID:  "6.5.6/D1",
		How: "Under the MF, 7F10, 7F11 and 7F2X must be DFs, and 2F00, 2F05, 2F06 and 2FE2 EFs.",
		On:  rule.EveryFCP, RestsOn: rule.OnSelection, Topic: rule.GeometryTopic,
		Check: reservedIDKeepsItsKind,
	},
}

// againstRow runs a check on the FCP of a file that the table has.
func againstRow(judge func(c *rule.Check, row *spec.File)) func(*rule.Check) {
	return func(c *rule.Check) {
		if row := c.RowOf(c.Described()); row != nil {
			judge(c, row)
		}
	}
}

// onMasterFiles narrows a check to the four EFs of the MF.
func onMasterFiles(judge func(*rule.Check)) func(*rule.Check) {
	return func(c *rule.Check) {
		if file := cmp.Or(c.Revised, c.File); file != nil && rule.IsMasterFile(file.Spec) {
			judge(c)
		}
	}
}

// placedBy is evidence for the directory in which the selected file was found.
func placedBy(c *rule.Check) []rule.Evidence {
	var placed rule.Evidence
	if c.State.Directory.Is(c.File.Parent) {
		placed = c.InDirectory()
	} else if application := &c.State.Application; application.Is(c.File.Root()) {
		placed = rule.Seen(application.Origin, "%s selected", application.Value().Name())
	}
	return []rule.Evidence{placed}
}

func structureFitsRow(c *rule.Check, row *spec.File) {
	if row.Structure == fcp.UnknownStructure || !c.FCP.Has(fcp.TagDescriptor) {
		return
	}
	c.Expect(c.FCP.Structure == row.Structure, func() rule.Fault {
		return rule.Fault{
			Message: c.FileName() + " has the wrong structure", Expected: row.Structure.String(), Observed: c.FCP.Structure.String(),
			Cause: c.FCP.Structure.String(), Caveat: c.FileCaveat(c.File, spec.Shape), Evidence: placedBy(c),
		}
	})
}

func sizeFitsRow(c *rule.Check, row *spec.File) {
	size, measure := c.FCP.Size, "is"
	if row.Structure.HasRecords() {
		size, measure = c.FCP.RecordLength, "has records that are"
	}
	if c.FCP.Structure != row.Structure || row.MinSize == 0 || row.Structure == fcp.BERTLV || size < 0 ||
		size == 0 && row.Structure.HasRecords() {
		return
	}
	switch {
	case c.FCP.Size == 0 && !row.Mandatory && row.Path != spec.IMSI: // TS 31.101 clause 8.0
		c.Pass()
	case size < row.MinSize:
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s %s too short", c.FileName(), measure), Cause: "short",
			Expected: fmt.Sprintf("at least %d bytes", row.MinSize), Observed: fmt.Sprintf("%d bytes", size),
			Caveat: c.FileCaveat(c.File, spec.Size), Evidence: placedBy(c),
		})
	case size > row.MinSize && row.FixedSize && row.Structure.HasRecords():
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("%s %s too long", c.FileName(), measure), Cause: "long",
			Expected: fmt.Sprintf("%d bytes", row.MinSize), Observed: fmt.Sprintf("%d bytes", size),
			Caveat: "terminals must take the record length from the FCP", Evidence: placedBy(c),
		})
	default:
		c.Pass()
	}
}

// judgesSFI leaves out the files of a phone book whose SFI is whatever EF_PBR says.
func judgesSFI(c *rule.Check, row *spec.File) bool {
	return row.SFI.Stated && row.ID != 0 && row.Structure.IsEF() && c.FCP.Structure.IsEF()
}

// disclaimsSFI reports an empty tag 88.
func disclaimsSFI(description *fcp.FCP) bool {
	value, found := description.Find(fcp.TagSFI)
	return found && len(value) == 0
}

func sfiFault(c *rule.Check, what, expected string) rule.Fault {
	return rule.Fault{
		Message: c.FileName() + " " + what, Expected: expected, Observed: rule.ObservedSFI(c.FCP),
		Caveat: c.FileCaveat(c.File, spec.ShortID), Evidence: placedBy(c),
	}
}

func hasRequiredSFI(c *rule.Check, row *spec.File) {
	if !judgesSFI(c, row) || !row.SFI.Required {
		return
	}
	c.Expect(!disclaimsSFI(c.FCP), func() rule.Fault {
		f := sfiFault(c, "has no SFI", "SFI "+row.SFI.Value.String())
		if row.SFI.Value == fcp.NoSFI {
			f.Expected = "an SFI of the issuer's choice"
			f.Caveat = "the standard fixes no value and EF.PBR does not announce one, so no terminal can depend on it"
		}
		return f
	})
}

func sfiFitsRow(c *rule.Check, row *spec.File) {
	const acm spec.Path = "USIM/6F39" // its SFI is only recommended (TS 31.102 clause 4.2.9)
	if !judgesSFI(c, row) || row.SFI.Value == fcp.NoSFI || disclaimsSFI(c.FCP) || row.Path == acm {
		return
	}
	c.Expect(c.FCP.SFI() == row.SFI.Value, func() rule.Fault {
		f := sfiFault(c, "has the wrong SFI", "SFI "+row.SFI.Value.String())
		f.Cause = "SFI " + c.FCP.SFI().String()
		return f
	})
}

func hasNoSurplusSFI(c *rule.Check, row *spec.File) {
	if !judgesSFI(c, row) || row.SFI.Allowed {
		return
	}
	c.Expect(c.FCP.SFI() == fcp.NoSFI, func() rule.Fault {
		f := sfiFault(c, "has an SFI that the standard does not give it", "an empty tag 88")
		if row.Path == spec.TelecomARR {
			f.Caveat = "the GSMA test profile (TS.48) gives this file an SFI too"
		}
		return f
	})
}

func reservedIDKeepsItsKind(c *rule.Check) {
	file := c.Described()
	if file == nil || file.Parent != c.Card.MF || c.FCP.Structure == fcp.UnknownStructure {
		return
	}
	reservedForDF := file.ID == 0x7F10 || file.ID == 0x7F11 || file.ID&0xFFF0 == 0x7F20
	if !reservedForDF && !rule.IsMasterFile(file.Spec) {
		return
	}
	c.Expect(reservedForDF != c.FCP.Structure.IsEF(), func() rule.Fault {
		return rule.Fault{
			Message:  fmt.Sprintf("the reserved identifier %s is used for another kind of file", file.ID),
			Expected: "the use that TS 102 221 clause 8.6 reserves it for", Observed: c.FCP.Structure.String(),
		}
	})
}
