package link

import (
	"math/bits"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// definedClasses returns the classes that have a meaning, and whether the ATR
// has the T=15 bytes that should name them.
func definedClasses(a *atr.ATR) (classes atr.Classes, due bool) {
	classes, _ = a.Classes()
	return classes & (atr.ClassA | atr.ClassB | atr.ClassC | atr.ClassD), a.Offers(atr.Global)
}

func classFault(message, expected string, classes atr.Classes) rule.Fault {
	return rule.Fault{Message: message, Cause: "classes", NoFile: true, Expected: expected, Observed: "classes: " + classes.String()}
}

func offersTwoClasses(c *rule.Check, a atr.ATR) {
	if classes, due := definedClasses(&a); due {
		c.Expect(classes&(classes>>1) != 0, func() rule.Fault {
			return classFault("the ATR does not offer two neighbouring voltage classes", "at least A and B, B and C, or C and D", classes)
		})
	}
}

func classesHaveNoGap(c *rule.Check, a atr.ATR) {
	classes, _ := definedClasses(&a)
	if run := classes >> bits.TrailingZeros8(uint8(classes)); classes != 0 {
		c.Expect(run&(run+1) == 0, func() rule.Fault {
			return classFault("the ATR leaves out a voltage class between two that it offers", "classes that follow one another", classes)
		})
	}
}

func namesAClass(c *rule.Check, a atr.ATR) {
	if classes, due := definedClasses(&a); due {
		c.Expect(classes != 0, func() rule.Fault {
			return classFault("the ATR names no voltage class", "the classes in the first TA after T=15", classes)
		})
	}
}

func allowsClockStop(c *rule.Check, a atr.ATR) {
	classes, _ := definedClasses(&a)
	stop, _ := a.ClockStop()
	if classes != 0 {
		c.Expect(stop != atr.NoClockStop || classes == atr.ClassA, func() rule.Fault {
			return rule.Fault{
				Message: "the ATR does not allow the clock to be stopped", Cause: "clock stop", NoFile: true,
				Expected: "clock stop on a card that is not class A only", Observed: "no clock stop; classes: " + classes.String(),
			}
		})
	}
}
