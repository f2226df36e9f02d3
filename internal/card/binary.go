package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

func (s *Step) beginBinary() {
	offset, length := apdu.Offset(s.Header), s.Lc
	if s.Command == decode.ReadBinary {
		length = s.Le
	}
	if s.Description == nil || s.Description.Size == fcp.NoSize {
		s.Doubts |= BadOffset
	} else {
		left := s.Description.Size - offset
		s.obstruct(BadOffset, left <= 0)
		s.obstruct(WrongLength, left > 0 && length > left && s.Command == decode.UpdateBinary)
		s.doubt(WrongLength, length > left || length <= 0 || length > 255)
	}
	if s.Command == decode.ReadBinary && s.Whole() {
		s.Shown.Data, s.Expected = s.File.Content.compareBytes(offset, s.Response)
	}
}

func (c *Card) finishBinary(s *Step) {
	data := s.Response
	if s.Command == decode.UpdateBinary {
		data = s.Data
	}
	if s.Shown.Data == Differs {
		s.File.Content.forget()
	}
	s.File.Contradicted = s.SFI == fcp.NoSFI && (s.File.Contradicted || s.Shown.Data == Differs)
	if s.Expected != nil { // observers ask for it after its run has made room for the new bytes
		c.expected, s.Expected = *s.Expected, &c.expected
	}
	if s.Result == Done && len(data) > 0 && !s.Masked.Any() && c.remember(s.File) {
		since, unchanged := s.File.Content.storeBytes(apdu.Offset(s.Header), data, s.Origin)
		c.noteContent(s.File, since, unchanged)
	}
}
