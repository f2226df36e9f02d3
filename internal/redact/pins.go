package redact

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
)

const (
	// maxPINs bounds the original PINs that no replacement may contain.
	maxPINs       = 1024
	minPINDigits  = 4
	digitsInOrder = "0123456789876543210"
)

// presentsPIN goes by the instruction alone: a PIN sent in the wrong class is still a PIN.
func presentsPIN(x *decode.Exchange) bool {
	return strings.IndexByte("\x20\x24\x26\x28\x2C", x.Instruction) >= 0
}

func (v *Survey) addPINs(data []byte) {
	for pin := range slices.Chunk(data, apdu.SecretSize) {
		if len(v.pins) < maxPINs {
			v.pins[string(withoutPadding(pin))] = true
		}
	}
}

func withoutPadding(pin []byte) []byte {
	for len(pin) > 0 && pin[len(pin)-1] == blank {
		pin = pin[:len(pin)-1]
	}
	return pin
}

// pins replaces each PIN by one with as many digits. A value that is no PIN
// does not become one.
func (r *Redactor) pins(data []byte) {
	for pin := range slices.Chunk(data, apdu.SecretSize) {
		if isBlank(pin) {
			continue
		}
		digits, values := withoutPadding(pin), span{'0', '9'}
		if slices.ContainsFunc(digits, func(b byte) bool { return b < '0' || b > '9' }) {
			values = span{'9' + 1, blank - 1}
		}
		r.random.replace(domain{purpose: forPIN}, nil, digits, true, func() bool {
			for i := range digits {
				digits[i] = byte(values.low + r.random.rand.IntN(values.high-values.low+1))
			}
			return !r.survey.resemblesPIN(digits)
		})
	}
}

// resemblesPIN reports a value that contains a PIN of the trace, or one that
// the card could well have: 0000, 1234 and their like.
func (v *Survey) resemblesPIN(value []byte) bool {
	for start := 0; start+minPINDigits <= len(value); start++ {
		run := value[start : start+minPINDigits]
		if bytes.Count(run, run[:1]) == len(run) || strings.Contains(digitsInOrder, string(run)) {
			return true
		}
		for end := start + minPINDigits; end <= len(value); end++ {
			if v.pins[string(value[start:end])] {
				return true
			}
		}
	}
	return false
}
