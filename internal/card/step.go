package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/syntax"
)

// Scope says by which standard an exchange is to be read.
type Scope uint8

// The scopes.
const (
	// UICC: a command of TS 102 221 to the file system or a UICC application.
	UICC Scope = iota + 1
	// GSM: class A0.
	GSM
	// Foreign: for an application that is not, or may not be, a UICC application.
	Foreign
	// Opaque: an unknown command, or one under secure messaging.
	Opaque
)

// Result is what became of a command.
type Result uint8

// The results.
const (
	// Uncertain: the answer is missing or does not say whether anything changed.
	Uncertain Result = iota
	Done
	Refused
)

// Shown is how an answer compares with the state before it.
type Shown struct {
	Application, Directory, EF Agreement
	// Identity compares the FCP in the answer with the file that was asked for.
	Identity      Agreement
	Pointer, Data Agreement
	LifeCycle     Agreement
}

// Differs reports an answer that contradicts the state in any way.
func (s *Shown) Differs() bool {
	return (s.Application|s.Directory|s.EF|s.Identity|s.Pointer|s.Data|s.LifeCycle)&Differs != 0
}

// Step is one event seen against the state of the card before it. It is valid
// until the next one begins.
type Step struct {
	Card  *Card
	Event *decode.Event
	// OtherCard reports that the ATR or ICCID is not that of the card so far,
	// which has been forgotten.
	OtherCard bool
	// RestartedAt is set on the exchange that shows a restart for which the trace
	// has no reset. It is the frame where that start-up began, this one or earlier.
	RestartedAt capture.Position

	// Exchange, and all that follows, is set only for an exchange.
	*decode.Exchange
	Scope  Scope
	Result Result
	Origin Origin
	State  *Channel
	Defect *syntax.Defect

	// File is what the command selects or works on; nil if there is none or the
	// trace does not tell. Description is its FCP from before this exchange, or
	// nil if there is none to rely on.
	File        *File
	Description *fcp.FCP
	SFI         fcp.SFI
	// FCP is the one in the answer; FCPError says why the answer holds none.
	FCP      *fcp.FCP
	FCPError error

	// Obstacles oblige the card to refuse the command. Doubts are the obstacles
	// that the trace can neither show nor rule out, or that leave the card a choice.
	Obstacles, Doubts Obstacle
	Operation         fcp.Operation
	Access            Access
	Record            RecordAddress
	Shown             Shown
	// Expected is the known piece of the file that the answer was compared with.
	Expected *Piece
	Hits     Hits

	// PIN is the key that a PIN command names.
	PIN *PIN
}

// Begin sets an event against the card's state. Finish must follow.
func (c *Card) Begin(event *decode.Event) *Step {
	s := &c.step
	*s = Step{}
	s.Card, s.Event, s.Exchange = c, event, event.Exchange
	s.Origin.Frame, s.Origin.Since = event.Frame, event.Frame
	c.Revised = c.Revised[:0]
	c.pins.beginStep()
	switch event.Kind {
	case decode.ResetEvent:
		c.recogniseATR(s)
	case decode.ExchangeEvent:
		c.beginExchange(s)
	}
	return s
}

func (c *Card) beginExchange(s *Step) {
	s.State = c.use(s.Channel)
	s.Scope, s.Result = s.scope(), s.result()
	origin := &s.Origin
	origin.Frame, origin.Since, origin.Command, origin.P1, origin.Channel = s.Frame, s.Frame, s.Command, s.P1, s.Channel
	if s.Requested() {
		c.beginRequest(s)
		return
	}
	c.recogniseRestart(s)
	c.recogniseOtherProfile(s)
	operation, onEF := apdu.Operation(s.Command)
	s.Origin.Since = s.addressedSince(onEF)
	// In a GSM session a card need not know the classes of a UICC.
	s.doubt(Malformed, s.Status == decode.SWUnknownClass && s.State.speaks == GSM)
	s.mark(Failed, s.Result != Done)
	s.mark(NoData, s.Lc == 0)
	if s.Scope == UICC {
		s.Defect = syntax.FindDefect(s.Exchange)
		s.obstruct(Malformed, s.Defect != nil)
		s.doubt(WrongLength, s.Extended)
	}
	if s.Channel != 0 {
		s.obstruct(ClosedChannel, s.State.Open.Is(false))
		s.doubt(ClosedChannel, !s.State.Open.known)
	}
	if s.Status.SW1() == proactivePending {
		c.appletsRan(s.Origin, false) // perhaps before the command was carried out
	}
	switch {
	case s.Scope == Opaque:
	case s.Command == decode.Select && apdu.Method(s.P1) == apdu.ByAID && s.Scope != GSM:
		c.beginActivation(s)
	case s.Scope == Foreign:
		s.File = s.State.Application.value
	case s.Command == decode.Select:
		c.beginSelect(s)
	case s.Command == decode.GetStatus:
		c.beginStatus(s)
	case onEF:
		s.Operation = operation
		c.beginFileCommand(s)
	case s.Command.IsPIN() && s.Scope == UICC:
		s.PIN = c.PIN(fcp.Key(s.P2), s.State.Directory.value)
	}
}

func (s *Step) mark(trait Traits, present bool) {
	if present {
		s.Origin.Traits |= trait
	}
}

func (s *Step) scope() Scope {
	switch speaks := s.State.speaks; {
	case s.Class.GSM():
		return GSM
	case s.Command == decode.Select && s.Class.SecureMessaging():
		return Opaque
	case s.Command == decode.ManageChannel && !s.Class.SecureMessaging():
		return UICC
	case speaks == Foreign || speaks == 0 && s.Channel != 0 && !s.State.Open.Is(false) && !s.answersWithFCP():
		return Foreign
	case speaks == 0 && s.Command == decode.GetStatus && s.P1 >= 0x10: // GlobalPlatform's GET STATUS
		return Foreign
	case s.Command == decode.UnknownCommand || s.Class.SecureMessaging():
		return Opaque
	}
	return UICC
}

func (s *Step) answersWithFCP() bool {
	return apdu.WantsFCP(s.Exchange) && len(s.Response) > 0 && s.Response[0] == byte(fcp.TagTemplate)
}

func (s *Step) result() Result {
	switch sw1 := s.Status.SW1(); {
	case s.Status.Refusal():
		// After 65xx memory has changed; 6Fxx may mean anything.
		if sw1 == 0x65 || sw1 == 0x6F || s.Ending == decode.Unfetched {
			return Uncertain
		}
		return Refused
	case s.RefusedAtHeader():
		return Uncertain
	case s.Status.Success() || s.warningMeansDone():
		return Done
	}
	return Uncertain
}

// warningMeansDone follows TS 102 221 clause 10.2.1.3.
func (s *Step) warningMeansDone() bool {
	_, retried := s.Status.Counter()
	switch s.Command {
	case decode.Select:
		return s.Status == decode.SWFileInvalidated || s.Status == decode.SWFileTerminated
	case decode.ReadBinary, decode.ReadRecord: // without data, it objects to Le
		return s.Status == decode.SWEndReached && len(s.Response) > 0
	case decode.SearchRecord:
		return s.Status == decode.SWEndReached
	case decode.UpdateBinary, decode.UpdateRecord, decode.Increase:
		const gsmRetried = 0x9200 // with the count in the last digit
		return retried || s.Scope == GSM && s.Status&0xFFF0 == gsmRetried
	case decode.RetrieveData:
		return s.Status == decode.SWMoreData || s.Status == decode.SWMoreDataProactive
	case decode.SetData:
		return s.Status == decode.SWDataExpected || s.Status == decode.SWDataExpectedProactive
	}
	return false
}

// Whole reports that the command was carried out and its whole response is known.
func (s *Step) Whole() bool { return s.Result == Done && s.Ending == decode.Complete }

// Finish learns from the step's event.
func (c *Card) Finish(s *Step) {
	c.call = c.calls.Follow(s.Event)
	switch s.Event.Kind {
	case decode.ResetEvent:
		c.reset(s)
	case decode.ProblemEvent:
		c.loseTrack(s.Origin)
	case decode.ExchangeEvent:
		c.LikelyICCID.follow(s)
		switch {
		case s.Relay == nil:
			c.finishExchange(s)
		case s.Relay.Verbatim: // it may have reached the card, and the modem may have reset that
			c.loseTrack(s.Origin)
		default:
			c.finishRequest(s)
		}
	}
}

func (c *Card) finishExchange(s *Step) {
	c.lastUsed[s.Channel] = s.Frame
	c.followTransport(s)
	c.Suspension.follow(s)
	c.followToolkit(s)
	c.followStartUp(s)
	if s.Result == Done {
		s.State.Open.confirm(true, s.Origin)
		s.State.Open.Since = s.Frame
	} else if s.Status == decode.SWChannelNotSupported && s.State.Open.Is(true) && s.Channel != 0 {
		*s.State = Channel{}
	}
	switch {
	case s.Obstacles&ClosedChannel != 0 && s.Result == Refused:
	case s.Scope == GSM:
		c.finishGSM(s)
	case s.Command == decode.Select && apdu.Method(s.P1) == apdu.ByAID && s.Scope != Opaque:
		c.finishActivation(s)
	case s.Scope == UICC:
		if s.Result == Done && s.State.speaks == GSM {
			s.State.forgetSelection()
		}
		if s.Result == Done && s.Command != decode.ManageChannel {
			s.State.speaks = UICC
		}
		c.finishCommand(s)
	default:
		c.finishUnknown(s)
	}
	if s.Status.SW1() == proactivePending {
		c.appletsRan(s.Origin, false)
	}
}

func (c *Card) finishCommand(s *Step) {
	switch s.Command {
	case decode.Select:
		c.finishSelect(s)
	case decode.GetStatus:
		c.finishStatus(s)
	case decode.ManageChannel:
		c.manageChannel(s)
	case decode.Authenticate, decode.GetIdentity:
		c.finishSecurityCommand(s)
	case decode.SuspendUICC:
		c.finishSuspend(s)
	case decode.GetResponse:
		if len(s.Response) > 0 && !c.Unfetched.known { // the card is at fault, or a line is missing
			c.loseTrack(s.Origin)
		}
	case decode.GetChallenge:
		c.prove(s, spec.OptionGetChallenge)
	case decode.ManageLSI, decode.ManageSecureChannel, decode.TransactData, decode.ExchangeCapabilities:
		if s.Result != Refused {
			c.loseTrack(s.Origin)
		}
	default:
		if _, onEF := apdu.Operation(s.Command); onEF {
			c.finishFileCommand(s)
		} else if s.Command.IsPIN() {
			c.finishPINCommand(s)
		}
	}
}
