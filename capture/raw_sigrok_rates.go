package capture

import (
	"bytes"
	"math/bits"
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	// maxSigrokLead is how many bytes one decoder may be ahead of the other.
	maxSigrokLead = 1 << 16
	// maxOpening is an ATR and both halves of a PPS.
	maxOpening = atr.MaxLength + 2*6
)

// sampledByte is a byte as one UART decoder read it.
type sampledByte struct {
	start, end int64 // of the whole character
	position   Position
	time       time.Time
	value      byte
}

// newSampledByte widens the eight data bits, which are all that sigrok marks, by
// the start bit and by the parity bit.
func newSampledByte(a annotation, position Position, value byte) sampledByte {
	bit := max(a.end-a.start, 0) / 8
	return sampledByte{a.start - bit, max(a.end, a.start) + bit, position, a.time, value}
}

// twoRates makes one stream of two UART decoders on the same contact. The slow
// one reads each ATR and PPS, the fast one what follows, and each reads the
// other's part as noise. Their lines come in batches, so sample numbers decide.
type twoRates struct {
	slow, fast []sampledByte
	switched   bool  // a PPS has changed the rate
	slowEnd    int64 // of the last slow byte passed on
	position   Position
	atr        []byte
	window     []byte
}

// release passes on the bytes whose order is certain, or at the end all.
func (m *twoRates) release(end bool, out *transcript) {
	for len(m.slow)+len(m.fast) > 0 {
		settled := end || len(m.slow)+len(m.fast) > maxSigrokLead
		if !settled && (len(m.slow) < maxOpening || len(m.fast) == 0) {
			return
		}
		if len(m.fast) > 0 && (len(m.slow) == 0 || m.fast[0].end < m.slow[0].start) {
			if m.switched && m.fast[0].start > m.slowEnd {
				m.pass(m.fast[0], out)
			}
			m.fast = m.fast[1:]
		} else {
			m.takeSlow(out)
		}
	}
}

func (m *twoRates) takeSlow(out *transcript) {
	count, switches := m.measureOpening()
	switch {
	case count > 0:
		m.switched = switches
	case m.switched:
		m.slow = m.slow[1:]
		return
	default:
		count = 1
	}
	for _, b := range m.slow[:count] {
		m.slowEnd = b.end
		m.pass(b, out)
	}
	m.slow = m.slow[count:]
}

func (m *twoRates) pass(b sampledByte, out *transcript) {
	m.position = max(m.position, b.position)
	frame := out.add(Wire, []byte{b.value})
	frame.Position, frame.Time = m.position, b.time
}

// measureOpening returns the length of an ATR, with any PPS, at the start of
// the slow bytes, and whether another rate follows it.
func (m *twoRates) measureOpening() (count int, switches bool) {
	const inverseReadAsDirect = 0x03
	inverse := m.slow[0].value == inverseReadAsDirect
	if !inverse && m.slow[0].value != atr.Direct {
		return 0, false
	}
	m.window = m.window[:0]
	for _, b := range m.slow[:min(len(m.slow), maxOpening)] {
		if inverse {
			b.value = bits.Reverse8(^b.value)
		}
		m.window = append(m.window, b.value)
	}
	answer, err := atr.Parse(m.window)
	_, checked := answer.TCK()
	// Noise can look like an ATR without TCK, but not like the one before.
	if err != nil || !answer.ChecksumOK() || m.switched && !checked && !bytes.Equal(answer.Bytes(), m.atr) {
		return 0, false
	}
	m.atr = append(m.atr[:0], answer.Bytes()...)
	count, speed := len(m.atr), atr.DefaultSpeed
	if _, specific := answer.SpecificMode(); specific {
		speed = answer.Speed()
	}
	for half := 0; half < 2 && count < len(m.window) && m.window[count] == atr.PPSS; half++ {
		pps, err := atr.ParsePPS(m.window[count:])
		if err != nil {
			break
		}
		if count += len(pps.Bytes()); half == 1 {
			speed = pps.Speed()
		}
	}
	return count, wire.ChangesRate(speed)
}
