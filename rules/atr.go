package rules

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
)

var onReset = events(decode.ResetEvent)

var atrRules = []rule{
	{
		ID: "6.3.2.1/D1",
		How: "Each ATR must have a right TCK and name T=15. One wrong TCK is a warning, since the capture may be to blame; " +
			"an ATR that is cut short is a capture problem.",
		On: onReset, RestsOn: onOwnBytes,
		Check: atrIsWellFormed,
	},
	{
		ID:  "6.3.2.1/D2",
		How: "The historical bytes of each ATR must begin 80, 31 xx, 73 xx xx xx.",
		On:  onReset, RestsOn: onOwnBytes,
		Check: onSoundATR(historicalBytesAreInOrder),
	},
	{
		ID:  "8.2.2/CR1",
		How: "The first TA after T=15 must name two neighbouring classes among A to D.",
		On:  onReset, RestsOn: onOwnBytes, Topic: lineTopic,
		Check: onSoundATR(offersTwoClasses),
	},
	{
		ID: "8.2.2/CR2", Also: []ID{"6.3.1.1/D1"},
		How: "The classes in the first TA after T=15 must follow one another.",
		On:  onReset, RestsOn: onOwnBytes, Topic: lineTopic,
		Check: onSoundATR(classesHaveNoGap),
	},
	{
		ID:  "6.3.1.1/D1",
		How: "An ATR that names T=15 must have a TA after it with at least one class.",
		On:  onReset, RestsOn: onOwnBytes, Topic: lineTopic,
		Check: onSoundATR(namesAClass),
	},
	{
		ID:  "6.3.5/D1",
		How: "If the ATR names a class other than A, its clock stop indicator must not be 00.",
		On:  onReset, RestsOn: onOwnBytes,
		Check: onSoundATR(allowsClockStop),
	},
	{
		ID:  "6.3.2.3/D1",
		How: "The first TB after T=15, if there is one, is looked up in TS 102 221 table 6.7.",
		On:  onReset, RestsOn: onOwnBytes,
		Check: onSoundATR(featuresAreDefined),
	},
	{
		ID:  "6.4.2.3.1.2/D1",
		How: "In an ATR that offers T=1, the low half of the first TB for T=1 must be at most 5.",
		On:  onReset, RestsOn: onOwnBytes,
		Check: onSoundATR(characterWaitIsShort),
	},
	{
		ID:  "6.4.2.3.1.6/D1",
		How: "In an ATR that offers T=1, the first TC for T=1 must be absent or 00.",
		On:  onReset, RestsOn: onOwnBytes,
		Check: onSoundATR(selectsLRC),
	},
}

// noteCutATR lists an ATR that is shorter than it announces as a capture problem.
func (r *run) noteCutATR(event *decode.Event) {
	if _, err := atr.Parse(event.Reset.ATR); len(event.Reset.ATR) > 0 && errors.Is(err, atr.ErrTruncated) {
		r.addProblem(&decode.Event{Frame: event.Frame, Problem: "the ATR is shorter than it announces, and is not judged"})
	}
}

// onSoundATR runs a check only on an ATR that the capture has not damaged.
func onSoundATR(judge func(c *check, a atr.ATR)) func(*check) {
	return func(c *check) {
		if c.resetSound {
			judge(c, c.resetATR)
		}
	}
}

func atrIsWellFormed(c *check) {
	raw, a, sound := c.Event.Reset.ATR, c.resetATR, c.resetSound
	switch _, checked := a.TCK(); {
	case !sound && checked && a.Surplus() == 0:
		failTCK(c, raw)
	case sound && !c.holds(a.Offers(atr.Global)):
		f := fault{
			Message: "the ATR has no T=15 bytes", Cause: "no T=15",
			Expected: "a TD that names T=15", Observed: fmt.Sprintf("ATR %X", raw),
		}
		if !checked && c.run.line.afterDamage {
			f.Caveat = "it follows damage and has no check byte, so it may be no ATR at all"
		}
		c.failCard(f)
	}
}

func failTCK(c *check, raw []byte) {
	f := fault{
		Message: "the ATR's check byte is wrong", Cause: "TCK",
		Expected: fmt.Sprintf("TCK %02X", atr.XOR(raw[1:len(raw)-1])), Observed: fmt.Sprintf("TCK %02X", raw[len(raw)-1]),
		Caveat: "the capture may have misread a byte",
	}
	l := &c.run.line
	if before, wasSound := soundATR(l.answer.bytes); wasSound && len(before.Bytes()) == len(raw) && differInOneByte(before.Bytes(), raw) {
		return // the card has shown that it knows better
	}
	if bytes.Equal(raw, l.answer.bytes) && (l.quiet || !c.run.sight.MayDrop) {
		f.Caveat, f.Evidence = "", []Evidence{{l.answer.frame, "the same ATR"}}
	}
	c.failCard(f)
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

func historicalBytesAreInOrder(c *check, a atr.ATR) {
	const cardService, capabilities, shortest = 0x31, 0x73, 7
	h := a.Historical()
	if !a.Offers(atr.Global) || c.holds(len(h) >= shortest && h[0] == atr.CategoryCompactTLV && h[1] == cardService && h[3] == capabilities) {
		return
	}
	observed := fmt.Sprintf("% X", h)
	if len(h) == 0 {
		observed = "no historical bytes"
	}
	c.failCard(fault{
		Message: "the ATR's historical bytes do not start with the card service and capabilities objects", Cause: "historical bytes",
		Expected: "80 31 xx 73 xx xx xx", Observed: observed,
	})
}

// definedClasses returns the classes that have a meaning, and whether the ATR
// has the T=15 bytes that should name them.
func definedClasses(a *atr.ATR) (classes atr.Classes, due bool) {
	classes, _ = a.Classes()
	return classes & (atr.ClassA | atr.ClassB | atr.ClassC | atr.ClassD), a.Offers(atr.Global)
}

func classFault(message, expected string, classes atr.Classes) fault {
	return fault{Message: message, Cause: "classes", Expected: expected, Observed: "classes: " + classes.String()}
}

func offersTwoClasses(c *check, a atr.ATR) {
	if classes, due := definedClasses(&a); due && !c.holds(classes&(classes>>1) != 0) {
		c.failCard(classFault("the ATR does not offer two neighbouring voltage classes", "at least A and B, B and C, or C and D", classes))
	}
}

func classesHaveNoGap(c *check, a atr.ATR) {
	classes, _ := definedClasses(&a)
	if run := classes >> bits.TrailingZeros8(uint8(classes)); classes != 0 && !c.holds(run&(run+1) == 0) {
		c.failCard(classFault("the ATR leaves out a voltage class between two that it offers", "classes that follow one another", classes))
	}
}

func namesAClass(c *check, a atr.ATR) {
	if classes, due := definedClasses(&a); due && classes == 0 {
		c.failCard(classFault("the ATR names no voltage class", "the classes in the first TA after T=15", classes))
	}
}

func allowsClockStop(c *check, a atr.ATR) {
	classes, _ := definedClasses(&a)
	stop, _ := a.ClockStop()
	if classes != 0 && !c.holds(stop != atr.NoClockStop || classes == atr.ClassA) {
		c.failCard(fault{
			Message: "the ATR does not allow the clock to be stopped", Cause: "clock stop",
			Expected: "clock stop on a card that is not class A only", Observed: "no clock stop; classes: " + classes.String(),
		})
	}
}

// The bits of the first TB after T=15 (TS 102 221 table 6.7).
const (
	featuresPresent   = 0x80
	secureChannel     = 0x08
	securedAPDUs      = 0x04
	logicalInterfaces = 0x01
)

func featuresAreDefined(c *check, a atr.ATR) {
	tb, present := a.Specific(atr.TB, atr.Global)
	if !present || c.holds(tb == 0 || tb > featuresPresent && tb&(secureChannel|securedAPDUs) != securedAPDUs) {
		return
	}
	f := fault{
		Message: "the first TB after T=15 has a reserved value", Cause: "TB",
		Expected: "00, or b8 with the bits of the features offered", Observed: fmt.Sprintf("TB %02X", tb),
	}
	if tb&featuresPresent != 0 {
		f.Caveat = "a later release may define this value"
	}
	c.failCard(f)
}

func characterWaitIsShort(c *check, a atr.ATR) {
	const longest = 5
	cwi := a.BlockParameters().CWI
	if !a.Offers(atr.T1) || c.holds(cwi <= longest) {
		return
	}
	f := fault{
		Message: "the ATR sets too long a character waiting time for T=1", Cause: "CWI",
		Expected: "CWI from 0 to 5", Observed: fmt.Sprintf("CWI %d", cwi),
	}
	if _, stated := a.Specific(atr.TB, atr.T1); !stated {
		f.Caveat = "the ATR has no TB for T=1, so this is the default of ISO/IEC 7816-3"
	}
	c.failCard(f)
}

func selectsLRC(c *check, a atr.ATR) {
	if tc, _ := a.Specific(atr.TC, atr.T1); a.Offers(atr.T1) && !c.holds(tc == 0) {
		c.failCard(fault{
			Message: "the ATR does not select the LRC for T=1", Cause: "TC",
			Expected: "a first TC for T=1 of 00", Observed: fmt.Sprintf("TC %02X", tc),
		})
	}
}
