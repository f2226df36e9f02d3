package rule

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// What several subjects need to know of the file at hand.

// Described returns the file whose FCP is in the answer, or nil if the trace does not tell.
func (c *Check) Described() *card.File {
	if c.Shown.Identity == card.Differs {
		return nil
	}
	return c.File
}

// FileKind tells the three forms of FCP apart.
type FileKind string

// The kinds of file.
const (
	DirectoryKind   FileKind = "the MF or a DF"
	ApplicationKind FileKind = "an ADF"
	ElementaryKind  FileKind = "an EF"
)

// FileKind goes by the FCP, and by the file where the FCP does not tell.
func (c *Check) FileKind() FileKind {
	structure := fcp.UnknownStructure
	if c.FCP != nil {
		structure = c.FCP.Structure
	}
	if structure == fcp.UnknownStructure && c.File != nil {
		structure = c.File.Structure()
	}
	isFile := c.File != nil && c.Shown.Identity != card.Differs
	switch {
	case structure.IsEF() || structure == fcp.UnknownStructure && (c.FCP == nil || !c.FCP.Has(fcp.TagPINStatus)):
		return ElementaryKind
	case isFile && c.File.IsApplication():
		return ApplicationKind
	case c.FCP != nil && len(c.FCP.AID) > 0 && c.FCP.ID != fcp.MF && (!isFile || !c.File.Placed):
		return ApplicationKind
	}
	return DirectoryKind
}

// RowOf returns a file's row, unless the declared release does not have the file yet.
func (c *Check) RowOf(file *card.File) *spec.File {
	if file == nil || file.Spec == nil || c.Release.Before(file.Spec.Since) {
		return nil
	}
	return file.Spec
}

// RowCaveat says why a departure from an aspect of a row is not a proven fault.
func (c *Check) RowCaveat(row *spec.File, aspect spec.Aspect) string {
	switch settled := row.SettledIn(aspect); {
	case row.Authority == spec.FromGSM:
		return "the table for this file is in TS 51.011, which does not bind a USIM"
	case row.Authority == spec.Secondary:
		return "the table for this file comes from a secondary source"
	case settled > c.Release:
		return "the standard's value may have been another before " + settled.String()
	}
	return ""
}

// FileCaveat is RowCaveat for a file that the card has. Before the release that
// made an identifier standard, an issuer was free to use it for a file of its own.
func (c *Check) FileCaveat(file *card.File, aspect spec.Aspect) string {
	if caveat := c.RowCaveat(file.Spec, aspect); caveat != "" || c.Since(file.Spec.Since) == "" || c.isTheStandardFile(file) {
		return caveat
	}
	return fmt.Sprintf("%s is a standard file only from %s on; declare the card's release with --release", file.ID, file.Spec.Since)
}

// IsStandard reports whether a file is the one that the table has under its identifier, and no issuer's own.
func (c *Check) IsStandard(file *card.File) bool {
	return c.RowOf(file) != nil && (c.Since(file.Spec.Since) == "" || c.isTheStandardFile(file))
}

// isTheStandardFile looks for a sign beyond the identifier: a directory or a
// neighbour that is as new, the file's service, its SFI, or its structure and size together.
func (c *Check) isTheStandardFile(file *card.File) bool {
	row, description := file.Spec, file.FCP.Value()
	if file == c.File && c.FCP != nil {
		description = c.FCP
	}
	_, serviceOn := row.RequiredWith.MetBy(func(service spec.Service) (on, known bool) {
		available, _ := c.Card.Service(c.USIMOf(file), service)
		return available == card.Yes, available != card.Unknown
	})
	switch {
	case row.Parent != nil && row.Parent.Since > spec.OldestAssumed, serviceOn, hasNeighbourAsNew(file):
		return true
	case description == nil:
		return file == c.File && c.SFI != fcp.NoSFI
	case row.SFI.Value != fcp.NoSFI && description.SFI() == row.SFI.Value:
		return true
	case description.Structure != row.Structure || row.MinSize == 0:
		return false
	case row.Structure.HasRecords():
		return description.RecordLength >= row.MinSize
	}
	return description.Size >= row.MinSize
}

func hasNeighbourAsNew(file *card.File) bool {
	return file.Parent != nil && slices.ContainsFunc(file.Parent.Children(), func(other *card.File) bool {
		description := other.FCP.Value()
		return other != file && other.Spec != nil && other.Spec.Since >= file.Spec.Since && description != nil && description.Structure == other.Spec.Structure
	})
}

// IsMasterFile reports the EFs that TS 102 221 clause 13 puts in the MF.
func IsMasterFile(row *spec.File) bool {
	return row != nil && (row.Path == spec.DIR || row.Path == spec.ICCID || row.Path == spec.PL || row.Path == spec.MasterARR)
}

// USIMOf returns the USIM whose service table bears on a file, or nil.
func (c *Check) USIMOf(file *card.File) (usim *card.File) {
	if root := file.Root(); root != c.Card.MF {
		return root
	}
	for _, application := range c.Card.Applications {
		if application.Is(spec.USIM) && application.Exists.Is(true) {
			if usim != nil {
				return nil
			}
			usim = application
		}
	}
	return usim
}

// InTelecom reports DF_TELECOM and the directories below it.
func InTelecom(directory *card.File) bool {
	for ; directory != nil; directory = directory.Parent {
		if directory.Is(spec.Telecom) {
			return true
		}
	}
	return false
}

// HiddenOnPurpose reports the one file that a card may have to keep from the
// terminal whatever the table says (TS 31.102 clause 4.4.11.8).
func HiddenOnPurpose(file *card.File, operation fcp.Operation) bool {
	return operation == fcp.Read && file.Is("USIM/5FC0/4F07")
}

// IsFirstRead reports a read that shows a part of the file as it was issued.
func (c *Check) IsFirstRead() bool {
	// A write to a file that the trace does not identify may have been to this one.
	hiddenWrite := c.Card.Reconfigured.Command == decode.UpdateBinary || c.Card.Reconfigured.Command == decode.UpdateRecord
	if !c.Whole() || len(c.Response) == 0 || c.File.Updated || hiddenWrite || c.Obstacles&(card.Malformed|card.WrongStructure) != 0 {
		return false
	}
	if c.Command == decode.ReadRecord {
		return c.File.Content.SeenRecord(c.Record.Number) == nil
	}
	offset := apdu.Offset(c.Header)
	return c.File.Content.RunAt(offset) == nil || c.File.Content.RunAt(offset+len(c.Response)-1) == nil
}

// ShownSelection returns the fact about the channel that the exchange tests.
func (c *Check) ShownSelection() (*card.Fact[*card.File], card.Agreement) {
	switch {
	case c.Shown.Application != card.Untested:
		return &c.State.Application, c.Shown.Application
	case c.Shown.Directory != card.Untested:
		return &c.State.Directory, c.Shown.Directory
	}
	return &c.State.EF, c.Shown.EF
}
