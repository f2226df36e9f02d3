package aka

import (
	"crypto/aes"
	"crypto/cipher"
	"fmt"
	"slices"
)

// milenage is the algorithm of TS 35.206, with the standard's own rotations and constants.
type milenage struct {
	aes cipher.Block
	opc []byte
}

// NewMilenage makes a MILENAGE subscriber from K and OPc.
func NewMilenage(k, opc []byte) (*Subscriber, error) {
	block, err := milenageCipher(k, "OPc", opc)
	if err != nil {
		return nil, err
	}
	return &Subscriber{Milenage, milenage{block, slices.Clone(opc)}, cutSizes(8)}, nil
}

// DeriveOPc turns the operator's OP into the OPc of one card.
func DeriveOPc(k, op []byte) ([]byte, error) {
	block, err := milenageCipher(k, "OP", op)
	if err != nil {
		return nil, err
	}
	return xor(milenage{aes: block}.encrypt(op), op), nil
}

func milenageCipher(k []byte, name string, operatorKey []byte) (cipher.Block, error) {
	if err := checkSize("K", k, aes.BlockSize); err != nil {
		return nil, err
	}
	if err := checkSize(name, operatorKey, aes.BlockSize); err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(k)
	if err != nil {
		return nil, fmt.Errorf("setting up AES: %w", err)
	}
	return block, nil
}

func (m milenage) encrypt(in []byte) []byte {
	out := make([]byte, aes.BlockSize)
	m.aes.Encrypt(out, in)
	return out
}

func (m milenage) temp(rand RAND) []byte { return m.encrypt(xor(rand[:], m.opc)) }

// out computes one of OUT2 to OUT5, which differ in rotation (here in bytes) and constant.
func (m milenage) out(temp []byte, rotation int, constant byte) []byte {
	in := rotateLeft(xor(temp, m.opc), rotation)
	in[len(in)-1] ^= constant
	return xor(m.encrypt(in), m.opc)
}

func (m milenage) mac(rand RAND, sqn SQN, amf AMF, size int, resync bool) []byte {
	if size != MACSize {
		return nil
	}
	in := rotateLeft(xor(slices.Concat(sqn[:], amf[:], sqn[:], amf[:]), m.opc), 8)
	out := xor(m.encrypt(xor(m.temp(rand), in)), m.opc)
	if resync {
		return out[MACSize:]
	}
	return out[:MACSize]
}

func (m milenage) derive(rand RAND, sizes Sizes) Vector {
	temp := m.temp(rand)
	out2 := m.out(temp, 0, 1)
	return Vector{RES: out2[8:][:sizes.RES], CK: m.out(temp, 4, 2), IK: m.out(temp, 8, 4), ak: anonymityKey(out2)}
}

func (m milenage) resyncAK(rand RAND) anonymityKey { return anonymityKey(m.out(m.temp(rand), 12, 8)) }

func rotateLeft(b []byte, bytes int) []byte { return slices.Concat(b[bytes:], b[:bytes]) }
