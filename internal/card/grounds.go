package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Oldest returns the earliest of a frame and those that the origins rest on.
// The origin of an unknown fact rests on nothing.
func Oldest(frame capture.Position, origins ...Origin) capture.Position {
	for i := range origins {
		if origins[i] != (Origin{}) {
			frame = min(frame, origins[i].Since)
		}
	}
	return frame
}

// addressedSince returns the oldest frame needed to tell what a command is about.
func (s *Step) addressedSince(onEF bool) capture.Position {
	context := &s.State.Directory
	switch method := apdu.Method(s.P1); {
	case onEF && s.State.EF.known && apdu.SFI(s.Command, s.Header) == fcp.NoSFI:
		context = &s.State.EF
	case s.Command.IsPIN() && !fcp.Key(s.P2).Local():
		return s.Frame
	case s.Command != decode.Select:
	case method == apdu.ByAID || method == apdu.ByID && s.Lc == 0:
		return s.Frame
	case len(s.Data) < 2:
	case fcp.ReadFID(s.Data) == fcp.CurrentApplication:
		context = &s.State.Application
	case fcp.ReadFID(s.Data) == fcp.MF || method == apdu.FromMF:
		return s.Frame
	}
	if !context.known {
		return s.Frame
	}
	return context.Since
}

// OldestFact returns the oldest frame behind all that the step was held against.
func (s *Step) OldestFact() capture.Position {
	if s.Exchange == nil {
		return s.Event.Frame
	}
	oldest := Oldest(s.Frame, s.Origin, s.Access.Rule, s.Record.Pointer.Origin)
	if s.Channel != 0 {
		oldest = Oldest(oldest, s.State.Open.Origin)
	}
	if s.Description != nil {
		oldest = Oldest(oldest, s.File.FCP.Origin)
	}
	if s.Expected != nil {
		oldest = Oldest(oldest, s.Expected.Origin)
	}
	access := s.Access
	if s.Command == decode.Authenticate || s.Command == decode.GetIdentity {
		oldest, access = Oldest(oldest, s.State.Application.Origin), s.Card.ApplicationAccess(s.State.Application.value)
	}
	for _, pin := range []*PIN{access.PIN, access.Replaced} {
		if pin != nil {
			oldest = Oldest(oldest, pin.Enabled.Origin, pin.Verified.Origin, pin.Replaced.Origin)
		}
	}
	if s.PIN != nil {
		oldest = Oldest(oldest, s.PIN.Enabled.Origin, s.Code().Tries.Origin)
	}
	return oldest
}
