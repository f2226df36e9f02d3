// Package atr reads the answer to reset and the PPS exchange of ISO/IEC 7816-3,
// with the meanings that TS 102 221 clauses 6.3 and 6.4 give them. Parsing
// allocates nothing, and does not check TCK or PCK: ChecksumOK does.
package atr

import (
	"errors"
	"math/bits"

	"github.com/tracecheck/tracecheck/internal/checksum"
)

// MaxLength is the longest ATR: TS and 32 more characters.
const MaxLength = 33

// The initial character TS, as a receiver set to its convention reads it.
const (
	Direct  = 0x3B
	Inverse = 0x3F
)

// Reasons why bytes are not an ATR or a PPS.
var (
	ErrStart     = errors.New("the first byte is wrong")
	ErrTruncated = errors.New("it ends before its announced length")
	ErrTooLong   = errors.New("it announces more than 33 bytes")
)

// Protocol is the T of T=0, T=1 and T=15.
type Protocol uint8

// The protocols of a UICC. Global is not a protocol: it introduces global interface bytes.
const (
	T0     Protocol = 0
	T1     Protocol = 1
	Global Protocol = 15
)

// Letter picks one of the interface bytes of a level.
type Letter uint8

// The interface bytes, in the order in which they are sent.
const (
	TA Letter = iota
	TB
	TC
	TD
)

// ATR is a parsed answer to reset. It refers to the bytes it was parsed from.
type ATR struct {
	bytes      []byte // without surplus
	historical int    // offset of the historical bytes
	hasTCK     bool
	protocols  uint16 // a bit for each T that a TD names
	surplus    int
}

// layout walks the interface bytes as far as prefix shows them.
type layout struct {
	length, historical int
	protocols          uint16
	settled            bool // every TD was seen, so length is final
}

func (l layout) hasTCK() bool { return l.protocols&^(1<<T0) != 0 }

func measure(prefix []byte) layout {
	l := layout{historical: 2}
	if len(prefix) < 2 {
		l.length = 2
		return l
	}
	for indicator := prefix[1]; ; {
		l.historical += countBefore(indicator, TD+1)
		if !announces(indicator, TD) {
			l.settled = true
			break
		}
		if l.historical > len(prefix) || l.historical > MaxLength {
			break
		}
		indicator = prefix[l.historical-1]
		l.protocols |= 1 << (indicator & 0x0F)
	}
	l.length = l.historical + int(prefix[1]&0x0F)
	if l.hasTCK() {
		l.length++
	}
	return l
}

func announces(indicator byte, letter Letter) bool { return indicator&(0x10<<letter) != 0 }

// countBefore counts the interface bytes of a level that precede letter.
func countBefore(indicator byte, letter Letter) int {
	return bits.OnesCount8(indicator >> 4 & (1<<letter - 1))
}

// Length returns the length of the ATR that starts with prefix. If it is not
// settled, the prefix is too short to tell and the length is a lower bound.
func Length(prefix []byte) (length int, settled bool) {
	l := measure(prefix)
	return l.length, l.settled
}

// Parse reads the ATR at the start of b. An ATR that lacks only its TCK is
// returned along with ErrTruncated, since loggers often leave that byte out.
// Any other error comes with the zero ATR.
func Parse(b []byte) (ATR, error) {
	if len(b) == 0 {
		return ATR{}, ErrTruncated
	}
	if b[0] != Direct && b[0] != Inverse {
		return ATR{}, ErrStart
	}
	l := measure(b)
	a := ATR{historical: l.historical, protocols: l.protocols}
	switch {
	case l.length > MaxLength:
		return ATR{}, ErrTooLong
	case l.settled && l.hasTCK() && len(b) == l.length-1:
		a.bytes = b
		return a, ErrTruncated
	case len(b) < l.length:
		return ATR{}, ErrTruncated
	}
	a.bytes, a.hasTCK, a.surplus = b[:l.length], l.hasTCK(), len(b)-l.length
	return a, nil
}

// Bytes returns the ATR without any surplus; it is empty for the zero ATR.
func (a *ATR) Bytes() []byte { return a.bytes }

// Surplus counts the bytes that followed the end of the ATR.
func (a *ATR) Surplus() int { return a.surplus }

// Inverse reports whether the card uses the inverse convention.
func (a *ATR) Inverse() bool { return len(a.bytes) > 0 && a.bytes[0] == Inverse }

// TCK returns the check byte, which is absent if no TD names anything but T=0,
// or if the ATR was cut short before it.
func (a *ATR) TCK() (tck byte, present bool) {
	if !a.hasTCK {
		return 0, false
	}
	return a.bytes[len(a.bytes)-1], true
}

// ChecksumOK reports whether TCK is absent or right.
func (a *ATR) ChecksumOK() bool { return !a.hasTCK || checksum.XOR(a.bytes[1:]) == 0 }

// Interface returns an interface byte by level, counted from 1: TA1 is
// Interface(TA, 1).
func (a *ATR) Interface(letter Letter, level int) (value byte, present bool) {
	if len(a.bytes) < 2 || level < 1 {
		return 0, false
	}
	at := 1 // the indicator: T0, then each TD
	for ; level > 1; level-- {
		if !announces(a.bytes[at], TD) {
			return 0, false
		}
		at += countBefore(a.bytes[at], TD+1)
	}
	if !announces(a.bytes[at], letter) {
		return 0, false
	}
	return a.bytes[at+1+countBefore(a.bytes[at], letter)], true
}

// Specific returns the first TA, TB or TC that belongs to a protocol. Such
// bytes start at level 3.
func (a *ATR) Specific(letter Letter, protocol Protocol) (value byte, present bool) {
	for level := 2; ; level++ {
		td, more := a.Interface(TD, level)
		if !more {
			return 0, false
		}
		if Protocol(td&0x0F) != protocol {
			continue
		}
		if value, present = a.Interface(letter, level+1); present {
			return value, true
		}
	}
}

// Offers reports whether the ATR names a protocol. With no TD1 it offers T=0.
func (a *ATR) Offers(protocol Protocol) bool {
	return a.protocols&(1<<protocol) != 0 || protocol == T0 && a.protocols == 0
}

// FirstProtocol returns the protocol that applies without a PPS: that of TA2
// in specific mode, else the first one offered.
func (a *ATR) FirstProtocol() Protocol {
	indicator, specific := a.Interface(TA, 2)
	if !specific {
		indicator, _ = a.Interface(TD, 1)
	}
	return Protocol(indicator & 0x0F)
}
