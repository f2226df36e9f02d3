package rules

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/fcp"
)

// signal is a set of things that an exchange can put to the test. Many rules
// share one, and the engine calls them only when it is present.
type signal uint16

const (
	accessDenied signal = 1 << iota
	accessGranted
	pointerShown
	dataShown
	selectionShown
	// obstructed: the card had a reason to refuse, or did refuse.
	obstructed
	namesSFI
	lifeCycleShown
	pinStatusShown
	byAID
	inGSMClass
	onOtherChannel // than channel 0
	severalChannels
)

// only narrows a trigger to exchanges that have one of the signals.
func (t trigger) only(signals signal) trigger {
	t.signals = signals
	return t
}

func when(present bool, s signal) signal {
	if present {
		return s
	}
	return 0
}

func signalsOf(step *card.Step) signal {
	shown := &step.Shown
	return when(step.Access.Granted == card.No, accessDenied) |
		when(step.Access.Granted == card.Yes, accessGranted) |
		when(shown.Pointer != card.Untested, pointerShown) |
		when(shown.Data != card.Untested, dataShown) |
		when(shown.Application|shown.Directory|shown.EF != card.Untested, selectionShown) |
		when(shown.LifeCycle != card.Untested, lifeCycleShown) |
		when(step.Obstacles != 0 || !step.Succeeded() || step.Result != card.Done, obstructed) |
		when(step.SFI != fcp.NoSFI, namesSFI) |
		when(step.FCP != nil && len(step.FCP.PINs) > 0 && shown.Identity != card.Differs, pinStatusShown) |
		when(apdu.Method(step.P1) == apdu.ByAID && step.Command == decode.Select, byAID) |
		when(step.Class.GSM(), inGSMClass) |
		when(step.Channel != 0, onOtherChannel) |
		when(step.Card.UsesChannels(), severalChannels)
}
