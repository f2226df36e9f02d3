package link

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/checksum"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var onReset = rule.Events(decode.ResetEvent)

var atrRules = []rule.Rule{
	// An ATR is well formed and has global bytes (TS 102 221 clause 6.3.0).
	{
		ID: "6.3.2.1/D1",
		How: "Each ATR must have a right TCK and name T=15. One wrong TCK is a warning, since the capture may be to blame; " +
			"an ATR that is cut short is a capture problem.",
		On: onReset, RestsOn: rule.OnOwnBytes,
		Check: atrIsWellFormed,
	},
	// The historical bytes begin with the card service and the capabilities (TS 102 221 clause 6.3.1).
	{
		ID:  "6.3.2.1/D2",
		How: "The historical bytes of each ATR must begin 80, 31 xx, 73 xx xx xx. Leaving out the last object, or its end, gives a warning.",
		On:  onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(historicalBytesAreInOrder),
	},
	// A card works in two neighbouring voltage classes (TS 31.101 clause 5.2).
	{
		ID:  "8.2.2/CR1",
		How: "The first TA after T=15 must name two neighbouring classes among A to D.",
		On:  onReset, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onSoundATR(offersTwoClasses),
	},
	// Its voltage classes have no gap (TS 31.101 clause 5.2).
	{
		ID: "8.2.2/CR2", Also: []rule.ID{"6.3.1.1/D1"},
		How: "The classes in the first TA after T=15 must follow one another.",
		On:  onReset, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onSoundATR(classesHaveNoGap),
	},
	// The ATR names the voltage classes (TS 102 221 clause 6.2.1).
	{
		ID:  "6.3.1.1/D1",
		How: "An ATR that names T=15 must have a TA after it with at least one class.",
		On:  onReset, RestsOn: rule.OnOwnBytes, Topic: rule.LineTopic,
		Check: onSoundATR(namesAClass),
	},
	// Only a card of class A alone may forbid clock stop (TS 102 221 clause 6.6).
	{
		ID:  "6.3.5/D1",
		How: "If the ATR names a class other than A, its clock stop indicator must not be 00.",
		On:  onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(allowsClockStop),
	},
	// The first global TB has a defined value (TS 102 221 clause 6.3.3).
	{
		ID:  "6.3.2.3/D1",
		How: "The first TB after T=15, if there is one, is looked up in TS 102 221 table 6.7.",
		On:  onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(featuresAreDefined),
	},
	// CWI is at most 5 (TS 102 221 clause 7.2.3.1.2).
	{
		ID:  "6.4.2.3.1.2/D1",
		How: "In an ATR that offers T=1, the low half of the first TB for T=1 must be at most 5.",
		On:  onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(characterWaitIsShort),
	},
	// T=1 blocks are checked by an LRC (TS 102 221 clause 7.2.3.1.7).
	{
		ID:  "6.4.2.3.1.6/D1",
		How: "In an ATR that offers T=1, the first TC for T=1 must be absent or 00.",
		On:  onReset, RestsOn: rule.OnOwnBytes,
		Check: onSoundATR(selectsLRC),
	},
}

// onSoundATR runs a check only on an ATR that the capture has not damaged.
func onSoundATR(judge func(c *rule.Check, a atr.ATR)) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.Line.NewATRSound {
			judge(c, c.Line.NewATR)
		}
	}
}

func atrIsWellFormed(c *rule.Check) {
	raw, a, sound := c.Event.Reset.ATR, c.Line.NewATR, c.Line.NewATRSound
	switch _, checked := a.TCK(); {
	case !sound && checked && a.Surplus() == 0:
		failTCK(c, raw)
	case sound:
		c.Expect(a.Offers(atr.Global), func() rule.Fault {
			f := rule.Fault{
				Message: "the ATR has no T=15 bytes", Cause: "no T=15", NoFile: true,
				Expected: "a TD that names T=15", Observed: fmt.Sprintf("ATR %X", raw),
			}
			if !checked && c.Line.AfterDamage {
				f.Caveat = "it follows damage and has no check byte, so it may be no ATR at all"
			}
			return f
		})
	}
}

func failTCK(c *rule.Check, raw []byte) {
	f := rule.Fault{
		Message: "the ATR's check byte is wrong", Cause: "TCK",
		Expected: fmt.Sprintf("TCK %02X", checksum.XOR(raw[1:len(raw)-1])), Observed: fmt.Sprintf("TCK %02X", raw[len(raw)-1]),
		Caveat: "the capture may have misread a byte",
	}
	l := &c.Line
	if before, wasSound := rule.SoundATR(l.Answer.Bytes); wasSound && len(before.Bytes()) == len(raw) && differInOneByte(before.Bytes(), raw) {
		return // the card has shown that it knows better
	}
	if bytes.Equal(raw, l.Answer.Bytes) && (l.Quiet || !c.Sight.MayDrop) {
		f.Caveat, f.Evidence = "", []rule.Evidence{{Frame: l.Answer.Frame, Note: "the same ATR"}}
	}
	c.FailCard(f)
}

func differInOneByte(a, b []byte) bool {
	differences := 0
	for i := range a {
		if a[i] != b[i] {
			differences++
		}
	}
	return differences == 1
}

func historicalBytesAreInOrder(c *rule.Check, a atr.ATR) {
	const cardService, capabilities, shortest = 0x31, 0x73, 7
	if !a.Offers(atr.Global) {
		return
	}
	h := a.Historical()
	c.Expect(len(h) >= shortest && h[0] == atr.CategoryCompactTLV && h[1] == cardService && h[3] == capabilities, func() rule.Fault {
		f := rule.Fault{
			Message: "the ATR's historical bytes do not start with the card service and capabilities objects", Cause: "historical bytes", NoFile: true,
			Expected: "80 31 xx 73 xx xx xx", Observed: cmp.Or(fmt.Sprintf("% X", h), "no historical bytes"),
		}
		if len(a.Capabilities()) < 3 && bytes.HasPrefix(h, []byte{atr.CategoryCompactTLV, cardService}) {
			f.Caveat = "TS 102 221 clause 10.1.1 provides for a card that states no capabilities"
		}
		return f
	})
}

// The bits of the first TB after T=15 (TS 102 221 table 6.7).
const (
	featuresPresent   = 0x80
	secureChannel     = 0x08
	securedAPDUs      = 0x04
	logicalInterfaces = 0x01
)

func featuresAreDefined(c *rule.Check, a atr.ATR) {
	tb, present := a.Specific(atr.TB, atr.Global)
	if !present {
		return
	}
	c.Expect(tb == 0 || tb > featuresPresent && tb&(secureChannel|securedAPDUs) != securedAPDUs, func() rule.Fault {
		f := rule.Fault{
			Message: "the first TB after T=15 has a reserved value", Cause: "TB", NoFile: true,
			Expected: "00, or b8 with the bits of the features offered", Observed: fmt.Sprintf("TB %02X", tb),
		}
		if tb&featuresPresent != 0 {
			f.Caveat = "a later release may define this value"
		}
		return f
	})
}

func characterWaitIsShort(c *rule.Check, a atr.ATR) {
	const longest = 5
	cwi := a.BlockParameters().CWI
	if !a.Offers(atr.T1) {
		return
	}
	c.Expect(cwi <= longest, func() rule.Fault {
		f := rule.Fault{
			Message: "the ATR sets too long a character waiting time for T=1", Cause: "CWI", NoFile: true,
			Expected: "CWI from 0 to 5", Observed: fmt.Sprintf("CWI %d", cwi),
		}
		if _, stated := a.Specific(atr.TB, atr.T1); !stated {
			f.Caveat = "the ATR has no TB for T=1, so this is the default of ISO/IEC 7816-3"
		}
		return f
	})
}

func selectsLRC(c *rule.Check, a atr.ATR) {
	if tc, _ := a.Specific(atr.TC, atr.T1); a.Offers(atr.T1) {
		c.Expect(tc == 0, func() rule.Fault {
			return rule.Fault{
				Message: "the ATR does not select the LRC for T=1", Cause: "TC", NoFile: true,
				Expected: "a first TC for T=1 of 00", Observed: fmt.Sprintf("TC %02X", tc),
			}
		})
	}
}
