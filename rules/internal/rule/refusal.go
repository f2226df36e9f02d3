package rule

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
)

// OnlyByProcedure is the caveat of a fault against a step of TS 31.122 that TS 102 221 does not back.
const OnlyByProcedure = "only the test procedure names this status word"

// PINFixedByIssuer is the caveat of a refused DISABLE PIN or ENABLE PIN.
const PINFixedByIssuer = "the issuer may have fixed whether this PIN is in use"

// OtherSelection is the commonest Fault.UnlessMissed.
const OtherSelection = "the selection of another file"

// BlamesLength reports 67xx.
func BlamesLength(status decode.Status) bool { return status.SW1() == decode.SWWrongLength.SW1() }

// BlamesParameters reports the two errors that object to P1 or P2.
func BlamesParameters(status decode.Status) bool {
	return status == decode.SWWrongParameters || status == decode.SWIncorrectP1P2
}

// BlamesClass reports 6E00 and 68xx.
func BlamesClass(status decode.Status) bool {
	return status == decode.SWUnknownClass || status.SW1() == decode.SWClassFunctionNotSupported.SW1()
}

// DisownsCommand reports a card that objects to the class, instruction, parameters
// or length of a command that has them right. No state of a file or PIN explains that.
func (c *Check) DisownsCommand() bool {
	if c.Result != card.Refused || c.Obstacles != 0 || c.Extended || c.Channel != 0 && !c.State.Open.Is(true) {
		return false
	}
	switch c.Status {
	case decode.SWUnknownClass, decode.SWUnknownInstruction:
		return !c.Card.GSMSession.Is(true)
	case decode.SWFunctionNotSupported:
		return true
	}
	return BlamesParameters(c.Status) || BlamesLength(c.Status) && c.hasUsualLe()
}

// hasUsualLe reports Le 00 where a response is due, and none where none is.
func (c *Check) hasUsualLe() bool {
	switch c.Command {
	case decode.Select, decode.GetStatus:
		if ExpectsStatusOnly(c.Exchange) {
			return c.Le == decode.NoLe
		}
	case decode.Increase, decode.Authenticate, decode.SearchRecord:
	default:
		return c.Le == decode.NoLe
	}
	return c.AsksForAll() || c.Le == decode.NoLe && c.Lc > 0 && c.Uses(atr.T0) // T=0 sends no Le after data
}

// AsksForAll reports an Le of 00.
func (c *Check) AsksForAll() bool { return c.Le == 256 && !c.Extended }

// Disowned describes the fault that DisownsCommand reports.
func (c *Check) Disowned(evidence ...Evidence) Fault {
	return Fault{
		Message: "a well-formed " + c.Command.String() + " is refused without cause", Cause: c.Command.String() + " refused",
		Expected: "the command to be carried out", Observed: c.Answer(), Evidence: evidence,
	}
}
