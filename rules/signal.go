package rules

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// signal is a set of things that an exchange can put to the test. A rule that
// names some is called only when one of them is present, which keeps hundreds
// of rules down to a dozen calls an exchange.
type signal uint64

const (
	outsideUICC signal = 1 << iota
	answerIncomplete
	inGSMClass
	onOtherChannel // than channel 0
	// obstructed: the card had a reason to refuse, or did not plainly succeed.
	obstructed
	statesLe
	withoutData // in the command
	withData
	underT1
	selectionShown
	// pinStatusShown: an FCP lists PINs, and a PIN command has had its say on one.
	pinStatusShown
	firstDescribed
	deactivatedFile

	// Of SELECT:
	byID
	byPath
	byAID
	namesMF
	namesApplication // as 7FFF
	returnsNoFCP
	currentElsewhere
	lifeCycleShown // after DEACTIVATE FILE or ACTIVATE FILE

	// Of the commands on an EF:
	namesSFI
	accessDenied
	accessGranted
	grantedByDisabledPIN
	grantedByVerifiedPIN
	grantedInEnvironment // or by a replacement
	pointerShown
	dataShown
	writtenDataShown
	firstRead
	belowMF
	cyclicFile

	// firstCaseTwoPoint and the bits above it stand for each caseTwoPoint that is met or broken.
	firstCaseTwoPoint
)

// only narrows a trigger to exchanges that have one of the signals.
func (t trigger) only(signals signal) trigger {
	t.signals = signals
	return t
}

// after narrows a trigger to exchanges that show a selection with such an origin.
func (t trigger) after(matches func(card.Origin) bool) trigger {
	t.earlier = matches
	return t
}

func when(present bool, s signal) signal {
	if present {
		return s
	}
	return 0
}

func (c *check) signals() signal {
	step, shown := c.Step, &c.Shown
	signals := when(step.Scope != card.UICC, outsideUICC) |
		when(step.Ending != decode.Complete, answerIncomplete) |
		when(step.Class.GSM(), inGSMClass) |
		when(step.Channel != 0, onOtherChannel) |
		when(step.Obstacles != 0 || step.Result != card.Done || !step.Succeeded(), obstructed) |
		when(step.Le != decode.NoLe, statesLe) |
		when(shown.Application|shown.Directory|shown.EF != card.Untested, selectionShown) |
		when(step.Lc == 0, withoutData) | when(step.Lc > 0, withData)
	if step.FCP != nil {
		signals |= when(step.File != nil && !step.File.FCP.Known(), firstDescribed) |
			when(len(step.FCP.PINs) > 0 && shown.Identity != card.Differs && slices.ContainsFunc(step.Card.PINs(), setByCommand), pinStatusShown)
	}
	if c.run.sight.Transport {
		signals |= c.run.line.caseTwo.reach(c) | when(c.uses(atr.T1), underT1)
	}
	if step.Command == decode.Select {
		return signals | selectSignals(step)
	}
	return signals | c.fileSignals()
}

func setByCommand(pin *card.PIN) bool {
	return apdu.IsPINCommand(pin.Enabled.Command) || apdu.IsPINCommand(pin.Replaced.Command)
}

func selectSignals(step *card.Step) signal {
	method := apdu.Method(step.P1)
	return when(method == apdu.ByID, byID) | when(method.IsPath(), byPath) | when(method == apdu.ByAID, byAID) |
		when(step.Origin.Has(card.ToMF), namesMF) |
		when(step.Origin.Has(card.ToApplication), namesApplication) |
		when(step.FCP == nil && step.Result == card.Done && apdu.WantsFCP(step.Exchange), returnsNoFCP) |
		when(step.FCP != nil && step.FCP.LifeCycle.IsDeactivated(), deactivatedFile) |
		when(step.CurrentElsewhere(step.File) != nil, currentElsewhere) |
		when(step.Shown.LifeCycle != card.Untested && step.File.LifeCycle.Command != decode.Select, lifeCycleShown)
}

func (c *check) fileSignals() signal {
	step := c.Step
	signals := when(step.SFI != fcp.NoSFI, namesSFI)
	if step.File == nil {
		return signals
	}
	signals |= when(step.Access.Granted == card.No, accessDenied) |
		when(step.Shown.Pointer != card.Untested, pointerShown) |
		when(step.Shown.Data != card.Untested, dataShown) |
		when(step.File.Parent == step.Card.MF, belowMF) |
		when(step.Structure() == fcp.Cyclic, cyclicFile) |
		when(step.File.LifeCycle.Value().IsDeactivated(), deactivatedFile)
	if step.Command == decode.ReadBinary || step.Command == decode.ReadRecord {
		signals |= when(step.File.Spec != nil && c.isFirstRead(), firstRead) |
			when(step.Shown.Data != card.Untested && isWrite(step.Expected.Command), writtenDataShown)
	}
	if access := &step.Access; access.Granted == card.Yes {
		signals |= accessGranted
		if pin := access.PIN; pin != nil {
			signals |= when(pin.Enabled.Is(false), grantedByDisabledPIN) | when(pin.Verified.Is(true), grantedByVerifiedPIN) |
				when(access.Replaced != nil || access.Environment != fcp.AnyEnvironment, grantedInEnvironment)
		}
	}
	return signals
}
