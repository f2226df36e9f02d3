package aka

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func schemeOf(set testSet) Scheme {
	if strings.HasPrefix(set["name"], "Profile A") {
		return ProfileA
	}
	return ProfileB
}

func TestECIES(t *testing.T) {
	for _, set := range testSets(t, "suci", 4) {
		scheme, key := schemeOf(set), HomeNetworkKey(set.bytes("home network private"))
		public, err := key.Public(scheme)
		require.NoError(t, err)
		assert.Equal(t, set.bytes("home network public"), public)

		output, err := Conceal(scheme, public, set.bytes("ephemeral private"), set.bytes("plaintext"))
		require.NoError(t, err)
		assert.Equal(t, unhex(set["ephemeral public"]+set["ciphertext"]+set["tag"]), output)

		plaintext, err := key.Reveal(scheme, output)
		require.NoError(t, err)
		assert.Equal(t, set.bytes("plaintext"), plaintext)

		key[5] ^= 1
		_, err = key.Reveal(scheme, output)
		require.ErrorIs(t, err, ErrOtherKey)
	}
}

func TestNullSchemeShowsTheMSIN(t *testing.T) {
	output, err := Conceal(NullScheme, nil, nil, unhex("00012080f6"))
	require.NoError(t, err)
	suci, err := ParseSUCI(append(unhex("01 722410 71ff 00 00"), output...))
	require.NoError(t, err)
	assert.Equal(t, SUCI{MCC: "274", MNC: "012", RoutingIndicator: "17", Output: output}, suci)
	msin, ok := suci.Username(suci.Output)
	assert.True(t, ok)
	assert.Equal(t, "001002086", msin)
}

func TestNAIForm(t *testing.T) {
	suci, err := ParseSUCI([]byte("\x11type1.rid678.schid0.useridverylongusername1@3gpp.com"))
	require.NoError(t, err)
	assert.Equal(t, SUCI{
		Type: SUPINetworkSpecific, NAI: true, Realm: "3gpp.com", RoutingIndicator: "678", Output: []byte("verylongusername1"),
	}, suci)

	set := testSets(t, "suci", 4)[3]
	suci, err = ParseSUCI([]byte("\x01type0.rid0.schid2.hnkey27.ecckey" + strings.ToUpper(set["ephemeral public"]) +
		".cip" + set["ciphertext"] + ".mac" + set["tag"] + "@3gpp.com"))
	require.NoError(t, err)
	assert.Equal(t, byte(27), suci.KeyID)
	assert.Equal(t, set.bytes("ephemeral public"), suci.EphemeralKey())
	plaintext, err := HomeNetworkKey(set.bytes("home network private")).Reveal(suci.Scheme, suci.Output)
	require.NoError(t, err)
	assert.Equal(t, "verylongusername1", string(plaintext))
}

func TestMalformedSUCI(t *testing.T) {
	for want, value := range map[string][]byte{
		"not SUCI":          unhex("02 722410 71ff 00 00 10"),
		"format 5":          unhex("51 722410 71ff 00 00 10"),
		"ends before":       unhex("01 722410 71ff 00 00"),
		"MCC":               unhex("01 7a2410 71ff 00 00 10"),
		"MNC":               unhex("01 72f4f0 71ff 00 00 10"),
		"routing indicator": unhex("01 722410 1fff 00 00 10"),
		"not an MSIN":       unhex("01 722410 71ff 00 00 1f"),
		"too few":           unhex("01 722410 71ff 01 01" + strings.Repeat("09", 40)),
		"no point":          unhex("01 722410 71ff 02 01" + strings.Repeat("09", 46)),
		"of the form":       []byte("\x11user@example.org"),
		"out of range":      []byte("\x11type1.rid0.schid1.hnkey256.x@example.org"),
		"lacks the fields":  []byte("\x11type1.rid0.schid1.hnkey1.useridx@example.org"),
	} {
		_, err := ParseSUCI(value)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParseSUCI(f *testing.F) {
	for _, set := range testSets(f, "suci", 4) {
		f.Add(unhex("01 722410 71ff 0" + string('0'+byte(schemeOf(set))) + "1b" + set["ephemeral public"] + set["ciphertext"] + set["tag"]))
	}
	f.Add([]byte("\x11type1.rid678.schid0.useridname@example.org"))
	f.Add([]byte("\x11type1.rid678.schid1.hnkey2.ecckey00.cip00.mac00@example.org"))
	f.Fuzz(func(t *testing.T, value []byte) {
		suci, err := ParseSUCI(value)
		if err != nil {
			return
		}
		assert.Equal(t, suci.Scheme.IsECIES(), suci.EphemeralKey() != nil)
		_, err = HomeNetworkKey{1, 2}.Reveal(suci.Scheme, suci.Output)
		assert.Error(t, err, "a key that was never used opened it")
	})
}
