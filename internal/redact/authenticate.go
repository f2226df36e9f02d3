package redact

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
)

func (r *Redactor) authenticate(x *decode.Exchange) {
	switch {
	case x.Class.GSM():
		r.random.scramble(x.Data)
		r.random.scramble(x.Response)
	case x.Instruction == aka.OddInstruction:
		r.securityObject(x.Data)
		r.securityObject(x.Response)
	default:
		challenge, result := fields(x.Data), fields(x.Response)
		// With a key of zeros, the test algorithm makes CK of RAND alone.
		keyless := len(challenge) > 0 && len(result) > 1 && aka.IsTestAlgorithm(challenge[0], result[1])
		for _, field := range challenge {
			r.random.scramble(field)
		}
		var ck []byte
		if keyless {
			ck = rotated(challenge[0], 1)
		}
		r.authenticationResult(x.Response, ck)
	}
}

// fields returns the values of any context, damaged or not (TS 31.102 clause 7.1.2).
func fields(data []byte) [][]byte {
	if len(data) > 0 && data[0] >= aka.AcceptedTag { // DB to DE, and E1, stand before the first length
		data = data[1:]
	}
	values, _ := aka.Fields(data)
	return values
}

// authenticationResult keeps the relations that show without any key: Kc is
// made from CK and IK, and in the test algorithm all are rotations of one value.
// ck is the replacement for CK, or nil for a random one.
func (r *Redactor) authenticationResult(response, ck []byte) {
	const withKeys, withKc = 3, 4
	values := fields(response)
	hasKeys := len(values) >= withKeys && response[0] == aka.AcceptedTag
	var testAlgorithm, rotatedRES, derivedKc bool
	var vector aka.Vector
	if hasKeys {
		vector = aka.Vector{RES: values[0], CK: values[1], IK: values[2]}
		testAlgorithm = aka.IsTestAlgorithm(vector.CK, vector.IK)
		rotatedRES = testAlgorithm && bytes.HasPrefix(rotated(vector.CK, len(vector.CK)-1), vector.RES)
		derivedKc = len(values) >= withKc && bytes.Equal(values[withKc-1], vector.Kc())
	}
	for _, value := range values {
		r.random.scramble(value)
	}
	copy(vector.CK, ck)
	if testAlgorithm {
		copy(vector.IK, rotated(vector.CK, 1))
	}
	if rotatedRES {
		copy(vector.RES, rotated(vector.CK, len(vector.CK)-1))
	}
	if derivedKc {
		copy(values[withKc-1], vector.Kc())
	}
}

func rotated(value []byte, left int) []byte {
	return append(bytes.Clone(value[left:]), value[:left]...)
}

// securityObject keeps the tag, length and mode or outcome of a block of the
// MBMS and local key establishment contexts.
func (r *Redactor) securityObject(block []byte) {
	const primitive, constructed, modeObjectSize = 0x53, 0x73, 3
	kept := 0
	if len(block) > 0 && block[0] == primitive {
		kept = headerSize(block) + 1
	} else if len(block) > 0 && block[0] == constructed {
		kept = headerSize(block) + modeObjectSize
	}
	r.random.scramble(block[min(kept, len(block)):])
}

// suspend keeps the durations and replaces the resume token.
func (r *Redactor) suspend(x *decode.Exchange) {
	const durationSize = 2
	if len(x.Data) > 2*durationSize {
		r.random.scramble(x.Data)
	}
	r.random.scramble(x.Response[min(durationSize, len(x.Response)):])
}
