package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Rules returns a file's access rules in an environment as last seen, and
// where. They are nil until the EF_ARR record that holds them has been read.
func (c *Card) Rules(file *File, environment fcp.Environment) (*fcp.AccessRules, Origin) {
	description, known := file.FCP.Get()
	if !known {
		return nil, Origin{}
	}
	if description.Security.Form != fcp.TagReferenced {
		return description.Security.Rules, file.FCP.Origin
	}
	number, _ := description.Security.Record(environment)
	arr := c.arrOf(file)
	if arr == nil {
		return nil, Origin{}
	}
	record := arr.Content.SeenRecord(number)
	if record == nil || !wholeRecord(arr, record.Data) {
		return nil, Origin{}
	}
	if record.rules == nil {
		record.rules, _ = fcp.ParseExpanded(bytes.Clone(record.Data))
	}
	if record.rules == nil || len(record.rules.List) == 0 {
		return nil, Origin{}
	}
	return record.rules, record.Origin
}

// wholeRecord goes by the padding where no FCP gives the length.
func wholeRecord(arr *File, record []byte) bool {
	if description, known := arr.FCP.Get(); known {
		return len(record) == description.RecordLength
	}
	return record[len(record)-1] == 0xFF
}

// arrOf searches upward from the file (TS 102 221 clause 9.2.7). It gives up
// at a directory that may hold an EF_ARR which the trace has not shown.
func (c *Card) arrOf(file *File) *File {
	if file.arr != nil || !file.Placed {
		return file.arr
	}
	id, directory := file.FCP.value.Security.ARR, file.Parent
	if directory == nil || id>>8 == 0x2F {
		directory = c.MF
	}
	for ; directory != nil; directory = directory.Parent {
		arr := directory.Child(id)
		if arr != nil && (arr.Exists.Is(true) || len(arr.Content.records) > 0) {
			file.arr = arr
			break
		}
		// An identifier 6Fxx belongs to the first level, so a DF 5Fxx does not hold it.
		if absent := arr != nil && arr.Exists.Is(false); !absent && (directory.ID>>8 != 0x5F || id>>8 != 0x6F) {
			break
		}
	}
	return file.arr
}

// reviseReferrers marks the files whose rule is in the record that was just
// seen. If that has not changed, there is news only for those described since
// the card may have been.
func (c *Card) reviseReferrers(arr *File, unchanged bool) {
	for _, file := range c.index.byRecord[c.step.Record.Number] {
		if file.FCP.known && (!unchanged || c.Fresh(file.FCP.Origin)) && c.arrOf(file) == arr {
			c.revise(file)
		}
	}
}
