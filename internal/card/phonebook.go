package card

import (
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// phoneBookFiles are the tags of EF_PBR (TS 31.102 clause 4.4.2.1).
var phoneBookFiles = map[tlv.Tag]string{
	0xC0: "EF.ADN", 0xC1: "EF.IAP", 0xC2: "EF.EXT1", 0xC3: "EF.SNE", 0xC4: "EF.ANR", 0xC5: "EF.PBC",
	0xC6: "EF.GRP", 0xC7: "EF.AAS", 0xC8: "EF.GAS", 0xC9: "EF.UID", 0xCA: "EF.EMAIL", 0xCB: "EF.CCP1",
	0xCC: "EF.PURI",
}

// namePhoneBook ties the files that EF_PBR lists to their rows of the file
// table. Their identifier stays in the name, since a phone book has several of a kind.
func (c *Card) namePhoneBook(pbr *File) {
	if record := pbr.Content.SeenRecord(c.step.Record.Number); record != nil {
		NamePhoneBook(pbr, record.Data, c.child)
	}
}

// NamePhoneBook names the files that child gives for a record of EF_PBR.
func NamePhoneBook(pbr *File, record []byte, child func(directory *File, id fcp.FID) *File) {
	for group := range tlv.All(record) {
		for entry := range tlv.All(group.Value) {
			row := pbr.Parent.Spec.ChildNamed(phoneBookFiles[entry.Tag])
			if row == nil || len(entry.Value) < 2 {
				continue
			}
			if file := child(pbr.Parent, fcp.ReadFID(entry.Value)); file.Spec == nil {
				file.Spec, file.name, file.path = row, row.Name+"."+file.ID.String(), ""
			}
		}
	}
}
