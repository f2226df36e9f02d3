// Package aka computes what a USIM computes: the authentication functions f1 to f5* with MILENAGE, TUAK or
// the test algorithm, and the SUCI. It knows nothing of traces.
package aka

import (
	"bytes"
	"crypto/subtle"
	"fmt"
	"slices"
)

// Algorithm is a set of authentication functions, named as in a keys file.
type Algorithm string

// The algorithms.
const (
	Milenage Algorithm = "milenage"
	TUAK     Algorithm = "tuak"
	XOR      Algorithm = "xor"    // the test algorithm of TS 34.108 clause 8.1.2
	XOR2G    Algorithm = "xor-2g" // XOR, but in the GSM context the form of that clause's early draft
)

// Keys is what the user knows of a card's secrets. Either part may be missing.
type Keys struct {
	Subscriber  *Subscriber
	HomeNetwork map[byte]HomeNetworkKey // by key identifier
}

type (
	// RAND is the random challenge.
	RAND = [16]byte
	// SQN is a sequence number.
	SQN = [6]byte
	// AMF is the authentication management field.
	AMF = [2]byte

	anonymityKey = [6]byte
)

const (
	sqnSize = len(SQN{})
	amfSize = len(AMF{})
)

// Sizes are the lengths in bytes that a card is configured for. TUAK's results depend on them.
type Sizes struct{ RES, CK, IK int }

// Vector is what a card derives from a challenge.
type Vector struct {
	RES, CK, IK []byte
	ak          anonymityKey
}

// functions are f1 to f5* under one key (TS 33.102 clause 6.3).
type functions interface {
	// mac is f1, or f1* if resync is set. It returns nil for a size that the algorithm does not have.
	mac(rand RAND, sqn SQN, amf AMF, size int, resync bool) []byte
	// derive is f2 to f5.
	derive(rand RAND, sizes Sizes) Vector
	// resyncAK is f5*.
	resyncAK(rand RAND) anonymityKey
}

// Subscriber is an algorithm with its key. It is safe for concurrent use.
type Subscriber struct {
	algorithm Algorithm
	f         functions
	sizes     []Sizes
}

// Algorithm tells which algorithm it is.
func (s *Subscriber) Algorithm() Algorithm { return s.algorithm }

// String keeps the key out of anything that prints a Subscriber.
func (s *Subscriber) String() string { return string(s.algorithm) + " key" }

// Sizes lists the configurations that a card with this algorithm can have, the usual one first.
func (s *Subscriber) Sizes() []Sizes { return s.sizes }

// ChecksFreshness is false for the test algorithm, which accepts any sequence number.
func (s *Subscriber) ChecksFreshness() bool { return s.algorithm != XOR && s.algorithm != XOR2G }

// Vector runs f2 to f5. The sizes must be among Sizes.
func (s *Subscriber) Vector(rand RAND, sizes Sizes) Vector { return s.f.derive(rand, sizes) }

// MACSize is the length of MAC-A and MAC-S in every network, although TUAK defines longer ones too.
const MACSize = 8

// AUTN makes the network's token for a challenge.
func (s *Subscriber) AUTN(rand RAND, sqn SQN, amf AMF, sizes Sizes) []byte {
	hidden := hide(sqn, s.f.derive(rand, sizes).ak)
	return slices.Concat(hidden[:], amf[:], s.f.mac(rand, sqn, amf, MACSize, false))
}

// OpenAUTN recovers the sequence number and reports whether the token was made with this key, for a card
// of any Sizes.
func (s *Subscriber) OpenAUTN(rand RAND, autn []byte) (sqn SQN, genuine bool) {
	if len(autn) <= sqnSize+amfSize {
		return SQN{}, false
	}
	amf, mac := AMF(autn[sqnSize:]), autn[sqnSize+amfSize:]
	for _, sizes := range s.sizes {
		sqn = hide(SQN(autn), s.f.derive(rand, sizes).ak)
		if bytes.Equal(mac, s.f.mac(rand, sqn, amf, len(mac), false)) {
			return sqn, true
		}
		if s.algorithm != TUAK {
			break // only TUAK's f5 depends on the sizes
		}
	}
	return SQN{}, false
}

// AUTS makes the card's token for resynchronising to its sequence number. Its MAC covers an AMF of zero
// (TS 33.102 clause 6.3.3).
func (s *Subscriber) AUTS(rand RAND, sqn SQN) []byte {
	hidden := hide(sqn, s.f.resyncAK(rand))
	return slices.Concat(hidden[:], s.f.mac(rand, sqn, AMF{}, MACSize, true))
}

// OpenAUTS recovers the card's sequence number and reports whether the token was made with this key.
func (s *Subscriber) OpenAUTS(rand RAND, auts []byte) (sqn SQN, genuine bool) {
	if len(auts) <= sqnSize {
		return SQN{}, false
	}
	mac := auts[sqnSize:]
	// Hiding the sequence number is the operator's choice: without it f5* is zero.
	for _, sqn := range []SQN{hide(SQN(auts), s.f.resyncAK(rand)), SQN(auts)} {
		if bytes.Equal(mac, s.f.mac(rand, sqn, AMF{}, len(mac), true)) {
			return sqn, true
		}
	}
	return SQN{}, false
}

// hide conceals a sequence number, or reveals a concealed one.
func hide(sqn SQN, ak anonymityKey) SQN { return SQN(xor(sqn[:], ak[:])) }

// xor returns a new slice as long as the shorter operand.
func xor(a, b []byte) []byte {
	out := make([]byte, min(len(a), len(b)))
	subtle.XORBytes(out, a, b)
	return out
}

// checkSize refuses a key of the wrong length without showing it.
func checkSize(name string, key []byte, sizes ...int) error {
	if slices.Contains(sizes, len(key)) {
		return nil
	}
	wanted := fmt.Sprint(sizes[0])
	for _, size := range sizes[1:] {
		wanted += fmt.Sprint(" or ", size)
	}
	return fmt.Errorf("%s has %d bytes, but must have %s", name, len(key), wanted)
}
