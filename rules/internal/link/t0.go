package link

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/wire"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var t0Rules = []rule.Rule{
	// A header draws a procedure byte or a status word (TS 102 221 clause 7.2.2.3).
	{
		ID: "6.4.2.2/D2",
		How: "The card's first byte after each header, NULLs aside, is looked at. A wrong one is an error if the terminal resets " +
			"the card over it, a warning if the terminal goes on, and only a capture problem if one lost byte explains it.",
		On: rule.Transport(atr.T0), Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes,
		Check: procedureByteIsLegal,
	},
	// Case 1 gets a status word alone (TS 102 221 clause 7.3.1.1.1).
	{
		ID:  "6.4.3.1.1/D1",
		How: "A command that neither sends nor asks for data must get no data, no 61xx and no 6Cxx.",
		On: rule.Commands(decode.GetStatus, decode.Select, decode.ManageChannel, decode.VerifyPIN, decode.UnblockPIN,
			decode.DeactivateFile, decode.ActivateFile).EvenIncomplete(),
		When: rule.WithoutData, Needs: rule.NeedsTransport, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			if c.TPDUs[0].P3 == 0 && rule.ExpectsStatusOnly(c.Exchange) {
				getsStatusOnly(c)
			}
		},
	},
	// Case 3 is refused at the header, or gets a status word after its data (TS 102 221 clause 7.3.1.1.3).
	{
		ID:  "6.4.3.1.3/D1",
		How: "A command that only sends data must not succeed before its data is sent, and must get no data, no 61xx and no 6Cxx.",
		On: rule.Commands(append(decode.PINCommands(), decode.Select, decode.UpdateBinary, decode.UpdateRecord, decode.SetData,
			decode.DeactivateFile, decode.ActivateFile, decode.TerminalProfile, decode.TerminalResponse,
			decode.TerminalCapability)...).EvenIncomplete(),
		When: rule.WithData, Needs: rule.NeedsTransport, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		SilentIf: rule.AsksForFCP,
		Check: func(c *rule.Check) {
			if rule.ExpectsStatusOnly(c.Exchange) {
				getsStatusOnly(c)
			}
		},
	},
	// Case 4 announces its response (TS 102 221 clause 7.3.1.1.4).
	{
		ID: "6.4.3.1.4/D1",
		How: "A command that sends data and has a response must announce it with 61xx or a warning. " +
			"SEARCH RECORD and ENVELOPE may have none, and then end in 9000.",
		On: rule.Commands(decode.Select, decode.Authenticate, decode.Increase, decode.SearchRecord, decode.Envelope,
			decode.RetrieveData).EvenIncomplete(),
		When: rule.WithData, Needs: rule.NeedsTransport, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		PassesIf: rule.WellFormed | rule.AsksForFCP | rule.ReceivesAllUnderT0,
		Check:    responseIsAnnounced,
	},
}

func procedureByteIsLegal(c *rule.Check) {
	p := &c.Event.Wire.Procedure
	c.Expect(p.Illegal == wire.NotBroken, func() rule.Fault {
		f := rule.Fault{
			Message: fmt.Sprintf("the card answers a header with %02X, which is no procedure byte", p.Byte), Cause: "procedure byte", NoFile: true,
			Expected: fmt.Sprintf("%02X, %02X, 60 or a status word", p.Instruction, ^p.Instruction), Observed: fmt.Sprintf("%02X", p.Byte),
		}
		if p.Illegal == wire.Suspected {
			f.Caveat = "the capture may have misread or added this byte"
		}
		return f
	})
}

// firstAnswer returns the TPDU of a well-formed command, if T=0 carried it and its answer is known.
func firstAnswer(c *rule.Check) (t *decode.TPDU, known bool) {
	t = &c.TPDUs[0]
	return t, t.Status != 0 && c.Defect == nil && c.Uses(atr.T0)
}

func getsStatusOnly(c *rule.Check) {
	t, known := firstAnswer(c)
	if !known {
		return
	}
	early := c.RefusedAtHeader() && endsNormally(t.Status)
	c.Expect(len(t.Received) == 0 && !rule.Steers(t.Status) && !early, func() rule.Fault {
		f := rule.Fault{
			Message:  fmt.Sprintf("%s asks for no response, but the card offers one", c.CommandName()),
			Expected: "a status word alone, and neither 61xx nor 6Cxx", Observed: describeAnswer(c, t),
		}
		if early {
			f.Message, f.Expected = fmt.Sprintf("%s succeeds before its data is sent", c.CommandName()), "a procedure byte or an error"
		} else if c.Command == decode.TerminalCapability && holdsPrivateObject(c.Data) {
			f.Caveat = "the command holds a private object, so this may be an extension that both sides use"
		}
		return ofTPDU(c, f)
	})
}

// holdsPrivateObject looks inside a template too (TS 102 221 clause 11.1.19.2).
func holdsPrivateObject(data []byte) bool {
	const privateClass = 0xC0
	for object := range tlv.All(data) {
		if object.Tag.First()&privateClass == privateClass || object.Tag.Constructed() && holdsPrivateObject(object.Value) {
			return true
		}
	}
	return false
}

// ofTPDU allows for sniffers, which pass on a frame cut after two bytes of
// data as a header with its status word.
func ofTPDU(c *rule.Check, f rule.Fault) rule.Fault {
	if c.RefusedAtHeader() && c.Sight.MayDrop {
		f.Caveat = "the capture may have cut the command short"
	}
	return f
}

func responseIsAnnounced(c *rule.Check) {
	t, known := firstAnswer(c)
	if !known || c.Command == decode.Select && (!apdu.WantsFCP(c.Exchange) || !rule.SelectsUICCFile(c.Exchange)) {
		return
	}
	var what string
	switch {
	case len(t.Received) > 0:
		what = "returns its response without a GET RESPONSE"
	case t.Status == decode.SWSuccess && c.Ending != decode.Withheld && alwaysResponds(c.Exchange):
		what = "succeeds without announcing its response"
	case t.Status.SW1() == rule.MoreData || len(c.TPDUs) > 1:
		c.Pass()
		return
	default:
		return
	}
	c.Fail(ofTPDU(c, rule.Fault{
		Message: c.CommandName() + " " + what, Expected: "61xx or a warning, and the data by GET RESPONSE", Observed: describeAnswer(c, t),
	}))
}

func alwaysResponds(x *decode.Exchange) bool {
	switch x.Command {
	case decode.Select:
		return !apdu.Terminates(x.Header)
	case decode.Authenticate:
		return x.Instruction == aka.EvenInstruction && (aka.Context(x.P2) == aka.GSMContext || aka.Context(x.P2) == aka.UMTSContext)
	}
	return x.Command == decode.Increase || x.Command == decode.RetrieveData
}
