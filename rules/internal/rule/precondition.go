package rule

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Precondition is a set of things that an exchange can put to the test. A rule
// names those it assumes in When, and runs if one of them is met.
type Precondition uint64

// The preconditions of any command.
const (
	// OutsideUICC: class A0, an unknown command, or a channel with another kind of application.
	OutsideUICC Precondition = 1 << iota
	// AnswerIncomplete: the trace lacks the answer, in part or whole.
	AnswerIncomplete
	// InGSMClass: the class byte is A0.
	InGSMClass
	// OnOtherChannel: the logical channel is not 0.
	OnOtherChannel
	// WellFormed: the command is as it should be, and the card has no known reason to refuse it.
	WellFormed
	// Obstructed: the card had a reason to refuse, or did not plainly succeed.
	Obstructed
	// Smooth: a well-formed command on an open channel gets all its answer and 9000, and contradicts nothing.
	Smooth
	// PlainlyRefused: the status word is a checking error, 67xx to 6Fxx.
	PlainlyRefused
	// WithinLe: the one TPDU brings no more than Le asks for.
	WithinLe
	// StatesLe: the command says how many bytes it expects.
	StatesLe
	// ExtendedLength: Lc or Le has the long form.
	ExtendedLength
	// WithoutData: Lc is 0.
	WithoutData
	// WithData: Lc is above 0, whether or not the data was sent.
	WithData
	// ReceivesUnderT0: the input shows that a T=0 command outside class A0 asked for data, itself or by GET RESPONSE.
	ReceivesUnderT0
	// ReceivesNothingUnderT0: as before, and some TPDU got neither data nor 61xx or 6Cxx.
	ReceivesNothingUnderT0
	// ReceivesAllUnderT0: as ReceivesUnderT0, and it gets just the bytes that 61xx or the FCP promised, and 9000.
	ReceivesAllUnderT0
	// UnderT1: the input shows the transport, and that is T=1.
	UnderT1
	// SelectionShown: the answer tests the known application, directory or EF of its channel; see Check.ShownSelection.
	SelectionShown
	// NoOtherChannelUsed: as before, and no other channel has had a command since that selection.
	NoOtherChannelUsed
	// PINStatusShown: an FCP lists PINs, and a PIN command has had its say on one.
	PINStatusShown
	// FirstDescribed: the answer holds the first FCP of a known file.
	FirstDescribed
	// DeactivatedFile: SELECT returns the FCP of a deactivated file, or another command works on one.
	DeactivatedFile
	// AcceptedWithTriesLeft: a PIN command succeeds, and neither the PIN nor the code that it presents was known to be blocked.
	AcceptedWithTriesLeft

	// Of SELECT:

	// ByID: P1 selects by file identifier.
	ByID
	// ByPath: P1 selects by path, from the MF or the current directory.
	ByPath
	// ByAID: P1 selects by DF name.
	ByAID
	// AsksForFCP: P2 is 04, and the target is known and no foreign application.
	AsksForFCP
	// NamesTabledEF: the target is an EF of the file table.
	NamesTabledEF
	// NamesMF: the target is the MF.
	NamesMF
	// NamesApplication: the target is 7FFF.
	NamesApplication
	// ReturnsNoFCP: it succeeds without the FCP that it asked for.
	ReturnsNoFCP
	// CurrentElsewhere: the target is current on another channel.
	CurrentElsewhere
	// LifeCycleShown: the answer tests what DEACTIVATE FILE or ACTIVATE FILE did.
	LifeCycleShown

	// Of the commands on an EF. From Described on, c.File is not nil.

	// NamesSFI: the command names its file by SFI.
	NamesSFI
	// Described: the file's FCP can be relied on.
	Described
	// AccessDenied: the file's access rule is known, and is not met.
	AccessDenied
	// AccessGranted: the file's access rule is known, and is met.
	AccessGranted
	// GrantedByDisabledPIN: access is granted, and c.Access.PIN is disabled.
	GrantedByDisabledPIN
	// GrantedByVerifiedPIN: access is granted, and c.Access.PIN is verified.
	GrantedByVerifiedPIN
	// GrantedInEnvironment: access is granted by a PIN under the rule of one security environment, or by its replacement.
	GrantedInEnvironment
	// PointerShown: the answer tests the known record pointer.
	PointerShown
	// DataShown: the answer was compared with known content, which is c.Expected.
	DataShown
	// WrittenDataShown: a read was compared with content that the terminal wrote.
	WrittenDataShown
	// FirstRead: a read shows a part of a standard file as it was issued.
	FirstRead
	// BelowMF: the file lies directly in the MF.
	BelowMF
	// CyclicFile: the file is known to be cyclic.
	CyclicFile
	// WholeRecordByNumber: P1 names a record of a linear fixed EF, and the answer is as long as that.
	WholeRecordByNumber
)

func when[Set Precondition | ruleSet](present bool, s Set) Set {
	if present {
		return s
	}
	return 0
}

func (c *Check) preconditions() Precondition {
	step, shown := c.Step, &c.Shown
	met := when(step.Scope != card.UICC, OutsideUICC) |
		when(step.Ending != decode.Complete, AnswerIncomplete) |
		when(step.Class.GSM(), InGSMClass) |
		when(step.Channel != 0, OnOtherChannel) |
		when(step.Obstacles == 0, WellFormed) |
		when(step.Obstacles != 0 || step.Result != card.Done || !step.Succeeded(), Obstructed) |
		when(step.Le != decode.NoLe, StatesLe) | when(step.Extended, ExtendedLength) |
		when(shown.Application|shown.Directory|shown.EF != card.Untested, SelectionShown) |
		when(step.Lc == 0, WithoutData) | when(step.Lc > 0, WithData) |
		when(step.Status.SW1() >= 0x67 && step.Status.SW1() <= 0x6F, PlainlyRefused) |
		when(len(step.TPDUs) == 1 && len(step.Response) <= step.Le, WithinLe)
	if met&(OutsideUICC|AnswerIncomplete|Obstructed) == 0 {
		met |= when(step.Status == decode.SWSuccess && step.Command != decode.GetResponse && !shown.Differs() &&
			(step.Channel == 0 || step.State.Open.Is(true)), Smooth)
	}
	if met&SelectionShown != 0 {
		fact, _ := c.ShownSelection()
		met |= when(!step.OthersUsedSince(fact.Origin), NoOtherChannelUsed)
	}
	if step.FCP != nil {
		met |= when(step.File != nil && !step.File.FCP.Known(), FirstDescribed) |
			when(len(step.FCP.PINs) > 0 && shown.Identity != card.Differs && slices.ContainsFunc(step.Card.PINs(), setByCommand), PINStatusShown)
	}
	if c.Sight.Transport {
		met |= c.transportPreconditions()
	}
	if step.PIN != nil {
		return met | when(met&Smooth != 0 && !step.PIN.Blocked() && !step.Code().Tries.Is(0), AcceptedWithTriesLeft)
	}
	if step.Command == decode.Select {
		return met | selectPreconditions(step)
	}
	return met | c.filePreconditions()
}

func (c *Check) transportPreconditions() Precondition {
	if !c.Uses(atr.T0) {
		return when(c.Uses(atr.T1), UnderT1)
	}
	if c.Scope == card.GSM || c.Ending == decode.Withheld || len(c.TPDUs) == 1 && c.Lc != 0 {
		return 0
	}
	if c.receivesAll() {
		return ReceivesUnderT0 | ReceivesAllUnderT0
	}
	for i := range c.TPDUs {
		if t := &c.TPDUs[i]; len(t.Received) == 0 && !Steers(t.Status) {
			return ReceivesUnderT0 | ReceivesNothingUnderT0
		}
	}
	return ReceivesUnderT0
}

func (c *Check) receivesAll() bool {
	first, last := &c.TPDUs[0], &c.TPDUs[len(c.TPDUs)-1]
	promised := 0
	switch d := c.Description; {
	case len(c.TPDUs) == 2 && first.Status.SW1() == MoreData && len(first.Received) == 0:
		promised = int(first.Status.SW2())
	case len(c.TPDUs) > 1 || d == nil || c.Scope != card.UICC || c.Le == decode.NoLe:
	case c.Command == decode.ReadRecord && d.Structure.HasRecords():
		promised = d.RecordLength
	case c.Command == decode.ReadBinary && d.Structure == fcp.Transparent:
		promised = d.Size - apdu.Offset(c.Header)
	}
	return promised > 0 && int(last.P3) == promised && len(last.Received) == promised && last.Status == decode.SWSuccess
}

func setByCommand(pin *card.PIN) bool {
	return pin.Enabled.Command.IsPIN() || pin.Replaced.Command.IsPIN()
}

func selectPreconditions(step *card.Step) Precondition {
	method := apdu.Method(step.P1)
	return when(method == apdu.ByID, ByID) | when(method.IsPath(), ByPath) | when(method == apdu.ByAID, ByAID) |
		when(step.P2 == apdu.SelectFCP && step.File != nil && SelectsUICCFile(step.Exchange), AsksForFCP) |
		when(step.File != nil && step.File.Spec != nil && step.File.Spec.Structure.IsEF(), NamesTabledEF) |
		when(step.Origin.Has(card.ToMF), NamesMF) |
		when(step.Origin.Has(card.ToApplication), NamesApplication) |
		when(step.FCP == nil && step.Result == card.Done && apdu.WantsFCP(step.Exchange), ReturnsNoFCP) |
		when(step.FCP != nil && step.FCP.LifeCycle.IsDeactivated(), DeactivatedFile) |
		when(step.CurrentElsewhere(step.File) != nil, CurrentElsewhere) |
		when(step.Shown.LifeCycle != card.Untested && step.File.LifeCycle.Command != decode.Select, LifeCycleShown)
}

func (c *Check) filePreconditions() Precondition {
	step := c.Step
	met := when(step.SFI != fcp.NoSFI, NamesSFI)
	if step.File == nil {
		return met
	}
	if d := step.Description; d != nil {
		met |= Described | when(d.Structure == fcp.LinearFixed && step.Record.Mode == apdu.Absolute &&
			len(step.Response) > 0 && len(step.Response) == d.RecordLength, WholeRecordByNumber)
	}
	met |= when(step.Access.Granted == card.No, AccessDenied) |
		when(step.Shown.Pointer != card.Untested, PointerShown) |
		when(step.Shown.Data != card.Untested, DataShown) |
		when(step.File.Parent == step.Card.MF, BelowMF) |
		when(step.Structure() == fcp.Cyclic, CyclicFile) |
		when(step.File.LifeCycle.Value().IsDeactivated(), DeactivatedFile)
	if step.Command == decode.ReadBinary || step.Command == decode.ReadRecord {
		met |= when(step.File.Spec != nil && c.IsFirstRead(), FirstRead) |
			when(step.Shown.Data != card.Untested && IsWrite(step.Expected.Command), WrittenDataShown)
	}
	if access := &step.Access; access.Granted == card.Yes {
		met |= AccessGranted
		if pin := access.PIN; pin != nil {
			met |= when(pin.Enabled.Is(false), GrantedByDisabledPIN) | when(pin.Verified.Is(true), GrantedByVerifiedPIN) |
				when(access.Replaced != nil || access.Environment != fcp.AnyEnvironment, GrantedInEnvironment)
		}
	}
	return met
}
