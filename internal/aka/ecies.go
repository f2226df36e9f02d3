package aka

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/elliptic"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
)

// Scheme is a protection scheme of TS 33.501 annex C.
type Scheme byte

// The standard schemes. Those from FirstProprietaryScheme on are the operator's; the rest are reserved.
const (
	NullScheme             Scheme = 0
	ProfileA               Scheme = 1 // ECIES on Curve25519
	ProfileB               Scheme = 2 // ECIES on P-256
	FirstProprietaryScheme Scheme = 0xC
)

func (s Scheme) String() string {
	switch s {
	case NullScheme:
		return "null scheme"
	case ProfileA:
		return "profile A"
	case ProfileB:
		return "profile B"
	}
	return fmt.Sprintf("scheme %X", byte(s))
}

// IsECIES reports whether the scheme is profile A or B.
func (s Scheme) IsECIES() bool { return s == ProfileA || s == ProfileB }

const (
	privateKeySize = 32
	coordinateSize = 32
	tagSize        = 8
)

func (s Scheme) curve() ecdh.Curve {
	if s == ProfileA {
		return ecdh.X25519()
	}
	return ecdh.P256()
}

// ephemeralSize is the length of the public key that starts the scheme's output.
func (s Scheme) ephemeralSize() int {
	if s == ProfileA {
		return coordinateSize
	}
	return 1 + coordinateSize
}

// ErrOtherKey means that a SUCI was not made for this home network key, or was made wrongly.
var ErrOtherKey = errors.New("the MAC tag does not fit the home network key")

// HomeNetworkKey is the private key that opens a SUCI. Both profiles have keys of the same size.
type HomeNetworkKey [privateKeySize]byte

// String keeps the key out of anything that prints it.
func (HomeNetworkKey) String() string { return "home network key" }

// Public gives the key as a card stores it; for profile B, compressed.
func (k HomeNetworkKey) Public(scheme Scheme) ([]byte, error) {
	private, err := scheme.privateKey(k[:])
	if err != nil {
		return nil, err
	}
	return compress(private.PublicKey()), nil
}

// Reveal recovers the plaintext from the output of profile A or B.
func (k HomeNetworkKey) Reveal(scheme Scheme, output []byte) ([]byte, error) {
	private, err := scheme.privateKey(k[:])
	if err != nil {
		return nil, err
	}
	ephemeral, ciphertext, tag, err := scheme.split(output)
	if err != nil {
		return nil, err
	}
	keys, err := scheme.agree(private, ephemeral, ephemeral)
	if err != nil {
		return nil, err
	}
	if !hmac.Equal(tag, keys.tag(ciphertext)) {
		return nil, ErrOtherKey
	}
	return keys.crypt(ciphertext), nil
}

// Conceal makes a scheme's output. The caller draws the 32 bytes of the ephemeral private key, anew each
// time. The null scheme needs neither key.
func Conceal(scheme Scheme, homePublic, ephemeralPrivate, plaintext []byte) ([]byte, error) {
	if scheme == NullScheme {
		return slices.Clone(plaintext), nil
	}
	private, err := scheme.privateKey(ephemeralPrivate)
	if err != nil {
		return nil, err
	}
	ephemeral := compress(private.PublicKey())
	keys, err := scheme.agree(private, homePublic, ephemeral)
	if err != nil {
		return nil, err
	}
	ciphertext := keys.crypt(plaintext)
	return slices.Concat(ephemeral, ciphertext, keys.tag(ciphertext)), nil
}

func (s Scheme) split(output []byte) (ephemeral, ciphertext, tag []byte, err error) {
	start, end := s.ephemeralSize(), len(output)-tagSize
	if end <= start {
		return nil, nil, nil, fmt.Errorf("the output of %s has %d bytes, too few for key, text and tag", s, len(output))
	}
	return output[:start], output[start:end], output[end:], nil
}

func (s Scheme) privateKey(key []byte) (*ecdh.PrivateKey, error) {
	if !s.IsECIES() {
		return nil, fmt.Errorf("%s is not profile A or B", s)
	}
	private, err := s.curve().NewPrivateKey(key)
	if err != nil {
		return nil, fmt.Errorf("not a private key of %s: %w", s, err)
	}
	return private, nil
}

func (s Scheme) publicKey(key []byte) (*ecdh.PublicKey, error) {
	if s == ProfileB {
		if x, y := elliptic.UnmarshalCompressed(elliptic.P256(), key); x != nil {
			key = slices.Concat([]byte{4}, x.FillBytes(make([]byte, coordinateSize)), y.FillBytes(make([]byte, coordinateSize)))
		}
	}
	public, err := s.curve().NewPublicKey(key)
	if err != nil {
		return nil, fmt.Errorf("the public key is no point on the curve of %s", s)
	}
	return public, nil
}

func compress(public *ecdh.PublicKey) []byte {
	key := public.Bytes()
	if len(key) == coordinateSize {
		return key
	}
	key[0] = 2 | key[len(key)-1]&1
	return key[:1+coordinateSize]
}

// sessionKeys protect one SUCI.
type sessionKeys struct {
	aes          cipher.Block
	counter, mac []byte
}

// agree runs Diffie-Hellman and the key derivation of ANSI X9.63 over the ephemeral public key.
func (s Scheme) agree(private *ecdh.PrivateKey, peer, ephemeral []byte) (sessionKeys, error) {
	public, err := s.publicKey(peer)
	if err != nil {
		return sessionKeys{}, err
	}
	secret, err := private.ECDH(public)
	if err != nil {
		return sessionKeys{}, fmt.Errorf("agreeing on a key: %w", err)
	}
	first := sha256.Sum256(slices.Concat(secret, []byte{0, 0, 0, 1}, ephemeral))
	second := sha256.Sum256(slices.Concat(secret, []byte{0, 0, 0, 2}, ephemeral))
	block, err := aes.NewCipher(first[:aes.BlockSize])
	if err != nil {
		return sessionKeys{}, fmt.Errorf("setting up AES: %w", err)
	}
	return sessionKeys{aes: block, counter: first[aes.BlockSize:], mac: second[:]}, nil
}

func (k sessionKeys) crypt(in []byte) []byte {
	out := make([]byte, len(in))
	cipher.NewCTR(k.aes, k.counter).XORKeyStream(out, in)
	return out
}

func (k sessionKeys) tag(ciphertext []byte) []byte {
	mac := hmac.New(sha256.New, k.mac)
	mac.Write(ciphertext)
	return mac.Sum(nil)[:tagSize]
}
