package content

import (
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// proof is how well the trace shows that some bytes are those of the standard file that was selected.
type proof uint8

const (
	proved proof = iota
	unproved
	// disproved: the card is at fault, which a conformance rule reports, or a SELECT is missing.
	disproved
)

// longRead is the least that a terminal takes at once of a file that it reads in parts.
const longRead = 128

// mayMissSelect reports an input on which another file can be selected out of view.
func mayMissSelect(c *rule.Check) bool { return c.Sight.MayDrop || !c.Sight.AllTraffic }

// prove also sets the size of the access. known is the piece that it touches, and changed whether it contradicts that.
func prove(c *rule.Check, f *file, a *access, known *piece, changed bool) proof {
	row, shape := f.Spec, shapeOf(c)
	isRecord := f.structure.HasRecords()
	if a.size = max(shape.Size, 0); isRecord {
		a.size = shape.RecordLength
	}
	switch {
	case c.Obstacles&(card.Malformed|card.WrongStructure) != 0, c.Shown.EF == card.Differs, !card.Fits(c.Command, f.structure),
		c.Shown.Data == card.Differs, c.Shown.Pointer == card.Differs, a.size > 0 && a.end() > a.size, f.isSuspect(c):
		return disproved
	case shape.Structure != fcp.UnknownStructure && shape.Structure.HasRecords() != isRecord, !isStandard(c),
		a.size > 0 && a.size < row.MinSize, isRecord && a.size == 0 && len(a.data) < row.MinSize,
		f.LifeCycle.Value().IsDeactivated():
		return unproved
	case mayMissSelect(c):
		return proveSelection(c, f, a, known, changed)
	}
	return proved
}

// proveSelection looks for signs that the bytes belong to a file whose SELECT was lost.
func proveSelection(c *rule.Check, f *file, a *access, known *piece, changed bool) proof {
	row, bySFI := f.Spec, c.SFI != fcp.NoSFI
	usedBefore, isRecord := !bySFI && f.used >= c.State.EF.Frame, f.structure.HasRecords()
	switch {
	case changed && usedBefore && known.origin.Frame >= c.State.EF.Frame,
		!bySFI && c.Card.LeftOpen.Known() && a.size != len(a.data),
		isRecord && a.size > 0 && len(a.data) != a.size,
		a.size == 0 && (row.FixedSize && a.end() > row.MinSize || isRecord && f.hasRecordUnlike(a)):
		return disproved
	case isRecord || bySFI || a.end() == a.size || a.size > 0 && len(a.data) >= longRead:
		return proved
	case a.size > 0 && (!a.writes || a.offset == 0): // it could be the whole of a smaller file
		return unproved
	case a.writes && usedBefore && (known == nil || len(known.data) != len(a.data)):
		return unproved
	}
	return proved
}

// isStandard doubts the files of later releases, whose identifiers issuers have used for files of their own.
func isStandard(c *rule.Check) bool {
	const settled spec.Release = 8
	row := c.RowOf(c.File)
	if row == nil || row.Since <= settled || row.Parent.Since > spec.OldestAssumed {
		return row != nil
	}
	return c.IsStandard(c.File) && !isSwitchedOff(c, c.File)
}

// isSuspect reports that something has not fitted the file since it was selected.
func (f *file) isSuspect(c *rule.Check) bool {
	return f.misfit > 0 && c.SFI == fcp.NoSFI && f.misfit >= c.State.EF.Frame
}

func (f *file) hasRecordUnlike(a *access) bool {
	for _, record := range f.records {
		if record != nil {
			return len(record.data) != len(a.data)
		}
	}
	return false
}

// shapeOf is the file's latest description in this profile, however old: files hardly ever change their size.
func shapeOf(c *rule.Check) fcp.FCP {
	if description, known := c.File.FCP.Get(); known && c.File.FCP.Frame >= c.Card.ProfileStart {
		return *description
	}
	if c.File.GSM != nil {
		return c.File.GSM.Shape()
	}
	return fcp.FCP{}
}

// shownStructure is for the files of DF.GSM, of which the table has only the names.
func shownStructure(c *rule.Check) fcp.Structure {
	switch described := shapeOf(c).Structure; {
	case described != fcp.UnknownStructure:
		return described
	case card.Fits(c.Command, fcp.Transparent):
		return fcp.Transparent
	}
	return fcp.LinearFixed
}

// isSwitchedOff reports a file that EF.UST tells the terminal to leave alone.
func isSwitchedOff(c *rule.Check, f *card.File) bool {
	anyOff := false
	_, needed := f.Spec.RequiredWith.MetBy(func(service spec.Service) (on, known bool) {
		available, _ := c.Card.Service(f.Root(), service)
		anyOff = anyOff || available == card.No
		return available != card.No, true
	})
	return anyOff && !needed
}
