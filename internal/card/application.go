package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/syntax"
)

// beginActivation reads a SELECT by AID, which also decides the channel's scope.
func (c *Card) beginActivation(s *Step) {
	aid := s.Data
	likely := c.knownApplication(aid)
	// What a terminating SELECT describes is not specified.
	if (s.answersWithFCP() || usesUICCCommands(aid) && apdu.WantsFCP(s.Exchange)) && !apdu.Terminates(s.Header) {
		s.readFCP(likely)
	}
	if s.FCP != nil && len(s.FCP.AID) > 0 && len(aid) > 0 {
		if s.Shown.Identity = agreement(sameApplication(s.FCP.AID, aid)); len(s.FCP.AID) > len(aid) && s.Shown.Identity == Agrees {
			aid, likely = s.FCP.AID, nil
		}
	}
	if !usesUICCCommands(aid) {
		s.Scope, s.Defect, s.FCP, s.FCPError, s.Shown.Identity = Foreign, nil, nil, nil, Untested
		s.Obstacles &^= Malformed
	} else if s.Scope != UICC {
		s.Scope, s.Defect = UICC, syntax.FindDefect(s.Exchange)
		s.obstruct(Malformed, s.Defect != nil)
	}
	if s.File = likely; likely == nil && len(aid) > 0 && len(aid) <= 16 {
		s.File = c.application(aid)
		if s.FCP != nil && s.File.FCP.known && bytes.Equal(s.File.FCP.value.Raw, s.FCP.Raw) {
			s.FCP = s.File.FCP.value
		}
	}
	if named := s.FCP != nil && len(s.FCP.AID) > 0; !named && s.File != nil && apdu.OccurrenceOf(s.Header) != apdu.FirstMatch {
		s.File = newApplication(aid) // the last, next or previous match may be any
	}
	s.mark(Termination, apdu.Terminates(s.Header))
	s.mark(Reselection, s.File != nil && s.State.Application.Is(s.File))
	// Only a whole AID is sure to be found, and only where a session can start.
	s.doubt(NoFile, !c.KnownToExist(s.File) || !s.File.FCP.known || !bytes.Equal(s.File.FCP.value.AID, s.Data) ||
		s.Origin.Has(Termination) || apdu.OccurrenceOf(s.Header) != apdu.FirstMatch || c.GSMSession.Is(true) || s.State.speaks == GSM)
	s.doubt(Deactivated, outOfUse(s.File))
	if s.File != nil {
		c.compareLifeCycle(s)
	}
}

func (c *Card) finishActivation(s *Step) {
	ch := s.State
	if s.Status == decode.SWFileNotFound {
		if s.File != nil && !s.File.Exists.Is(true) && apdu.OccurrenceOf(s.Header) == apdu.FirstMatch {
			s.File.Exists.set(false, s.Origin)
		}
		// A terminal may go on with the missing applet's own commands, on the channel that it opened for them.
		if s.Scope == Foreign && s.Channel != 0 && ch.Application.value == nil {
			ch.forgetSelection()
			ch.speaks = 0
		}
		return
	}
	if s.Result == Refused && s.Status != decode.SWAppletSelectionFailed {
		// A Java Card may have left the old application before the new one declined.
		if s.Scope == Foreign && !s.RefusedAtHeader() {
			c.leaveApplication(ch)
			ch.forgetSelection()
		}
		return
	}
	c.leaveApplication(ch)
	switch {
	case s.Result != Done || s.File == nil || s.Shown.Identity == Differs:
		ch.forgetSelection()
		c.LastActive.forget()
		if s.Scope == Foreign {
			ch.speaks = Foreign
		}
	case s.Origin.Has(Termination):
		if ch.start(c.MF, s.Origin); !s.Origin.Has(Reselection) {
			ch.forgetSelection()
		}
	default:
		c.activate(s)
	}
}

func (c *Card) activate(s *Step) {
	ch := s.State
	c.noteExistence(s.File, s.Origin)
	ch.speaks, ch.environmentFollowsPINs = s.Scope, true
	ch.Application.set(s.File, s.Origin)
	ch.enter(s.File, s.Origin)
	if s.Scope == Foreign {
		if s.File.Name() == profileManager {
			c.showEmbedded(s.Origin)
		}
		ch.forgetDirectory()
		c.LastActive.forget() // a short AID may have stood for a UICC application
		return
	}
	if last := c.LastActive.value; last != nil && !sameApplication(last.AID, s.File.AID) {
		c.Proven.Set(spec.OptionMultiApp, true)
	}
	c.LastActive.set(s.File, s.Origin)
	c.GSMSession.forget()
	c.describe(s)
}

// leaveApplication forgets which PINs are verified: when a session ends or
// restarts, that is up to the application (TS 102 221 clause 8.5.3).
func (c *Card) leaveApplication(ch *Channel) {
	if !ch.Application.Is(nil) && ch.speaks != Foreign {
		c.pins.doubtVerified()
	}
}
