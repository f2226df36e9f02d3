package atr

import "strings"

// Speed is a byte coded like TA1 and PPS1: FI, then DI.
type Speed byte

// DefaultSpeed is F=372, D=1, which every card starts with.
const DefaultSpeed Speed = 0x11

var (
	clockRates      = [16]int{372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048}
	baudAdjustments = [16]int{0, 1, 2, 4, 8, 16, 32, 64, 12, 20}
)

// F returns the clock rate conversion factor, or 0 for a reserved code.
func (s Speed) F() int { return clockRates[s>>4] }

// D returns the baud rate adjustment factor, or 0 for a reserved code.
func (s Speed) D() int { return baudAdjustments[s&0x0F] }

// Valid reports whether neither code is reserved.
func (s Speed) Valid() bool { return s.F() != 0 && s.D() != 0 }

// Speed returns TA1, or the default without one.
func (a *ATR) Speed() Speed { return Speed(a.interfaceOr(TA, 1, byte(DefaultSpeed))) }

func (a *ATR) interfaceOr(letter Letter, level int, fallback byte) byte {
	if value, present := a.Interface(letter, level); present {
		return value
	}
	return fallback
}

// Mode is TA2, whose presence puts the card in specific mode.
type Mode byte

// Protocol returns the protocol that the card insists on.
func (m Mode) Protocol() Protocol { return Protocol(m & 0x0F) }

// Changeable reports whether a warm reset can bring the card to negotiable mode.
func (m Mode) Changeable() bool { return m&0x80 == 0 }

// Implicit reports that F and D are not those of TA1.
func (m Mode) Implicit() bool { return m&0x10 != 0 }

// SpecificMode returns TA2. Without it the card is in negotiable mode.
func (a *ATR) SpecificMode() (mode Mode, specific bool) {
	ta2, specific := a.Interface(TA, 2)
	return Mode(ta2), specific
}

// ExtraGuardTime returns N of TC1, or 0 without one.
func (a *ATR) ExtraGuardTime() int { return int(a.interfaceOr(TC, 1, 0)) }

// WaitingInteger returns WI of TC2, which sets the work waiting time of T=0,
// or the default of 10.
func (a *ATR) WaitingInteger() int { return int(a.interfaceOr(TC, 2, 10)) }

// Classes is a set of supply voltage classes.
type Classes uint8

// The classes of TS 102 221 table 6.1.
const (
	ClassA Classes = 1 << iota // 5 V
	ClassB                     // 3 V
	ClassC                     // 1.8 V
	ClassD                     // 1.2 V
	ClassE                     // reserved
)

// String lists the classes, as in "A, B, C".
func (c Classes) String() string {
	var names []string
	for i, name := range "ABCDE" {
		if c&(1<<i) != 0 {
			names = append(names, string(name))
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ", ")
}

// Classes returns the classes in the first TA after T=15.
func (a *ATR) Classes() (classes Classes, present bool) {
	ta, present := a.Specific(TA, Global)
	return Classes(ta & 0x3F), present
}

// ClockStop says in which state the card lets its clock be stopped.
type ClockStop uint8

// The clock stop indicators.
const (
	NoClockStop ClockStop = iota
	ClockStopLow
	ClockStopHigh
	ClockStopEither
)

func (c ClockStop) String() string {
	return [...]string{"not supported", "state L", "state H", "no preference"}[c&3]
}

// ClockStop returns the indicator in the first TA after T=15.
func (a *ATR) ClockStop() (stop ClockStop, present bool) {
	ta, present := a.Specific(TA, Global)
	return ClockStop(ta >> 6), present
}

// DefaultIFS is the size of a T=1 information field until another is announced.
const DefaultIFS = 32

// BlockParameters are the parameters of T=1.
type BlockParameters struct {
	IFSC     int
	BWI, CWI int
	CRC      bool // blocks end with a CRC instead of an LRC
}

// BlockParameters returns the parameters of T=1, with the defaults of
// ISO/IEC 7816-3 for those that the ATR leaves out.
func (a *ATR) BlockParameters() BlockParameters {
	p := BlockParameters{IFSC: DefaultIFS, BWI: 4, CWI: 13}
	if ta, present := a.Specific(TA, T1); present {
		p.IFSC = int(ta)
	}
	if tb, present := a.Specific(TB, T1); present {
		p.BWI, p.CWI = int(tb>>4), int(tb&0x0F)
	}
	tc, _ := a.Specific(TC, T1)
	p.CRC = tc&1 != 0
	return p
}
