package aka

import "slices"

// The instructions of AUTHENTICATE. The odd one carries BER-TLV objects (TS 102 221 clause 11.1.16).
const (
	EvenInstruction = 0x88
	OddInstruction  = 0x89
)

// Context is the security context that P2 of AUTHENTICATE names (TS 31.102 clause 7.1.2).
type Context byte

// The contexts that take a network's challenge. UMTSContext also serves EPS and 5G.
const (
	GSMContext  Context = 0x80
	UMTSContext Context = 0x81
)

// IsUSIMContext reports whether TS 31.102 defines the context: those above, VGCS/VBS, GBA, MBMS and local keys.
func (c Context) IsUSIMContext() bool { return c >= GSMContext && c <= 0x86 && c != 0x83 }

// Challenge is the data of AUTHENTICATE (TS 31.102 clause 7.1.2.1).
type Challenge struct {
	RAND RAND
	AUTN []byte // nil in the GSM context; it shares the parsed bytes
}

// ParseChallenge reports false for data of any other shape, and for other contexts.
func ParseChallenge(context Context, data []byte) (challenge Challenge, ok bool) {
	rand, rest := lengthValue(data)
	if context == UMTSContext {
		challenge.AUTN, rest = lengthValue(rest)
		ok = isMACSize(len(challenge.AUTN) - sqnSize - amfSize)
	}
	if !ok && context != GSMContext || len(rand) != len(RAND{}) || len(rest) > 0 {
		return Challenge{}, false
	}
	challenge.RAND = RAND(rand)
	return challenge, true
}

// Outcome is the kind of a card's answer to a challenge.
type Outcome uint8

// The outcomes. The zero value stands for a response that is none of them.
const (
	Accepted  Outcome = iota + 1 // tag DB: RES, CK, IK and perhaps Kc
	OutOfSync                    // tag DC: AUTS
	GSMResult                    // SRES, here under RES, and Kc
)

// The first byte of a response in the UMTSContext.
const (
	AcceptedTag  = 0xDB
	OutOfSyncTag = 0xDC
)

// Answer is the response of AUTHENTICATE. Its fields share the parsed bytes.
type Answer struct {
	Outcome               Outcome
	RES, CK, IK, Kc, AUTS []byte
}

// Sizes are those that the answer shows.
func (a Answer) Sizes() Sizes { return Sizes{len(a.RES), len(a.CK), len(a.IK)} }

// ParseAnswer returns the zero Answer unless the response has a layout of the context, with lengths that
// some algorithm gives.
func ParseAnswer(context Context, response []byte) Answer {
	var a Answer
	var rest []byte
	var sized bool
	switch {
	case len(response) == 0:
	case context == GSMContext:
		a.RES, rest = lengthValue(response)
		a.Kc, rest = lengthValue(rest)
		a.Outcome, sized = GSMResult, len(a.RES) == SRESSize && len(a.Kc) == KcSize
	case response[0] == OutOfSyncTag:
		a.AUTS, rest = lengthValue(response[1:])
		a.Outcome, sized = OutOfSync, isMACSize(len(a.AUTS)-sqnSize)
	case response[0] == AcceptedTag:
		a.RES, rest = lengthValue(response[1:])
		a.CK, rest = lengthValue(rest)
		a.IK, rest = lengthValue(rest)
		a.Kc, rest = lengthValue(rest)
		sizedRES := len(a.RES) >= minRESSize && len(a.RES) <= maxRESSize || len(a.RES) == longKeySize
		a.Outcome, sized = Accepted, sizedRES && isKeySize(len(a.CK)) && isKeySize(len(a.IK)) && (a.Kc == nil || len(a.Kc) == KcSize)
	}
	if !sized || len(rest) > 0 {
		return Answer{}
	}
	return a
}

// BootstrappingTag is the first byte of the data in the bootstrapping mode of GBA.
const BootstrappingTag = 0xDD

// Fields splits the data or response of AUTHENTICATE, after any tag, into the values that each follow a
// length byte. They share the bytes. If the last overruns, it is cut short and whole is false.
func Fields(data []byte) (values [][]byte, whole bool) {
	for len(data) > 0 {
		value, rest := lengthValue(data)
		if value == nil {
			return append(values, data[1:]), false
		}
		values, data = append(values, value), rest
	}
	return values, true
}

// lengthValue takes one field off the data. If there is no whole one, the value is nil and the data stays.
func lengthValue(data []byte) (value, rest []byte) {
	if len(data) == 0 || int(data[0]) >= len(data) {
		return nil, data
	}
	return data[1:][:data[0]], data[1:][data[0]:]
}

func isMACSize(size int) bool { return size == MACSize || isKeySize(size) }
func isKeySize(size int) bool { return size == shortKeySize || size == longKeySize }

// Comparison is an exchange recomputed with a subscriber's key.
type Comparison struct {
	// Genuine: AUTN was made with the key. SQN is then the sequence number in it.
	Genuine bool
	SQN     SQN
	// Wrong names the results that are not what the key gives; Right counts the others.
	Wrong []string
	Right int
}

func (c *Comparison) add(name string, right bool) {
	if right {
		c.Right++
	} else {
		c.Wrong = append(c.Wrong, name)
	}
}

// Compare recomputes a challenge and its answer, which may be the zero Answer.
func (s *Subscriber) Compare(challenge Challenge, answer Answer) (c Comparison) {
	c.SQN, c.Genuine = s.OpenAUTN(challenge.RAND, challenge.AUTN)
	switch answer.Outcome {
	case Accepted:
		sizes := answer.Sizes()
		if !slices.Contains(s.sizes, sizes) {
			sizes = s.sizes[0]
		}
		v := s.Vector(challenge.RAND, sizes)
		c.add("RES", slices.Equal(answer.RES, v.RES))
		c.add("CK", slices.Equal(answer.CK, v.CK))
		c.add("IK", slices.Equal(answer.IK, v.IK))
		if answer.Kc != nil {
			c.add("Kc", slices.Equal(answer.Kc, v.Kc()))
		}
	case OutOfSync:
		_, genuine := s.OpenAUTS(challenge.RAND, answer.AUTS)
		c.add("AUTS", genuine)
	case GSMResult:
		// The answer does not show the sizes from which it was converted.
		var rightSRES, rightKc bool
		for _, sizes := range s.sizes {
			sres, kc := s.GSM(challenge.RAND, sizes)
			rightSRES, rightKc = rightSRES || slices.Equal(answer.RES, sres), rightKc || slices.Equal(answer.Kc, kc)
		}
		c.add("SRES", rightSRES)
		c.add("Kc", rightKc)
	}
	return c
}
