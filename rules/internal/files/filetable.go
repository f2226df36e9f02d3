package files

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// fileTableRules compare each FCP with the file's row in the file table.
func fileTableRules() []rule.Rule {
	structure := tableRule("7.1/CR4", nil, rule.GeometryTopic, "The structure in tag 82 is compared with the file table.", wrongStructure)
	return []rule.Rule{
		structure,
		tableRule("7.1/CR5", nil, rule.GeometryTopic,
			"The size of a transparent EF, or the record length, must reach the table's minimum. An optional EF may be empty. "+
				"Records longer than a fixed length give a warning.", wrongSize),
		tableRule("7.1/CR7", []rule.ID{"7.1/CR10"}, rule.SFITopic,
			"A file for which the table demands an SFI must not have an empty tag 88. "+
				"Where the issuer would choose the value, it is a warning.", missingSFI),
		tableRule("7.1/CR6", nil, rule.SFITopic,
			"The SFI, from tag 88 or else from the identifier, is compared with the file table.", wrongSFI),
		tableRule("7.1/CR9", nil, rule.SFITopic,
			"A file for which the table gives no SFI must not have one; without tag 88, it has.", surplusSFI),
		onMasterFiles(structure),
		{
			ID:      "6.5.6/D1",
			How:     "Under the MF, 7F10, 7F11 and 7F2X must be DFs, and 2F00, 2F05, 2F06 and 2FE2 EFs.",
			On:      rule.EveryFCP,
			RestsOn: rule.OnSelection,
			Topic:   rule.GeometryTopic,
			Check: func(c *rule.Check) {
				file := c.Described()
				if file == nil || file.Parent != c.Card.MF || c.FCP.Structure == fcp.UnknownStructure {
					return
				}
				reservedForDF := file.ID == 0x7F10 || file.ID == 0x7F11 || file.ID&0xFFF0 == 0x7F20
				if (reservedForDF || rule.IsMasterFile(file.Spec)) && !c.Holds(reservedForDF != c.FCP.Structure.IsEF()) {
					c.Fail(rule.Fault{
						Message:  fmt.Sprintf("the reserved identifier %s is used for another kind of file", file.ID),
						Expected: "the use that TS 102 221 clause 8.6 reserves it for", Observed: c.FCP.Structure.String(),
					})
				}
			},
		},
	}
}

// comparison holds an FCP against a row. It returns a nil fault if they agree.
type comparison func(c *rule.Check, row *spec.File) (f *rule.Fault, judged bool)

func tableRule(id rule.ID, also []rule.ID, about rule.Topic, how string, compare comparison) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: rule.EveryFCP, RestsOn: rule.OnSelection, Topic: about, Check: func(c *rule.Check) {
		row := c.RowOf(c.Described())
		if row == nil {
			return
		}
		if f, judged := compare(c, row); judged && !c.Holds(f == nil) {
			f.Evidence = append(f.Evidence, placedBy(c))
			c.Fail(*f)
		}
	}}
}

// placedBy is evidence for the directory in which the selected file was found.
func placedBy(c *rule.Check) rule.Evidence {
	if c.State.Directory.Is(c.File.Parent) {
		return c.InDirectory()
	}
	if application := &c.State.Application; application.Is(c.File.Root()) {
		return rule.Seen(application.Origin, "%s selected", application.Value().Name())
	}
	return rule.Evidence{}
}

// onMasterFiles is a rule of the file table as clause 6.10 has it, for the four EFs of the MF.
func onMasterFiles(general rule.Rule) rule.Rule {
	narrowed := general
	narrowed.ID, narrowed.Also = "6.10/D1", nil
	narrowed.Check = func(c *rule.Check) {
		if file := cmp.Or(c.Revised, c.File); file != nil && rule.IsMasterFile(file.Spec) {
			general.Check(c)
		}
	}
	return narrowed
}

func wrongStructure(c *rule.Check, row *spec.File) (*rule.Fault, bool) {
	if row.Structure == fcp.UnknownStructure || !c.FCP.Has(fcp.TagDescriptor) {
		return nil, false
	}
	if c.FCP.Structure == row.Structure {
		return nil, true
	}
	return &rule.Fault{
		Message:  fmt.Sprintf("%s has the wrong structure", c.FileName()),
		Expected: row.Structure.String(), Observed: c.FCP.Structure.String(), Caveat: c.RowCaveat(row, spec.Shape),
	}, true
}

func wrongSize(c *rule.Check, row *spec.File) (*rule.Fault, bool) {
	size, measure := c.FCP.Size, "is"
	if row.Structure.HasRecords() {
		size, measure = c.FCP.RecordLength, "has records that are"
	}
	if c.FCP.Structure != row.Structure || row.MinSize == 0 || row.Structure == fcp.BERTLV || size < 0 ||
		size == 0 && row.Structure.HasRecords() {
		return nil, false
	}
	f := &rule.Fault{Observed: fmt.Sprintf("%d bytes", size), Caveat: c.RowCaveat(row, spec.Size)}
	switch {
	case c.FCP.Size == 0 && !row.Mandatory && row.Path != spec.IMSI: // TS 31.101 clause 8.0
		return nil, true
	case size < row.MinSize:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s %s too short", c.FileName(), measure), fmt.Sprintf("at least %d bytes", row.MinSize), "short"
	case size > row.MinSize && row.FixedSize && row.Structure.HasRecords():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s %s too long", c.FileName(), measure), fmt.Sprintf("%d bytes", row.MinSize), "long"
		f.Caveat = "terminals must take the record length from the FCP"
	default:
		return nil, true
	}
	return f, true
}

// judgesSFI leaves out the files of a phone book whose SFI is whatever EF_PBR says.
func judgesSFI(c *rule.Check, row *spec.File) bool {
	return row.SFI.Stated && row.ID != 0 && row.Structure.IsEF() && c.FCP.Structure.IsEF()
}

func missingSFI(c *rule.Check, row *spec.File) (*rule.Fault, bool) {
	if !judgesSFI(c, row) || !row.SFI.Required {
		return nil, false
	}
	if value, found := c.FCP.Find(fcp.TagSFI); !found || len(value) > 0 {
		return nil, true
	}
	f := &rule.Fault{
		Message: c.FileName() + " has no SFI", Expected: "SFI " + row.SFI.Value.String(),
		Observed: rule.ObservedSFI(c.FCP), Caveat: c.RowCaveat(row, spec.ShortID),
	}
	if row.SFI.Value == fcp.NoSFI {
		f.Expected = "an SFI of the issuer's choice"
		f.Caveat = "the standard fixes no value and EF.PBR does not announce one, so no terminal can depend on it"
	}
	return f, true
}

func wrongSFI(c *rule.Check, row *spec.File) (*rule.Fault, bool) {
	const acm spec.Path = "USIM/6F39" // its SFI is only recommended (TS 31.102 clause 4.2.9)
	value, found := c.FCP.Find(fcp.TagSFI)
	if !judgesSFI(c, row) || row.SFI.Value == fcp.NoSFI || found && len(value) == 0 || row.Path == acm {
		return nil, false
	}
	if c.FCP.SFI() == row.SFI.Value {
		return nil, true
	}
	return &rule.Fault{
		Message: c.FileName() + " has the wrong SFI", Expected: "SFI " + row.SFI.Value.String(),
		Observed: rule.ObservedSFI(c.FCP), Caveat: c.RowCaveat(row, spec.ShortID),
	}, true
}

func surplusSFI(c *rule.Check, row *spec.File) (*rule.Fault, bool) {
	if !judgesSFI(c, row) || row.SFI.Allowed {
		return nil, false
	}
	if c.FCP.SFI() == fcp.NoSFI {
		return nil, true
	}
	f := &rule.Fault{
		Message: c.FileName() + " has an SFI that the standard does not give it", Expected: "an empty tag 88",
		Observed: rule.ObservedSFI(c.FCP), Caveat: c.RowCaveat(row, spec.ShortID),
	}
	if row.Path == spec.TelecomARR {
		f.Caveat = "the GSMA test profile (TS.48) gives this file an SFI too"
	}
	return f, true
}
