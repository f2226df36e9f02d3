package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// RecordAddress is the record that a command starts at.
type RecordAddress struct {
	Mode apdu.Mode
	// Pointer is the record pointer that the command found. An SFI has unset it.
	Pointer Fact[int]
	// Number is 0 if there is no such record or the trace does not tell which it is.
	Number int
	// Wraps reports a step from one end of a cyclic EF to the other.
	Wraps bool
	// Returned is the known record that the answer holds instead, or 0.
	Returned int
}

// Structure is that of the step's file, as far as it can be relied on.
func (s *Step) Structure() fcp.Structure {
	if s.Description == nil {
		return fcp.UnknownStructure
	}
	return s.Description.Structure
}

// Records returns the length and number of the file's records; each is 0 if unknown.
func (s *Step) Records() (length, count int) {
	if s.Description == nil {
		return 0, 0
	}
	return s.Description.RecordLength, s.Description.RecordCount
}

// address follows TS 102 221 clause 11.1.5.1.
func (s *Step) address(mode apdu.Mode) {
	r := &s.Record
	r.Mode, r.Pointer, s.Origin.Mode = mode, s.State.Pointer, mode
	if s.SFI != fcp.NoSFI {
		r.Pointer = learned(Unset, s.Origin)
	}
	s.mark(FromUnset, r.Pointer.Is(Unset))
	_, count := s.Records()
	number, known := r.Pointer.Get()
	switch {
	case mode == apdu.Absolute:
		number, known = int(s.P1), s.P1 != 0xFF
	case mode == apdu.Next:
		number++
	case mode == apdu.Previous && number == Unset:
		number, known = count, known && count > 0
	case mode == apdu.Previous:
		number--
	}
	outside := number < 1 || count > 0 && number > count
	switch structure := s.Structure(); {
	case !known || mode == apdu.NoMode:
		s.Doubts |= NoRecord
	case !outside && (count > 0 || mode != apdu.Next || number == 1):
		r.Number = number
		s.doubt(NoRecord, count == 0)
	case !mode.MovesPointer() || outside && structure == fcp.LinearFixed:
		s.Obstacles |= NoRecord
	case structure == fcp.Cyclic && count > 0:
		r.Number, r.Wraps = (number+count-1)%count+1, true
	default:
		s.Doubts |= NoRecord
	}
}

func (s *Step) beginRecord() {
	mode, updates := apdu.RecordMode(s.Header), s.Command == decode.UpdateRecord
	length, _ := s.Records()
	if updates {
		s.obstruct(WrongLength, length > 0 && s.Lc != length)
	} else {
		s.doubt(WrongLength, s.Le != length)
		// In ISO/IEC 7816-4, P1 would be a record identifier here.
		s.doubt(Malformed, mode.MovesPointer() && s.P1 != 0)
	}
	if updates && s.Structure() == fcp.Cyclic {
		s.Record.Mode, s.Origin.Mode = mode, mode
		s.obstruct(WrongMode, mode != apdu.Previous)
		return
	}
	s.address(mode)
	if !updates && s.Whole() && len(s.Response) > 0 {
		s.compareRecord()
	}
	s.showPointer()
}

// compareRecord tells a wrong record from a wrong content: the answer is the
// wrong record if it is known as another.
func (s *Step) compareRecord() {
	content := &s.File.Content
	if s.Expected = content.Record(s.Record.Number); s.Expected == nil {
		return
	}
	shared := min(len(s.Response), len(s.Expected.Data))
	if s.Shown.Data = agreement(bytes.Equal(s.Response[:shared], s.Expected.Data[:shared])); s.Shown.Data == Differs {
		s.Record.Returned = content.otherRecord(s.Response)
	}
}

// showPointer compares the outcome of a command with the record pointer.
func (s *Step) showPointer() {
	if s.Record.Mode == apdu.NoMode || s.Record.Mode == apdu.Absolute || !s.Record.Pointer.known || s.Doubts&(Malformed|NoFile) != 0 {
		return
	}
	switch {
	case s.Obstacles == NoRecord && s.Result == Done, s.UnfoundedAddress():
		s.Shown.Pointer = Differs
	case s.Obstacles == NoRecord && s.Result == Refused && s.Claimed() != Denied:
		s.Shown.Pointer = Agrees
	case s.Shown.Data == Differs && (s.Record.Returned != 0 || s.Expected.Command == decode.ReadRecord):
		s.Shown.Pointer = Differs
		if s.Record.Returned != 0 {
			s.Shown.Data = Untested
		}
	case s.Shown.Data == Agrees, s.Result == Done && s.Record.Mode == apdu.Current:
		s.Shown.Pointer = Agrees
	}
}

func (c *Card) finishRecord(s *Step) {
	content, r := &s.File.Content, &s.Record
	surprised := s.Shown.Pointer == Differs || s.Shown.Data == Differs ||
		s.Result == Done && (s.Obstacles&^Denied != 0 || s.Doubts&Malformed != 0)
	updates := s.Command == decode.UpdateRecord
	switch {
	case surprised:
		content.forget()
		s.State.Pointer.forget()
	case s.Result == Refused:
		s.State.Pointer.keep(s.Origin)
	case s.Result == Uncertain:
		s.State.Pointer.forget()
	case updates && s.Structure() == fcp.Cyclic:
		c.pushRecord(s, s.Data)
	case updates && (r.Number == 0 || s.Description == nil && r.Mode == apdu.Previous):
		content.forget()
		s.State.Pointer.forget()
	case updates:
		c.storeRecord(s, r.Number, s.Data)
		s.movePointer()
	default:
		// Without an FCP, an answer as long as Le may be only the start of the record.
		if length, _ := s.Records(); s.Whole() && s.Status != decode.SWEndReached && (length == 0 || len(s.Response) == length) {
			c.storeRecord(s, r.Number, s.Response)
		}
		s.movePointer()
	}
}

func (s *Step) movePointer() {
	switch {
	case !s.Record.Mode.MovesPointer():
		s.State.Pointer.keep(s.Origin)
	case s.Record.Number == 0:
		s.State.Pointer.forget()
	default:
		s.State.Pointer.set(s.Record.Number, s.Origin)
	}
}

func (c *Card) storeRecord(s *Step, number int, data []byte) {
	if number >= 1 && number <= maxRecords && len(data) > 0 && c.remember(s.File) {
		since, unchanged := s.File.Content.storeRecord(number, data, s.Origin)
		c.noteContent(s.File, since, unchanged)
	}
}

// pushRecord makes data, which may be unknown, the newest record of a cyclic EF.
func (c *Card) pushRecord(s *Step, data []byte) {
	_, count := s.Records()
	s.File.Content.rotate(count, s.Origin)
	c.storeRecord(s, 1, data)
	s.State.Pointer.set(1, s.Origin)
}

// Sum returns what an INCREASE must make of record 1, if that is known.
func (s *Step) Sum() (sum []byte, overflows, known bool) {
	newest := s.File.Content.Record(1)
	if length, _ := s.Records(); newest == nil || len(newest.Data) != length || len(s.Data) == 0 || len(s.Data) > length {
		return nil, false, false
	}
	sum, carry := bytes.Clone(newest.Data), 0
	for i := 1; i <= len(sum); i++ {
		if i <= len(s.Data) {
			carry += int(s.Data[len(s.Data)-i])
		}
		carry += int(sum[len(sum)-i])
		sum[len(sum)-i], carry = byte(carry), carry>>8
	}
	return sum, carry != 0, true
}

func (s *Step) beginIncrease() {
	length, _ := s.Records()
	s.doubt(WrongLength, s.Lc != length)
	_, overflows, known := s.Sum()
	s.obstruct(Overflow, overflows)
	s.doubt(Overflow, !known)
	s.Expected = s.File.Content.Record(1)
}

func (c *Card) finishIncrease(s *Step) {
	length, _ := s.Records()
	sum, overflows, known := s.Sum()
	switch {
	case s.Result == Refused:
		if s.State.Pointer.keep(s.Origin); s.Claimed() == Overflow && known && !overflows {
			s.File.Content.forget()
		}
	case s.Result == Uncertain || overflows || length == 0:
		s.File.Content.forget()
		s.State.Pointer.forget()
	case len(s.Response) >= length && known && !bytes.HasPrefix(s.Response, sum):
		c.pushRecord(s, nil)
	case len(s.Response) == length+s.Lc:
		c.pushRecord(s, s.Response[:length])
	default:
		c.pushRecord(s, sum)
	}
}
