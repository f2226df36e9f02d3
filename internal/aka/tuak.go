package aka

import (
	"fmt"
	"slices"
)

// tuak is the algorithm of TS 35.231.
type tuak struct {
	k, topc    []byte
	iterations int
}

// MaxIterations bounds the Keccak iterations of TUAK, which a card keeps in one byte.
const MaxIterations = 255

// Where the fields lie in the Keccak state.
const (
	tuakInstanceAt = 32
	tuakNameAt     = 33
	tuakRANDAt     = 40
	tuakAMFAt      = 56
	tuakSQNAt      = 58
	tuakKeyAt      = 64
	tuakPadStartAt = 96
	tuakPadEndAt   = 135

	tuakCKAt = 32
	tuakIKAt = 64
	tuakAKAt = 96

	topSize = 32
)

// The bits of INSTANCE, which keeps the functions and their sizes apart.
const (
	instanceResync  = 0x80
	instanceDerive  = 0x40
	instanceLongCK  = 0x04
	instanceLongIK  = 0x02
	instanceLongKey = 0x01
)

// The sizes that K, CK and IK may have.
const (
	shortKeySize = 16
	longKeySize  = 32
)

// NewTUAK makes a TUAK subscriber from K, TOPc and the number of Keccak iterations, which is usually 1.
func NewTUAK(k, topc []byte, iterations int) (*Subscriber, error) {
	t, err := newTUAK(k, "TOPc", topc, iterations)
	if err != nil {
		return nil, err
	}
	s := &Subscriber{algorithm: TUAK, f: t}
	for _, ik := range []int{16, 32} {
		for _, ck := range []int{16, 32} {
			for _, res := range []int{8, 4, 16, 32} {
				s.sizes = append(s.sizes, Sizes{res, ck, ik})
			}
		}
	}
	return s, nil
}

// DeriveTOPc turns the operator's TOP into the TOPc of one card.
func DeriveTOPc(k, top []byte, iterations int) ([]byte, error) {
	t, err := newTUAK(k, "TOP", top, iterations)
	if err != nil {
		return nil, err
	}
	return t.run(0, RAND{}, SQN{}, AMF{}).field(0, topSize), nil
}

func newTUAK(k []byte, name string, operatorKey []byte, iterations int) (tuak, error) {
	if err := checkSize("K", k, shortKeySize, longKeySize); err != nil {
		return tuak{}, err
	}
	if err := checkSize(name, operatorKey, topSize); err != nil {
		return tuak{}, err
	}
	if iterations < 1 || iterations > MaxIterations {
		return tuak{}, fmt.Errorf("iterations must be from 1 to %d", MaxIterations)
	}
	return tuak{slices.Clone(k), slices.Clone(operatorKey), iterations}, nil
}

func (t tuak) run(instance byte, rand RAND, sqn SQN, amf AMF) *keccakState {
	if len(t.k) == longKeySize {
		instance |= instanceLongKey
	}
	state := &keccakState{tuakInstanceAt: instance, tuakPadStartAt: 0x1F, tuakPadEndAt: 0x80}
	state.setField(0, t.topc)
	state.setField(tuakNameAt, []byte("TUAK1.0"))
	state.setField(tuakRANDAt, rand[:])
	state.setField(tuakAMFAt, amf[:])
	state.setField(tuakSQNAt, sqn[:])
	state.setField(tuakKeyAt, t.k)
	for range t.iterations {
		state.permute()
	}
	return state
}

func (t tuak) mac(rand RAND, sqn SQN, amf AMF, size int, resync bool) []byte {
	if !isMACSize(size) {
		return nil
	}
	instance := byte(size) // the bits for a size of 8, 16 or 32 are that number
	if resync {
		instance |= instanceResync
	}
	return t.run(instance, rand, sqn, amf).field(0, size)
}

func (t tuak) derive(rand RAND, sizes Sizes) Vector {
	instance := instanceDerive | byte(sizes.RES)&^4 // as for a MAC, and no bit for a size of 4
	if sizes.CK == longKeySize {
		instance |= instanceLongCK
	}
	if sizes.IK == longKeySize {
		instance |= instanceLongIK
	}
	state := t.run(instance, rand, SQN{}, AMF{})
	return Vector{
		RES: state.field(0, sizes.RES),
		CK:  state.field(tuakCKAt, sizes.CK),
		IK:  state.field(tuakIKAt, sizes.IK),
		ak:  anonymityKey(state.field(tuakAKAt, sqnSize)),
	}
}

func (t tuak) resyncAK(rand RAND) anonymityKey {
	return anonymityKey(t.run(instanceResync|instanceDerive, rand, SQN{}, AMF{}).field(tuakAKAt, sqnSize))
}

// setField stores a value the way TUAK does, last byte first.
func (s *keccakState) setField(at int, value []byte) {
	copy(s[at:], value)
	slices.Reverse(s[at : at+len(value)])
}

func (s *keccakState) field(at, size int) []byte {
	value := slices.Clone(s[at : at+size])
	slices.Reverse(value)
	return value
}
