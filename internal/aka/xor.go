package aka

import "slices"

// testAlgorithm is the XOR algorithm of TS 34.108 clause 8.1.2.
type testAlgorithm struct{ k []byte }

// The lengths that RES may have with any algorithm but TUAK (TS 33.102 clause 6.3.7).
const (
	minRESSize = 4
	maxRESSize = 16
)

// NewXOR makes a subscriber with the test algorithm.
func NewXOR(k []byte) (*Subscriber, error) { return newTestAlgorithm(XOR, k) }

// NewXOR2G is NewXOR for a card that, in the GSM context, cuts SRES and Kc straight from K XOR RAND.
func NewXOR2G(k []byte) (*Subscriber, error) { return newTestAlgorithm(XOR2G, k) }

func newTestAlgorithm(algorithm Algorithm, k []byte) (*Subscriber, error) {
	if err := checkSize("K", k, len(RAND{})); err != nil {
		return nil, err
	}
	return &Subscriber{algorithm, testAlgorithm{slices.Clone(k)}, cutSizes(maxRESSize)}, nil
}

// cutSizes are those of an algorithm whose RES a card may cut short.
func cutSizes(longestRES int) (sizes []Sizes) {
	for res := longestRES; res >= minRESSize; res-- {
		sizes = append(sizes, Sizes{res, shortKeySize, shortKeySize})
	}
	return sizes
}

// IsTestAlgorithm reports whether CK and IK come from the test algorithm, under whatever key: only there
// is one a rotation of the other.
func IsTestAlgorithm(ck, ik []byte) bool {
	return len(ck) == len(RAND{}) && slices.Equal(rotateLeft(ck, 1), ik)
}

func (t testAlgorithm) mac(rand RAND, sqn SQN, amf AMF, size int, _ bool) []byte {
	if size != MACSize {
		return nil
	}
	return xor(xor(t.k, rand[:]), slices.Concat(sqn[:], amf[:]))
}

func (t testAlgorithm) derive(rand RAND, sizes Sizes) Vector {
	out := xor(t.k, rand[:])
	return Vector{RES: out[:sizes.RES], CK: rotateLeft(out, 1), IK: rotateLeft(out, 2), ak: t.resyncAK(rand)}
}

func (t testAlgorithm) resyncAK(rand RAND) anonymityKey { return anonymityKey(xor(t.k, rand[:])[3:]) }
