package card

import (
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

func (c *Card) beginStatus(s *Step) {
	switch {
	case s.Scope == GSM || s.Obstacles != 0:
	case s.P2 == apdu.StatusFCP:
		s.File = s.State.Directory.value
		if s.readFCP(s.File); s.FCP != nil && s.File != nil {
			if s.Shown.Directory = s.File.describedBy(s.FCP); s.FCP.Structure.IsEF() {
				s.Shown.Directory = Differs
			}
			s.Shown.Identity = s.Shown.Directory
		}
	case s.P2 == apdu.StatusAID:
		application, known := s.State.Application.Get()
		s.File = application
		if aid, found := tlv.Find(s.Response, fcp.TagAID); known && found && s.Whole() {
			s.Shown.Application = agreement(application != nil && sameApplication(application.AID, aid))
		} else if known && application == nil && s.Result == Refused {
			s.Shown.Application = Agrees
		}
	}
}

func (c *Card) finishStatus(s *Step) {
	ch := s.State
	if s.Shown.Directory == Differs || s.Shown.Application == Differs {
		ch.forgetSelection()
		c.statusMisleads = true
		return
	}
	if aid, found := tlv.Find(s.Response, fcp.TagAID); found && s.P2 == apdu.StatusAID && !ch.Application.known && len(aid) > 0 {
		ch.Application.set(c.application(aid), s.Origin)
	}
	if s.FCP == nil || s.FCP.Structure != fcp.Directory {
		return
	}
	if s.Shown.Directory == Agrees { // the card itself has said where it is
		s.Origin.Since, ch.Directory.Since = s.Frame, s.Frame
	}
	if s.File == nil || !s.File.Placed {
		switch {
		case c.statusMisleads:
			return
		case s.FCP.ID == fcp.MF:
			s.File = c.MF
		case isTabled(s.FCP.AID):
			s.File = c.application(s.FCP.AID)
		default:
			return
		}
		ch.Directory.set(s.File, s.Origin)
	}
	c.noteExistence(s.File, s.Origin)
	c.describe(s)
}
