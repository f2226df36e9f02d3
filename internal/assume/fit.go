package assume

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// misfit is how much speaks against a file being that of an exchange.
type misfit uint8

const (
	unusual    misfit = 1 // some cards do differ from the table in this
	unlisted   misfit = 6 // neither the table nor the trace knows the file
	impossible misfit = 7
)

func against(condition bool, weight misfit) misfit {
	if condition {
		return weight
	}
	return 0
}

func (f *Files) misfit(s *card.Step, file *card.File) misfit {
	known := f.description(file)
	switch {
	case s.FCP != nil && known != nil:
		return against(s.FCP.Structure != known.Structure, impossible) + against(!bytes.Equal(s.FCP.Raw, known.Raw), 2*unusual)
	case file.Spec == nil && known == nil:
		return unlisted
	case s.FCP != nil:
		return describedMisfit(s.FCP, file.Spec)
	case s.Command == decode.Select || s.Result != card.Done:
		return 0
	}
	layout := layoutOf(s)
	return accessMisfit(s, file, known) + against(layout != nil && layout.ID != file.ID, unusual)
}

// describedMisfit compares an FCP with a row of the file table.
func describedMisfit(description *fcp.FCP, row *spec.File) misfit {
	size, sfi := description.Size, description.SFI()
	if description.Structure.HasRecords() {
		size = description.RecordLength
	}
	return against(row.Structure != fcp.UnknownStructure && row.Structure != description.Structure, impossible) +
		against(size > 0 && size < row.MinSize, unusual) +
		against(!row.FixedSize || size != row.MinSize, unusual) + // a size that is just right says much
		against(sfi != fcp.NoSFI && row.SFI.Value != fcp.NoSFI && sfi != row.SFI.Value, unusual)
}

// accessMisfit compares a read or write with the file's FCP, or else with its row.
func accessMisfit(s *card.Step, file *card.File, known *fcp.FCP) misfit {
	structure, length := file.Structure(), len(s.FileContent())
	if known != nil {
		structure = known.Structure
	}
	switch {
	case structure != fcp.UnknownStructure && !card.Fits(s.Command, structure):
		return impossible
	case length == 0:
		return 0
	case structure.HasRecords() && known != nil:
		return against(length != known.RecordLength, impossible)
	case structure.HasRecords():
		return against(length < file.Spec.MinSize, 2*unusual)
	}
	end := apdu.Offset(s.Header) + length
	switch {
	case known != nil && known.Size > 0:
		return against(end > known.Size, impossible) + against(end < known.Size, unusual)
	case file.Spec != nil:
		return against(file.Spec.FixedSize && end > file.Spec.MinSize, 2*unusual) + against(end < file.Spec.MinSize, unusual)
	}
	return 0
}

// layouts are the files that their content gives away (TS 31.102 clause 4.2,
// TS 102 221 clause 13). A size of 0 stands for a record.
var layouts = []struct {
	path    spec.Path
	size    int
	matches func(data []byte) bool
}{
	{spec.ICCID, 10, func(d []byte) bool { return d[0] == 0x98 }},
	{spec.IMSI, 9, func(d []byte) bool { return d[0] == 8 && d[1]&0x07 == 1 }},
	{"USIM/6F7E", 11, func(d []byte) bool { return isNetwork(d[4:]) && d[10] <= 3 }},
	{"USIM/6F73", 14, func(d []byte) bool { return isNetwork(d[7:]) && d[13] <= 3 }},
	{"USIM/6FE3", 18, func(d []byte) bool { return d[0] == 0x0B && d[1] == 0xF6 && d[17] <= 2 }},
	{spec.DIR, 0, func(d []byte) bool { return len(d) > 4 && d[0] == 0x61 && d[2] == 0x4F }},
	{"USIM/6FE4", 0, func(d []byte) bool { return len(d) > 4 && d[0] == 0xA0 && d[2] == 0x80 && d[3] == 1 }},
}

// isNetwork reports a PLMN whose country code is in use (E.212).
func isNetwork(d []byte) bool {
	return d[0]&0x0F <= 9 && d[0]>>4 <= 9 && d[1]&0x0F <= 9 && d[0] != 0 || d[0] == 0 && d[1] == 0xF1
}

// layoutOf returns the row of the file that an exchange's content looks like, or nil.
func layoutOf(s *card.Step) *spec.File {
	data, size := s.FileContent(), 0
	if !card.Fits(s.Command, fcp.LinearFixed) {
		if size = len(data); size == 0 || apdu.Offset(s.Header) != 0 {
			return nil
		}
	}
	for _, layout := range layouts {
		if layout.size == size && layout.matches(data) {
			return spec.FileAt(layout.path)
		}
	}
	return nil
}

// byContent finds the file of a read or write whose SELECT is not in the trace.
func (f *Files) byContent(s *card.Step, current *selection) *card.File {
	if s.Result != card.Done || len(s.FileContent()) == 0 {
		return nil
	}
	if row := layoutOf(s); row != nil {
		return f.listed(s, row)
	}
	// The EF from before the gap may still be current, if the length is its own.
	if ef := current.ef; ef != nil && f.description(ef) != nil && f.misfit(s, ef) == 0 {
		return ef
	}
	return nil
}

// listed returns the file for a row of the MF or the USIM.
func (f *Files) listed(s *card.Step, row *spec.File) *card.File {
	switch {
	case row.Parent.Path == spec.MF:
		return f.child(f.mf, row.ID)
	case s.Scope == card.GSM:
		return f.child(f.child(f.mf, dfGSM), row.ID)
	}
	return f.child(f.application(s.Card, spec.USIM), row.ID)
}
