package card

import (
	"github.com/tracecheck/tracecheck/decode"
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
