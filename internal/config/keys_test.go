package config

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// MILENAGE test set 1 of TS 35.207.
const (
	testK   = "465b5ce8b199b49faa5f0a2ee238a6bc"
	testOP  = "cdc202d5123e20f62b6d676ac72cb318"
	testOPc = "cd63cb71954a9f4e48a5994e37a02baf"

	milenageStart = "algorithm: milenage\nk: " + testK + "\n"
)

func resFor(t *testing.T, text, randHex string, sizes aka.Sizes) string {
	t.Helper()
	keys, err := LoadKeys(fileWith(t, text))
	require.NoError(t, err, text)
	rand, err := hex.DecodeString(randHex)
	require.NoError(t, err)
	return hex.EncodeToString(keys.Subscriber.Vector(aka.RAND(rand), sizes).RES)
}

func TestMilenageKeys(t *testing.T) {
	for _, text := range []string{
		milenageStart + "op: " + testOP,
		milenageStart + "opc: " + testOPc + "\nop:\nversion: 1",
		milenageStart + "opc: " + testOPc + "\nop: " + testOP,
		"Algorithm: MILENAGE\nK: 0X" + strings.ToUpper(testK) + "\nOPc: 'cd63 cb71 954a 9f4e 48:a5:99:4e 0x37, 0xa0-2baf'",
	} {
		assert.Equal(t, "a54211d5e3ba50bf", resFor(t, text, "23553cbe9637a89d218ae64dae47bf35", aka.Sizes{RES: 8}))
	}
}

func TestTUAKKeys(t *testing.T) {
	start := "algorithm: tuak\nk: " + strings.Repeat("ab", 16) + "\n"
	rand, sizes := strings.Repeat("42", 16), aka.Sizes{RES: 4, CK: 16, IK: 16}
	top := "top: " + strings.Repeat("55", 32)
	assert.Equal(t, "657acd64", resFor(t, start+top, rand, sizes))
	assert.Equal(t, "657acd64", resFor(t, start+"topc: bd04d9530e87513c5d837ac2ad954623a8e2330c115305a73eb45d1f40cccbff", rand, sizes))
	assert.NotEqual(t, "657acd64", resFor(t, start+top+"\niterations: 2", rand, sizes))
}

func TestKeysAreNeverNumbers(t *testing.T) {
	for _, k := range []string{"00010203040506070001020304050607", "0e123456789012345678901234567890", "00000000000000000000000000000001"} {
		for _, algorithm := range []string{"xor", "XOR_2G"} {
			assert.Equal(t, k, resFor(t, "algorithm: "+algorithm+"\nk: "+k, strings.Repeat("00", 16), aka.Sizes{RES: 16}))
		}
	}
}

func TestHomeNetworkKeys(t *testing.T) {
	private := strings.Repeat("00", 31)
	keys, err := LoadKeys(fileWith(t, "suci:\n- id: 010\n  private_key: "+private+"01\n- {id: 0x1B, private-key: "+private+"02}"))
	require.NoError(t, err)
	assert.Equal(t, &aka.Keys{HomeNetwork: map[byte]aka.HomeNetworkKey{10: {31: 1}, 27: {31: 2}}}, keys)
}

func TestKeyErrorsShowNoKey(t *testing.T) {
	entry := "- id: 1\n  private_key: " + testK + testK + "\n"
	for text, want := range map[string]string{
		"version: 1":                         "it holds no key",
		testK:                                `line 1: expected lines of the form "k: value"`,
		"k: " + testK:                        "line 1: k needs an algorithm",
		"algorithm: xor":                     "line 1: xor needs k",
		"algorithm: milenge":                 `line 1: unknown algorithm "milenge"; did you mean milenage?`,
		"algorithm: " + testK:                "line 1: unknown algorithm (not shown",
		"version: " + testK[:12]:             "line 1: version (not shown",
		testK + ": k":                        "line 1: unknown field (not shown",
		"{k:" + testK + "}":                  "line 1: unknown field (not shown",
		"k: *" + testK:                       "not valid YAML: unknown anchor referenced",
		"algorithm: xor\nki: " + testK:       `line 2: unknown field "ki"; did you mean k?`,
		"algorithm: xor\nk: [" + testK + "]": "line 2: k must be a row of hex digits",
		"algorithm: xor\nk: " + testK + "0":  "line 2: k has 33 hex digits, but must have 32",
		"algorithm: tuak\nk: " + testK[:30]:  "line 2: k has 30 hex digits, but must have 32 or 64",
		"algorithm: xor\nk: " + testK + "O":  "line 2: k has a character that is no hex digit",
		milenageStart:                        "line 1: this algorithm needs op or opc",
		milenageStart + "top: " + testK:      "line 3: milenage takes no top",
		milenageStart + "op: " + testK + "\nopc: " + testK: "line 4: opc does not follow from k and op",
		"suci:\n" + entry + entry:                          "line 4: id 1 is used twice",
		"suci: {id: 256, private_key: " + testK + "}":      "line 1: id must be a number from 0 to 255",
		"suci:\n- private_key: " + testK:                   "line 2: an entry of suci needs both id and private_key",
	} {
		path := fileWith(t, text)
		_, err := LoadKeys(path)
		require.ErrorContains(t, err, "keys file "+path+": "+want)
		assert.NotContains(t, err.Error(), testK[:6])
	}
}

func FuzzKeys(f *testing.F) {
	f.Add("algorithm: milenage\nk: @\nop: @")
	f.Add("algorithm: tuak\nk: @\ntop: @@\niterations: 2\nsuci:\n- id: 1\n  private_key: @@")
	f.Fuzz(func(t *testing.T, text string) {
		keys, err := parseKeys([]byte(strings.ReplaceAll(text, "@", testK)))
		if err != nil {
			assert.NotContains(t, err.Error(), testK[:6])
		} else {
			assert.True(t, keys.Subscriber != nil || len(keys.HomeNetwork) > 0)
		}
	})
}
