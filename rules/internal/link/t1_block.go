package link

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/wire"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howGarbled = " It is a warning if the terminal asks for the block again, an error if the card then sends the same bytes, " +
	"and a capture problem if the terminal accepts it."

var onBlock = rule.Transport(atr.T1)

// blockRules judge the form of each T=1 block (TS 102 221 clause 7.2.3.2).
var blockRules = []rule.Rule{
	// A block has the right LRC (TS 102 221 clause 7.2.3.2.2).
	{
		ID:  "6.4.2.3.2.3/D1",
		How: "The LRC of each block from the card is recomputed. A wrong one may be noise." + howGarbled,
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onCardBlock(checksumIsRight),
	},
	// LEN is the size of the information field (TS 102 221 clause 7.2.3.2.1.3).
	{
		ID:  "6.4.2.3.2.1.3/D1",
		How: "LEN must not be FF and, where the input marks directions, must match the bytes sent. A mismatch may be a lost byte." + howGarbled,
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onCardBlock(lengthIsRight),
	},
	// Of the control blocks, only IFS and WTX carry a byte (TS 102 221 clause 7.2.3.2.1.4).
	{
		ID:  "6.4.2.3.2.1.4/D1",
		How: "LEN must be 1 in the card's IFS and WTX blocks, and 0 in its other S- and R-blocks.",
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onCardBlock(controlBlockHasRightSize),
	},
	// No node is addressed unless that was agreed (TS 102 221 clause 7.2.3.2.1.1).
	{
		ID:  "6.4.2.3.2.1.1/D1",
		How: "NAD must be 00 in the card's blocks, unless the ATR offers logical interfaces or the terminal uses another NAD.",
		On:  onBlock, Needs: rule.NeedsWireBytes, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onCardBlock(addressIsZero),
	},
	// The terminal's blocks are valid too (TS 102 221 clause 7.2.3).
	{
		ID: "terminal/t1-block", Title: "The terminal sends valid T=1 blocks", Source: "TS 102 221 clause 7.2.3",
		How: "Each block from the terminal is checked for its PCB, its length and the card's IFSC. " +
			"A wrong LRC counts only if the card asks for the block again.",
		On: onBlock, Needs: rule.NeedsWireBytes, Party: rule.Terminal, Severity: rule.Warning,
		Check: terminalBlockIsValid,
	},
}

// onCardBlock runs a check for each block that the card sends.
func onCardBlock(judge func(c *rule.Check, b *wire.Block)) func(*rule.Check) {
	return func(c *rule.Check) {
		if b := &c.Event.Wire.Block; b.From == wire.Card {
			judge(c, b)
		}
	}
}

// ofBlock lays a fault on the card, as far as the block is sure to be the card's.
func ofBlock(c *rule.Check, f rule.Fault) rule.Fault {
	if f.Caveat == "" && c.Event.Wire.Block.Guessed {
		f.Caveat = "the input marks no directions, so the block may be the terminal's"
	}
	f.NoFile = true
	return f
}

// failGarbled blames the card only as far as the terminal saw the same.
func failGarbled(c *rule.Check, b *wire.Block, f rule.Fault) {
	switch {
	case b.Resent:
		f.Evidence = []rule.Evidence{blockAt(&c.Event.Wire.Link.LastOfCard, "the card sent the same bytes")}
	case b.Rejected:
		f.Caveat = "the terminal asked for the block again, but noise on the line would look the same"
	default:
		return
	}
	c.Fail(ofBlock(c, f))
}

func blockAt(b *wire.Block, note string) rule.Evidence {
	return rule.Evidence{Frame: positionOf(b.Position), Note: note}
}

func checksumIsRight(c *rule.Check, b *wire.Block) {
	switch {
	case b.Size != int(b.LEN): // lengthIsRight judges that
	case b.CheckOK:
		c.Pass()
	default:
		failGarbled(c, b, rule.Fault{
			Message: "the card sends a block with a wrong LRC", Cause: "LRC",
			Expected: "an LRC that makes the bytes XOR to 00", Observed: b.PCB.String() + " with another",
		})
	}
}

func lengthIsRight(c *rule.Check, b *wire.Block) {
	switch {
	case b.Size != int(b.LEN):
		failGarbled(c, b, rule.Fault{
			Message: "the card sends a block whose LEN is not its length", Cause: "LEN",
			Expected: fmt.Sprintf("LEN %d", b.Size), Observed: fmt.Sprintf("LEN %d", b.LEN),
		})
	case b.CheckOK:
		c.Expect(b.LEN != wire.ReservedLength, func() rule.Fault {
			return ofBlock(c, rule.Fault{Message: "the card sends a block with the reserved LEN", Cause: "LEN FF", Expected: "LEN up to FE", Observed: "LEN FF"})
		})
	}
}

func controlBlockHasRightSize(c *rule.Check, b *wire.Block) {
	if size, fixed := b.PCB.FixedLength(); fixed && !b.Garbled() && b.PCB.Valid() {
		c.Expect(b.Size == size, func() rule.Fault {
			return ofBlock(c, rule.Fault{
				Message: fmt.Sprintf("the card sends %s with an information field of the wrong size", b.PCB), Cause: "INF",
				Expected: fmt.Sprintf("LEN %d", size), Observed: fmt.Sprintf("LEN %d", b.LEN),
			})
		})
	}
}

func addressIsZero(c *rule.Check, b *wire.Block) {
	switch {
	case b.Garbled():
	case b.NAD == 0:
		c.Pass()
	case !mayAddressNodes(c):
		c.Fail(ofBlock(c, rule.Fault{
			Message: "the card uses a node address", Cause: "NAD",
			Expected: "NAD 00", Observed: fmt.Sprintf("NAD %02X", b.NAD),
		}))
	}
}

// mayAddressNodes is false only after a terminal's block with NAD 00, and an ATR without logical interfaces.
func mayAddressNodes(c *rule.Check) bool {
	a, _ := rule.SoundATR(c.Line.Answer.Bytes)
	features, _ := a.Specific(atr.TB, atr.Global)
	previous := &c.Event.Wire.Link.Previous
	return previous.From != wire.Terminal || previous.NAD != 0 || features&logicalInterfaces != 0
}

func terminalBlockIsValid(c *rule.Check) {
	b, ifsc := &c.Event.Wire.Block, c.Event.Wire.Link.Capacity[wire.Card]
	if b.From != wire.Terminal || b.Guessed || b.Garbled() && !b.Rejected {
		return
	}
	var f rule.Fault
	switch {
	case b.Garbled():
		f = rule.Fault{Message: "has a wrong LRC or length", Cause: "LRC", Expected: "a block that the card can read"}
	case !b.WellFormed():
		f = rule.Fault{Message: "has a PCB or LEN that is not allowed", Cause: "PCB", Expected: "a block of TS 102 221 tables 7.5 to 7.10"}
	case oversized(b, ifsc):
		f = rule.Fault{Message: "is longer than the card takes", Cause: "IFSC", Expected: fmt.Sprintf("LEN up to %d", ifsc)}
	default:
		c.Pass()
		return
	}
	f.Message, f.Observed = "a block from the terminal "+f.Message, describeBlock(b)
	c.FailCard(f)
}

func oversized(b *wire.Block, capacity int) bool {
	return b.PCB.IsI() && capacity > 0 && b.Size > capacity
}

func describeBlock(b *wire.Block) string { return fmt.Sprintf("%s with LEN %d", b.PCB, b.LEN) }
