package link

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/wire"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// t1Rules judge how the card answers the terminal's blocks (TS 102 221 clauses
// 7.2.3.3 to 7.2.3.5).
var t1Rules = []rule.Rule{
	// A bad first block draws R(0) (TS 102 221 clause 7.2.3.4.1).
	{
		ID:  "6.4.2.3.4.1/D1",
		How: "If the terminal's first block after the ATR or PPS is invalid, the card's must be R(0).",
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onReply(firstBadBlockDrawsR0),
	},
	// A later bad block is asked for again (TS 102 221 clause 7.2.3.4.2).
	{
		ID: "6.4.2.3.4.2.1/D1",
		How: "After a later invalid block the card must ask for the I-block that is due, or repeat its R-block or S-request. " +
			"If the block had only a wrong LRC and the card goes on, the capture may be to blame, and that is a warning.",
		On: onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onReply(badBlockIsAskedForAgain),
	},
	// Each link of a chain is acknowledged, and one too long refused (TS 102 221 clause 7.2.3.5).
	{
		ID:  "6.4.2.3.5/D1",
		How: "A chained I-block from the terminal must draw an R-block, and one above IFSC an R-block with error code 2.",
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onReply(chainIsAcknowledged),
	},
	// I-blocks alternate in number, and each request has its response (TS 102 221 clause 7.2.3.3).
	{
		ID:  "6.4.2.3.3/D1",
		How: "The card's N(S) is followed from the ATR and from each resynchronisation. An S-request must get its response, with the same INF.",
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onReply(repliesInOrder),
	},
	// The card keeps to the terminal's field size and honours its own (TS 102 221 clause 7.2.3.1.1).
	{
		ID: "6.4.2.3.1.1/D1",
		How: "The card's I-blocks are compared with IFSD, which is 32 until the terminal announces another. " +
			"Refusing a valid block within IFSC twice is a warning.",
		On: onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onReply(keepsToFieldSizes),
	},
	// T=1 carries an APDU as it is (TS 102 221 clause 7.3.2).
	{
		ID:  "6.4.3.2.1/D1",
		How: "Under T=1 no response may be 61xx or 6Cxx, or have data before an error.",
		On:  rule.EveryCommand.EvenIncomplete(), When: rule.UnderT1,
		Needs: rule.NeedsTransport, RestsOn: rule.OnOwnBytes, Topic: rule.OutcomeTopic,
		Check: apduTravelsUnchanged,
	},
}

// reply is a readable block from the card, with the terminal's block before it.
type reply struct {
	*wire.Block
	to   *wire.Block
	link *wire.Link
}

// onReply runs a check for each reply.
func onReply(judge func(c *rule.Check, r reply)) func(*rule.Check) {
	return onCardBlock(func(c *rule.Check, b *wire.Block) {
		if link := &c.Event.Wire.Link; !b.Garbled() && link.Previous.From == wire.Terminal {
			judge(c, reply{b, &link.Previous, link})
		}
	})
}

func positionOf(position int64) capture.Position { return capture.Position(position) }

// fault describes a wrong reply.
func (r reply) fault(message, cause, expected string) rule.Fault {
	return rule.Fault{
		Message: message, Cause: cause, Expected: expected, Observed: r.PCB.String(),
		Evidence: []rule.Evidence{blockAt(r.to, "the terminal sends "+describeBlock(r.to))},
	}
}

func (r reply) toValid() bool { return !r.to.Garbled() && r.to.WellFormed() }

// toInvalid leaves out a block that is shorter or longer than its LEN and that
// the card did not refuse, which only the recorder has seen so.
func (r reply) toInvalid() bool { return !r.toValid() && (r.to.Size == int(r.to.LEN) || r.to.Rejected) }

func recoveryFault(c *rule.Check, r reply, expected string) rule.Fault {
	f := r.fault("the card does not ask again for an invalid block", "invalid block", expected)
	if r.PCB.IsR() {
		f.Message = "the card asks for the wrong block after an invalid one"
	}
	if r.to.Garbled() && !r.to.Rejected {
		f.Caveat = "the block may have reached the card whole, and only the capture misread it"
	}
	return ofBlock(c, f)
}

func firstBadBlockDrawsR0(c *rule.Check, r reply) {
	if r.link.Opening && r.toInvalid() {
		c.Expect(r.PCB.IsR() && r.PCB.Number() == 0, func() rule.Fault { return recoveryFault(c, r, "R(0)") })
	}
}

func badBlockIsAskedForAgain(c *rule.Check, r reply) {
	if r.link.Opening || !r.toInvalid() {
		return
	}
	due, numbered := r.link.Next[wire.Terminal], r.link.Numbered[wire.Terminal]
	last := r.link.LastOfCard
	asksAgain := r.PCB.IsR() && (!numbered || r.PCB.Number() == due || last.PCB.IsR() && r.PCB.Number() == last.PCB.Number())
	switch {
	case r.PCB.IsRequest() && last.From != wire.Card: // it may be a repeat of what was missed
	case asksAgain, r.PCB.IsRequest() && r.PCB == last.PCB:
		c.Pass()
	case numbered:
		c.Fail(recoveryFault(c, r, fmt.Sprintf("R(%d)", due)))
	default:
		c.Fail(recoveryFault(c, r, "an R-block"))
	}
}

func chainIsAcknowledged(c *rule.Check, r reply) {
	ifsc := r.link.Capacity[wire.Card]
	refused := r.PCB.IsR() && r.PCB.Number() == r.to.PCB.Number()
	switch {
	case !r.toValid() || !r.to.PCB.IsI() || r.to.OutOfStep:
	case oversized(r.to, ifsc):
		if refused && r.PCB.ErrorCode() == wire.CheckError {
			return
		}
		c.Expect(r.PCB.IsR() && r.PCB.ErrorCode() == wire.OtherError, func() rule.Fault {
			f := r.fault(fmt.Sprintf("the card does not refuse a block above its IFSC of %d", ifsc), "oversized block", "an R-block with error code 2")
			f.UnlessMissed = sizeRequest
			return ofBlock(c, f)
		})
	case r.to.PCB.Chained() && !refused && !r.PCB.IsRequest():
		c.Expect(r.PCB.IsR(), func() rule.Fault {
			return ofBlock(c, r.fault("the card answers before the terminal's chain is complete", "chain", fmt.Sprintf("R(%d)", 1-r.to.PCB.Number())))
		})
	}
}

// sizeRequest, if dropped with its response, makes a block seem too long.
const sizeRequest = "an IFS request"

func repliesInOrder(c *rule.Check, r reply) {
	switch {
	case !r.PCB.Valid():
		c.Fail(ofBlock(c, r.fault("the card sends a block with a reserved PCB", "PCB", "an I-, R- or S-block of TS 102 221 tables 7.5 to 7.9")))
	case !r.toValid():
	case r.to.PCB.IsRequest():
		answersRequest(c, r)
	case r.PCB.IsResponse():
		c.Fail(ofBlock(c, r.fault("the card sends an S-response that nothing asked for", "S-response", "an I-block, an R-block or an S-request")))
	case r.PCB.IsI() && r.link.Numbered[wire.Card]:
		c.Expect(!r.OutOfStep, func() rule.Fault {
			f := r.fault("the card's I-block has the wrong sequence number", "N(S)", fmt.Sprintf("N(S) = %d", r.link.Next[wire.Card]))
			f.UnlessMissed = "two blocks"
			return ofBlock(c, f)
		})
	}
}

func answersRequest(c *rule.Check, r reply) {
	request := r.to.PCB
	// A card may have heard a garbled request, and refuses one that only it may send.
	if r.PCB.IsR() && r.PCB.ErrorCode() != wire.NoError || request.Control() == wire.WTX ||
		request.Control() == wire.IFS && (r.to.Value == 0 || r.to.Value == wire.ReservedLength) {
		return
	}
	c.Expect(r.PCB == request.Response() && (r.Value == r.to.Value || !r.WellFormed()), func() rule.Fault {
		f := r.fault("the card does not answer "+request.String()+" with its response", "S-request", request.Response().String())
		if r.PCB == request.Response() {
			f.Message, f.Expected, f.Observed = "the card does not echo the terminal's IFS", fmt.Sprint("IFS ", r.to.Value), fmt.Sprint("IFS ", r.Value)
		}
		return ofBlock(c, f)
	})
}

func keepsToFieldSizes(c *rule.Check, r reply) {
	ifsd, ifsc := r.link.Capacity[wire.Terminal], r.link.Capacity[wire.Card]
	if r.PCB.IsI() && ifsd > 0 {
		c.Expect(!oversized(r.Block, ifsd), func() rule.Fault {
			return ofBlock(c, rule.Fault{
				Message: "the card sends a block that is longer than the terminal takes", Cause: "IFSD",
				Expected: fmt.Sprintf("LEN up to %d", ifsd), Observed: describeBlock(r.Block), UnlessMissed: sizeRequest,
			})
		})
	}
	fits := r.toValid() && r.to.PCB.IsI() && !r.to.OutOfStep && r.to.NAD == 0 && ifsc > 0 && !oversized(r.to, ifsc)
	if fits && r.to.Resent && !r.Guessed && r.PCB.IsR() && r.PCB.ErrorCode() == wire.OtherError {
		f := r.fault(fmt.Sprintf("the card keeps refusing a block within its IFSC of %d", ifsc), "IFSC", "the block to be accepted")
		f.Caveat = "the card may have another reason to refuse it"
		c.Fail(ofBlock(c, f))
	}
}

func apduTravelsUnchanged(c *rule.Check) {
	t := &c.TPDUs[0]
	if t.Status == 0 {
		return
	}
	mayHaveData := t.Status.Warning() || t.Status.SW1()&0xF0 == 0x90
	switch {
	case rule.Steers(t.Status):
		c.Fail(rule.Fault{
			Message:  fmt.Sprintf("%s is answered with the procedure bytes of T=0", c.CommandName()),
			Expected: "the response and its status word", Observed: describeAnswer(c, t),
		})
	case len(t.Received) > 0 && !mayHaveData:
		c.Fail(rule.Fault{
			Message:  fmt.Sprintf("%s returns data although it fails", c.CommandName()),
			Expected: "data only with 9xxx, 62xx or 63xx", Observed: describeAnswer(c, t),
		})
	default:
		c.Pass()
	}
}
