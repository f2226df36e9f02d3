package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/wire"
)

var t0Rules = []rule{
	{
		ID: "6.4.2.2/D2",
		How: "The card's first byte after each header, NULLs aside, is looked at. A wrong one is an error if the terminal resets " +
			"the card over it, a warning if the terminal goes on, and only a capture problem if one lost byte explains it.",
		On: transport(atr.T0), Needs: needsWireBytes, RestsOn: onOwnBytes,
		Check: procedureByteIsLegal,
	},
	{
		ID:  "6.4.3.1.1/D1",
		How: "A command that neither sends nor asks for data must get no data, no 61xx and no 6Cxx.",
		On: commands(decode.GetStatus, decode.Select, decode.ManageChannel, decode.VerifyPIN, decode.UnblockPIN,
			decode.DeactivateFile, decode.ActivateFile).evenIncomplete().only(withoutData),
		Needs: needsTransport, RestsOn: onOwnBytes, Topic: outcomeTopic,
		Check: func(c *check) {
			if c.TPDUs[0].P3 == 0 && expectsStatusOnly(c.Exchange) {
				getsStatusOnly(c)
			}
		},
	},
	{
		ID:  "6.4.3.1.3/D1",
		How: "A command that only sends data must not succeed before its data is sent, and must get no data, no 61xx and no 6Cxx.",
		On: commands(decode.Select, decode.UpdateBinary, decode.UpdateRecord, decode.SetData,
			decode.VerifyPIN, decode.ChangePIN, decode.DisablePIN, decode.EnablePIN, decode.UnblockPIN,
			decode.DeactivateFile, decode.ActivateFile, decode.TerminalProfile, decode.TerminalResponse,
			decode.TerminalCapability).evenIncomplete().only(withData),
		Needs: needsTransport, RestsOn: onOwnBytes, Topic: outcomeTopic,
		Check: func(c *check) {
			if expectsStatusOnly(c.Exchange) {
				getsStatusOnly(c)
			}
		},
	},
	{
		ID: "6.4.3.1.4/D1",
		How: "A command that sends data and has a response must announce it with 61xx or a warning. " +
			"SEARCH RECORD and ENVELOPE may have none, and then end in 9000.",
		On: commands(decode.Select, decode.Authenticate, decode.Increase, decode.SearchRecord, decode.Envelope,
			decode.RetrieveData).evenIncomplete().only(withData),
		Needs: needsTransport, RestsOn: onOwnBytes, Topic: outcomeTopic,
		Check: responseIsAnnounced,
	},
}

func procedureByteIsLegal(c *check) {
	p := &c.Event.Wire.Procedure
	if c.holds(p.Illegal == wire.NotBroken) {
		return
	}
	f := fault{
		Message: fmt.Sprintf("the card answers a header with %02X, which is no procedure byte", p.Byte), Cause: "procedure byte",
		Expected: fmt.Sprintf("%02X, %02X, 60 or a status word", p.Instruction, ^p.Instruction), Observed: fmt.Sprintf("%02X", p.Byte),
	}
	if p.Illegal == wire.Suspected {
		f.Caveat = "the capture may have misread or added this byte"
	}
	c.failCard(f)
}

// expectsStatusOnly reports, among the commands of cases 1 and 3, the forms
// that ask for no response.
func expectsStatusOnly(x *decode.Exchange) bool {
	switch x.Command {
	case decode.GetStatus:
		return x.P2 == apdu.ReturnNothing
	case decode.Select:
		return x.P2&0x1C == apdu.ReturnNothing && selectsUICCFile(x)
	case decode.ManageChannel:
		return x.P1 != apdu.OpenChannel || x.P2 != 0
	}
	return true
}

// selectsUICCFile leaves out the applications that answer SELECT by rules of their own.
func selectsUICCFile(x *decode.Exchange) bool {
	return apdu.Method(x.P1) != apdu.ByAID || card.Is3GPP(x.Data)
}

// firstAnswer returns the TPDU of a well-formed command, if T=0 carried it and its answer is known.
func (c *check) firstAnswer() (t *decode.TPDU, known bool) {
	t = &c.TPDUs[0]
	return t, t.Status != 0 && c.Defect == nil && c.uses(atr.T0)
}

func getsStatusOnly(c *check) {
	t, known := c.firstAnswer()
	early := c.RefusedAtHeader() && endsNormally(t.Status)
	if !known || c.holds(len(t.Received) == 0 && !steers(t.Status) && !early) {
		return
	}
	f := fault{
		Message:  fmt.Sprintf("%s asks for no response, but the card offers one", c.Command),
		Expected: "a status word alone, and neither 61xx nor 6Cxx", Observed: c.describeAnswer(t),
	}
	if early {
		f.Message, f.Expected = fmt.Sprintf("%s succeeds before its data is sent", c.Command), "a procedure byte or an error"
	}
	c.failTPDU(f)
}

// failTPDU allows for sniffers, which pass on a frame cut after two bytes of
// data as a header with its status word.
func (c *check) failTPDU(f fault) {
	if c.RefusedAtHeader() && c.run.sight.MayDrop {
		f.Caveat = "the capture may have cut the command short"
	}
	c.fail(f)
}

func responseIsAnnounced(c *check) {
	t, known := c.firstAnswer()
	if !known || c.Command == decode.Select && (!apdu.WantsFCP(c.Exchange) || !selectsUICCFile(c.Exchange)) {
		return
	}
	f := fault{Expected: "61xx or a warning, and the data by GET RESPONSE"}
	switch {
	case len(t.Received) > 0:
		f.Message = "returns its response without a GET RESPONSE"
	case t.Status == 0x9000 && c.Ending != decode.Withheld && alwaysResponds(c.Exchange):
		f.Message = "succeeds without announcing its response"
	default:
		c.holds(t.Status.SW1() == moreData || len(c.TPDUs) > 1)
		return
	}
	f.Message, f.Observed = c.Command.String()+" "+f.Message, c.describeAnswer(t)
	c.failTPDU(f)
}

func alwaysResponds(x *decode.Exchange) bool {
	const evenAuthenticate, gsmContext, umtsContext = 0x88, 0x80, 0x81
	switch x.Command {
	case decode.Select:
		return !apdu.Terminates(x.Header)
	case decode.Authenticate:
		return x.Instruction == evenAuthenticate && (x.P2 == gsmContext || x.P2 == umtsContext)
	}
	return x.Command == decode.Increase || x.Command == decode.RetrieveData
}
