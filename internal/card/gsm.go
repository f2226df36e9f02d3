package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/gsm"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// finishGSM follows a 2G session far enough to name its files and show their contents.
func (c *Card) finishGSM(s *Step) {
	if s.Status == decode.SWUnknownClass || s.Status == decode.SWUnknownInstruction {
		return
	}
	s.State.speaks = GSM
	s.State.Application.forget()
	c.pins.forgetAll()
	s.keepGSMAnswer()
	switch s.Command {
	case decode.Select:
		if c.finishSelect(s); s.Result == Done && s.File.Is(spec.DFGSM) {
			c.GSMSession.set(true, s.Origin)
		}
	case decode.ReadBinary, decode.ReadRecord, decode.UpdateBinary, decode.UpdateRecord:
		c.finishFileCommand(s)
		s.State.forgetPosition()
		c.forgetContents()
	case decode.GetStatus, decode.GetResponse, decode.Authenticate:
	default:
		s.State.forgetPosition()
		c.reconfigure(s.Origin)
	}
}

// GSMAnswer returns the description in the answer to a 2G SELECT or STATUS, or nil.
func (s *Step) GSMAnswer() gsm.Answer {
	// A modem may convert a UICC's FCP to this form, which starts with a zero.
	converted := s.Relay != nil && len(s.Response) > 0 && s.Response[0] == 0
	if s.Scope != GSM && !converted || s.Command != decode.Select && s.Command != decode.GetStatus || s.Masked.Response {
		return nil
	}
	return gsm.Read(s.Response)
}

// keepGSMAnswer lays a description over the file's last one, since a STATUS may ask for only the start.
func (s *Step) keepGSMAnswer() {
	file, answer := s.File, s.GSMAnswer()
	if s.Command == decode.GetStatus {
		file = s.State.Directory.value
	}
	if answer != nil && file != nil && file.ID == answer.ID() {
		file.GSM = append(file.GSM, answer[copy(file.GSM, answer):]...)
	}
}
