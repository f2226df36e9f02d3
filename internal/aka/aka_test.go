package aka

import (
	"crypto/sha3"
	"encoding/hex"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

type testSet map[string]string

func (s testSet) bytes(field string) []byte { return unhex(s[field]) }

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func testSets(t testing.TB, kind string, count int) []testSet {
	t.Helper()
	text, err := os.ReadFile("testdata/vectors.yaml")
	require.NoError(t, err)
	var sets map[string][]testSet
	require.NoError(t, yaml.Unmarshal(text, &sets))
	require.Len(t, sets[kind], count)
	return sets[kind]
}

// checkSet compares every output that the set lists.
func checkSet(t *testing.T, s *Subscriber, set testSet) {
	t.Helper()
	rand, sqn, amf := RAND(set.bytes("RAND")), SQN(set.bytes("SQN")), AMF(set.bytes("AMF"))
	sizes := Sizes{len(set.bytes("RES")), len(set.bytes("CK")), len(set.bytes("IK"))}
	require.Contains(t, s.Sizes(), sizes)
	v, resyncAK, macSize := s.Vector(rand, sizes), s.f.resyncAK(rand), len(set.bytes("f1"))
	sres, kc := s.GSM(rand, sizes)
	autn, auts := s.AUTN(rand, sqn, amf, sizes), s.AUTS(rand, sqn)
	for field, got := range map[string][]byte{
		"f1": s.f.mac(rand, sqn, amf, macSize, false), "f1*": s.f.mac(rand, sqn, amf, macSize, true),
		"RES": v.RES, "CK": v.CK, "IK": v.IK, "f5": v.ak[:], "f5*": resyncAK[:],
		"AUTN": autn, "AUTS": auts, "SRES": sres, "Kc": kc,
	} {
		if want, listed := set[field]; listed {
			assert.Equal(t, want, hex.EncodeToString(got), "%s of %s", field, set["name"])
		}
	}
	checkToken(t, autn, sqn, func(token []byte) (SQN, bool) { return s.OpenAUTN(rand, token) })
	checkToken(t, auts, sqn, func(token []byte) (SQN, bool) { return s.OpenAUTS(rand, token) })
}

func checkToken(t *testing.T, token []byte, sqn SQN, open func([]byte) (SQN, bool)) {
	t.Helper()
	got, genuine := open(token)
	assert.True(t, genuine)
	assert.Equal(t, sqn, got)
	for i := range token {
		_, genuine = open(token[:i])
		assert.False(t, genuine, "cut at %d", i)
		token[i] ^= 1
		_, genuine = open(token)
		assert.False(t, genuine, "byte %d changed", i)
		token[i] ^= 1
	}
}

func TestMilenage(t *testing.T) {
	for _, set := range testSets(t, "milenage", 3) {
		opc, err := DeriveOPc(set.bytes("K"), set.bytes("OP"))
		require.NoError(t, err)
		assert.Equal(t, set.bytes("OPc"), opc)
		s, err := NewMilenage(set.bytes("K"), opc)
		require.NoError(t, err)
		checkSet(t, s, set)
		assert.False(t, IsTestAlgorithm(set.bytes("CK"), set.bytes("IK")))
	}
}

func TestTUAK(t *testing.T) {
	for _, set := range testSets(t, "tuak", 3) {
		iterations, err := strconv.Atoi(set["iterations"])
		require.NoError(t, err)
		topc, err := DeriveTOPc(set.bytes("K"), set.bytes("TOP"), iterations)
		require.NoError(t, err)
		assert.Equal(t, set.bytes("TOPc"), topc)
		s, err := NewTUAK(set.bytes("K"), topc, iterations)
		require.NoError(t, err)
		checkSet(t, s, set)
	}
}

func TestXOR(t *testing.T) {
	set := testSets(t, "xor", 1)[0]
	s, err := NewXOR(set.bytes("K"))
	require.NoError(t, err)
	checkSet(t, s, set)
	assert.True(t, IsTestAlgorithm(set.bytes("CK"), set.bytes("IK")))

	s, err = NewXOR2G(set.bytes("K"))
	require.NoError(t, err)
	sres, kc := s.GSM(RAND(set.bytes("RAND")), s.Sizes()[0])
	assert.Equal(t, unhex("23543ebd"), sres)
	assert.Equal(t, unhex("9232ae9a2983ec46"), kc)
}

func TestKeccakAgreesWithSHAKE(t *testing.T) {
	state := keccakState{0: 'x', 1: 0x1F, 135: 0x80}
	state.permute()
	assert.Equal(t, sha3.SumSHAKE256([]byte("x"), 136), state[:136])
}

func TestKeysOfTheWrongSizeAreRefused(t *testing.T) {
	short, long := make([]byte, 16), make([]byte, 32)
	_, err := NewMilenage(long, short)
	require.EqualError(t, err, "K has 32 bytes, but must have 16")
	_, err = DeriveOPc(short, nil)
	require.EqualError(t, err, "OP has 0 bytes, but must have 16")
	_, err = NewTUAK(short[1:], long, 1)
	require.EqualError(t, err, "K has 15 bytes, but must have 16 or 32")
	_, err = NewTUAK(short, long, 0)
	require.EqualError(t, err, "iterations must be from 1 to 255")
	_, err = NewXOR(long)
	require.Error(t, err)
}

func TestPrintingShowsNoKey(t *testing.T) {
	s, err := NewXOR([]byte("0123456789abcdef"))
	require.NoError(t, err)
	keys := Keys{s, map[byte]HomeNetworkKey{1: {7}}}
	assert.Equal(t, "{xor key map[1:home network key]}", fmt.Sprint(keys))
}

func BenchmarkMilenage(b *testing.B) {
	s, err := NewMilenage(make([]byte, 16), make([]byte, 16))
	require.NoError(b, err)
	autn := s.AUTN(RAND{}, SQN{}, AMF{}, s.Sizes()[0])
	for b.Loop() {
		s.OpenAUTN(RAND{}, autn)
	}
}
