package rules

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// fileTableRules compare each FCP with the file's row in the file table.
func fileTableRules() []rule {
	structure := tableRule("7.1/CR4", nil, geometryTopic, "The structure in tag 82 is compared with the file table.", wrongStructure)
	return []rule{
		structure,
		tableRule("7.1/CR5", nil, geometryTopic,
			"The size of a transparent EF, or the record length, must reach the table's minimum. An optional EF may be empty. "+
				"Records longer than a fixed length give a warning.", wrongSize),
		tableRule("7.1/CR7", []ID{"7.1/CR10"}, sfiTopic,
			"A file for which the table demands an SFI must not have an empty tag 88. "+
				"Where the issuer would choose the value, it is a warning.", missingSFI),
		tableRule("7.1/CR6", nil, sfiTopic,
			"The SFI, from tag 88 or else from the identifier, is compared with the file table.", wrongSFI),
		tableRule("7.1/CR9", nil, sfiTopic,
			"A file for which the table gives no SFI must not have one; without tag 88, it has.", surplusSFI),
		onMasterFiles(structure),
		{
			ID:      "6.5.6/D1",
			How:     "Under the MF, 7F10, 7F11 and 7F2X must be DFs, and 2F00, 2F05, 2F06 and 2FE2 EFs.",
			On:      everyFCP,
			RestsOn: onSelection,
			Topic:   geometryTopic,
			Check: func(c *check) {
				file := c.described()
				if file == nil || file.Parent != c.Card.MF || c.FCP.Structure == fcp.UnknownStructure {
					return
				}
				reservedForDF := file.ID == 0x7F10 || file.ID == 0x7F11 || file.ID&0xFFF0 == 0x7F20
				if (reservedForDF || isMasterFile(file.Spec)) && !c.holds(reservedForDF != c.FCP.Structure.IsEF()) {
					c.fail(fault{
						Message:  fmt.Sprintf("the reserved identifier %s is used for another kind of file", file.ID),
						Expected: "the use that TS 102 221 clause 8.6 reserves it for", Observed: c.FCP.Structure.String(),
					})
				}
			},
		},
	}
}

// comparison holds an FCP against a row. It returns a nil fault if they agree.
type comparison func(c *check, row *spec.File) (f *fault, judged bool)

func tableRule(id ID, also []ID, about topic, how string, compare comparison) rule {
	return rule{ID: id, Also: also, How: how, On: everyFCP, RestsOn: onSelection, Topic: about, Check: func(c *check) {
		row := c.rowOf(c.described())
		if row == nil {
			return
		}
		if f, judged := compare(c, row); judged && !c.holds(f == nil) {
			f.Evidence = append(f.Evidence, c.placedBy())
			c.fail(*f)
		}
	}}
}

// placedBy is evidence for the directory in which the selected file was found.
func (c *check) placedBy() Evidence {
	if c.State.Directory.Is(c.File.Parent) {
		return c.inDirectory()
	}
	if application := &c.State.Application; application.Is(c.File.Root()) {
		return seen(application.Origin, "%s selected", application.Value().Name())
	}
	return Evidence{}
}

// rowOf returns a file's row, unless the declared release does not have the file yet.
func (c *check) rowOf(file *card.File) *spec.File {
	if file == nil || file.Spec == nil || c.release().Before(file.Spec.Since) {
		return nil
	}
	return file.Spec
}

// rowCaveat says why a departure from an aspect of a row is not a proven fault.
func (c *check) rowCaveat(row *spec.File, aspect spec.Aspect) string {
	switch settled := row.SettledIn(aspect); {
	case row.Authority == spec.FromGSM:
		return "the table for this file is in TS 51.011, which does not bind a USIM"
	case row.Authority == spec.Secondary:
		return "the table for this file comes from a secondary source"
	case settled > c.release():
		return "the standard's value may have been another before " + settled.String()
	}
	return ""
}

func isMasterFile(row *spec.File) bool {
	return row != nil && (row.Path == spec.DIR || row.Path == spec.ICCID || row.Path == spec.PL || row.Path == spec.MasterARR)
}

// onMasterFiles is a rule of the file table as clause 6.10 has it, for the four EFs of the MF.
func onMasterFiles(general rule) rule {
	narrowed := general
	narrowed.ID, narrowed.Also = "6.10/D1", nil
	narrowed.Check = func(c *check) {
		if file := cmp.Or(c.Revised, c.File); file != nil && isMasterFile(file.Spec) {
			general.Check(c)
		}
	}
	return narrowed
}

func wrongStructure(c *check, row *spec.File) (*fault, bool) {
	if row.Structure == fcp.UnknownStructure || !c.FCP.Has(fcp.TagDescriptor) {
		return nil, false
	}
	if c.FCP.Structure == row.Structure {
		return nil, true
	}
	return &fault{
		Message:  fmt.Sprintf("%s has the wrong structure", c.fileName()),
		Expected: row.Structure.String(), Observed: c.FCP.Structure.String(), Caveat: c.rowCaveat(row, spec.Shape),
	}, true
}

func wrongSize(c *check, row *spec.File) (*fault, bool) {
	size, measure := c.FCP.Size, "is"
	if row.Structure.HasRecords() {
		size, measure = c.FCP.RecordLength, "has records that are"
	}
	if c.FCP.Structure != row.Structure || row.MinSize == 0 || row.Structure == fcp.BERTLV || size < 0 ||
		size == 0 && row.Structure.HasRecords() {
		return nil, false
	}
	f := &fault{Observed: fmt.Sprintf("%d bytes", size), Caveat: c.rowCaveat(row, spec.Size)}
	switch {
	case c.FCP.Size == 0 && !row.Mandatory && row.Path != spec.IMSI: // TS 31.101 clause 8.0
		return nil, true
	case size < row.MinSize:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s %s too short", c.fileName(), measure), fmt.Sprintf("at least %d bytes", row.MinSize), "short"
	case size > row.MinSize && row.FixedSize && row.Structure.HasRecords():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s %s too long", c.fileName(), measure), fmt.Sprintf("%d bytes", row.MinSize), "long"
		f.Caveat = "terminals must take the record length from the FCP"
	default:
		return nil, true
	}
	return f, true
}

// judgesSFI leaves out the files of a phone book whose SFI is whatever EF_PBR says.
func judgesSFI(c *check, row *spec.File) bool {
	return row.SFI.Stated && row.ID != 0 && row.Structure.IsEF() && c.FCP.Structure.IsEF()
}

func observedSFI(description *fcp.FCP) string {
	switch value, found := description.Find(fcp.TagSFI); {
	case !found:
		return fmt.Sprintf("no tag 88, which makes it %02X", uint16(description.ID&0x1F))
	case len(value) == 0:
		return "tag 88 is empty"
	}
	return "SFI " + description.SFI().String()
}

func missingSFI(c *check, row *spec.File) (*fault, bool) {
	if !judgesSFI(c, row) || !row.SFI.Required {
		return nil, false
	}
	if value, found := c.FCP.Find(fcp.TagSFI); !found || len(value) > 0 {
		return nil, true
	}
	f := &fault{
		Message: c.fileName() + " has no SFI", Expected: "SFI " + row.SFI.Value.String(),
		Observed: observedSFI(c.FCP), Caveat: c.rowCaveat(row, spec.ShortID),
	}
	if row.SFI.Value == fcp.NoSFI {
		f.Expected = "an SFI of the issuer's choice"
		f.Caveat = "the standard fixes no value and EF.PBR does not announce one, so no terminal can depend on it"
	}
	return f, true
}

func wrongSFI(c *check, row *spec.File) (*fault, bool) {
	const acm spec.Path = "USIM/6F39" // its SFI is only recommended (TS 31.102 clause 4.2.9)
	value, found := c.FCP.Find(fcp.TagSFI)
	if !judgesSFI(c, row) || row.SFI.Value == fcp.NoSFI || found && len(value) == 0 || row.Path == acm {
		return nil, false
	}
	if c.FCP.SFI() == row.SFI.Value {
		return nil, true
	}
	return &fault{
		Message: c.fileName() + " has the wrong SFI", Expected: "SFI " + row.SFI.Value.String(),
		Observed: observedSFI(c.FCP), Caveat: c.rowCaveat(row, spec.ShortID),
	}, true
}

func surplusSFI(c *check, row *spec.File) (*fault, bool) {
	if !judgesSFI(c, row) || row.SFI.Allowed {
		return nil, false
	}
	if c.FCP.SFI() == fcp.NoSFI {
		return nil, true
	}
	f := &fault{
		Message: c.fileName() + " has an SFI that the standard does not give it", Expected: "an empty tag 88",
		Observed: observedSFI(c.FCP), Caveat: c.rowCaveat(row, spec.ShortID),
	}
	if row.Path == spec.TelecomARR {
		f.Caveat = "the GSMA test profile (TS.48) gives this file an SFI too"
	}
	return f, true
}
