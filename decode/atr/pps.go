package atr

import "github.com/tracecheck/tracecheck/internal/checksum"

// PPSS is the first byte of a PPS request or response.
const PPSS = 0xFF

// PPS is a parsed request or response. It refers to the bytes it was parsed from.
// The zero PPS, which comes with an error, must not be read.
type PPS struct {
	bytes []byte
}

// PPSLength returns the length of a PPS from its second byte, PPS0.
func PPSLength(pps0 byte) int { return 3 + countBefore(pps0, TD) }

// ParsePPS reads the PPS at the start of b.
func ParsePPS(b []byte) (PPS, error) {
	switch {
	case len(b) > 0 && b[0] != PPSS:
		return PPS{}, ErrStart
	case len(b) < 2 || len(b) < PPSLength(b[1]):
		return PPS{}, ErrTruncated
	}
	return PPS{bytes: b[:PPSLength(b[1])]}, nil
}

// Bytes returns the PPS from PPSS to PCK.
func (p PPS) Bytes() []byte { return p.bytes }

// Protocol returns the protocol proposed or confirmed.
func (p PPS) Protocol() Protocol { return Protocol(p.bytes[1] & 0x0F) }

// Parameter returns PPS1, PPS2 or PPS3.
func (p PPS) Parameter(number int) (value byte, present bool) {
	if number < 1 || number > 3 {
		return 0, false
	}
	letter := Letter(number - 1) // PPS0 announces them as T0 does TA, TB and TC
	if !announces(p.bytes[1], letter) {
		return 0, false
	}
	return p.bytes[2+countBefore(p.bytes[1], letter)], true
}

// Speed returns PPS1, or the default without one.
func (p PPS) Speed() Speed {
	if pps1, present := p.Parameter(1); present {
		return Speed(pps1)
	}
	return DefaultSpeed
}

// ChecksumOK reports whether PCK is right.
func (p PPS) ChecksumOK() bool { return checksum.XOR(p.bytes) == 0 }
