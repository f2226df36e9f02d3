package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Supposed returns a file that a view takes to be in a directory. It is no part
// of the card's tree, so no rule can meet it.
func Supposed(directory *File, id fcp.FID) *File { return newFile(directory, id) }

// SupposedApplication is Supposed for an application whose AID is known only by its start.
func SupposedApplication(aid []byte) *File { return newApplication(aid) }

// Double returns a file of the same name and place, of which nothing is known.
func (f *File) Double() *File {
	return &File{Parent: f.Parent, ID: f.ID, AID: f.AID, Spec: f.Spec, name: f.name}
}

// Suppose notes on a Double what a successful exchange shows, had it been about that file.
func (f *File) Suppose(s *Step) {
	f.Exists.set(true, s.Origin)
	if s.FCP != nil {
		f.FCP.set(s.FCP, s.Origin)
	}
	if answer := s.GSMAnswer(); answer != nil {
		f.GSM = append(f.GSM[:0], answer...)
	}
	if f.Content.size > maxLooseBytes {
		f.Content = Content{}
	}
	switch data := s.FileContent(); {
	case len(data) == 0:
	case Fits(s.Command, fcp.Transparent):
		f.Content.storeBytes(apdu.Offset(s.Header), data, s.Origin)
	case s.RecordNumber() > 0:
		f.Content.storeRecord(s.RecordNumber(), data, s.Origin)
	}
}

// FileContent is what a READ or UPDATE reads or writes.
func (s *Step) FileContent() []byte {
	switch s.Command {
	case decode.ReadBinary, decode.ReadRecord:
		return s.Response
	case decode.UpdateBinary, decode.UpdateRecord:
		return s.Data
	}
	return nil
}

// RecordNumber is the record that a READ RECORD or UPDATE RECORD works on, or 0 if that is not known.
func (s *Step) RecordNumber() int {
	if s.Record.Number == 0 && apdu.RecordMode(s.Header) == apdu.Absolute {
		return int(s.P1)
	}
	return s.Record.Number
}
