package card

import (
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/payload/content"
)

// namePhoneBook ties the files that EF_PBR lists to their rows of the file
// table. Their identifier stays in the name, since a phone book has several of a kind.
func (c *Card) namePhoneBook(pbr *File) {
	if record := pbr.Content.SeenRecord(c.step.Record.Number); record != nil {
		NamePhoneBook(pbr, record.Data, c.child)
	}
}

// NamePhoneBook names the files that child gives for a record of EF_PBR.
func NamePhoneBook(pbr *File, record []byte, child func(directory *File, id fcp.FID) *File) {
	for kind, id := range content.PhoneBookFiles(record) {
		if row := pbr.Parent.Spec.ChildNamed(kind); row != nil {
			if file := child(pbr.Parent, id); file.Spec == nil {
				file.Spec, file.name, file.path = row, row.Name+"."+file.ID.String(), ""
			}
		}
	}
}

// Beside returns the file of a kind, such as "EF.EXT1", to which this one's records
// point: that of its directory or, in a phone book, of its record in EF_PBR.
func (f *File) Beside(kind string) *File {
	if f.Parent == nil {
		return nil
	}
	if row := f.Parent.Spec.ChildNamed(kind); row == nil || row.ID != 0 {
		return f.Parent.findRow(row)
	}
	pbr := f.Parent.findRow(f.Parent.Spec.ChildNamed("EF.PBR"))
	if pbr == nil {
		return nil
	}
	for _, record := range pbr.Content.Records() {
		var found *File
		listed := false
		for other, id := range content.PhoneBookFiles(record.Data) {
			if listed = listed || id == f.ID; other == kind {
				found = f.Parent.Child(id)
			}
		}
		if listed {
			return found
		}
	}
	return nil
}
