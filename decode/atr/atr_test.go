package atr

import (
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/checksum"
)

// bothProtocols offers T=0 and T=1 (IFSC 254, BWI 4, CWI 5), classes A to C and four channels.
var bothProtocols = withTCK("3B979680B1FE451FC78031E073FE211B")

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

func withTCK(s string) []byte { return append(unhex(s), checksum.XOR(unhex(s)[1:])) }

func TestParseReadsEveryParameter(t *testing.T) {
	a, err := Parse(bothProtocols)
	require.NoError(t, err)
	assert.True(t, a.ChecksumOK())
	assert.True(t, a.Offers(T0) && a.Offers(T1) && a.Offers(Global))
	assert.Equal(t, T0, a.FirstProtocol())
	assert.Equal(t, []int{512, 32}, []int{a.Speed().F(), a.Speed().D()})
	assert.Equal(t, BlockParameters{IFSC: 254, BWI: 4, CWI: 5}, a.BlockParameters())
	classes, _ := a.Classes()
	assert.Equal(t, "A, B, C", classes.String())
	stop, _ := a.ClockStop()
	assert.Equal(t, ClockStopEither, stop)
	channels, _ := a.Capabilities().Channels()
	assert.Equal(t, 4, channels)
	assert.True(t, a.Capabilities().SelectsByPartialAID())
	assert.False(t, a.Capabilities().ExtendedLengths())
}

func TestDefaultsOfABareATR(t *testing.T) {
	a, err := Parse(unhex("3F00AA"))
	require.NoError(t, err)
	_, hasTCK := a.TCK()
	assert.False(t, hasTCK)
	assert.True(t, a.Inverse() && a.Offers(T0) && !a.Offers(T1))
	assert.Equal(t, 1, a.Surplus())
	assert.Equal(t, DefaultSpeed, a.Speed())
	assert.Equal(t, 10, a.WaitingInteger())
	assert.Nil(t, a.Capabilities())
}

func TestSpecificModeChoosesTheProtocol(t *testing.T) {
	a, err := Parse(withTCK("3B9095908101"))
	require.NoError(t, err)
	mode, specific := a.SpecificMode()
	assert.True(t, specific && !mode.Changeable())
	assert.Equal(t, T1, a.FirstProtocol())
}

func TestEveryPrefixIsTruncated(t *testing.T) {
	for n := range len(bothProtocols) {
		_, err := Parse(bothProtocols[:n])
		require.ErrorIs(t, err, ErrTruncated)
		length, settled := Length(bothProtocols[:n])
		assert.Greater(t, length, n)
		assert.Equal(t, n >= 8, settled, "prefix of %d", n)
	}
}

func TestPPS(t *testing.T) {
	p, err := ParsePPS(unhex("FF5196013900"))
	require.NoError(t, err)
	assert.True(t, p.ChecksumOK())
	assert.Equal(t, T1, p.Protocol())
	assert.Equal(t, Speed(0x96), p.Speed())
	pps3, _ := p.Parameter(3)
	assert.EqualValues(t, 1, pps3)
	_, err = ParsePPS(unhex("FF1096"))
	assert.ErrorIs(t, err, ErrTruncated)
}

func TestParseDoesNotAllocate(t *testing.T) {
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		a, _ := Parse(bothProtocols)
		a.Capabilities().Channels()
	}))
}

func FuzzParse(f *testing.F) {
	f.Add(bothProtocols)
	f.Add(unhex("FF109679"))
	f.Fuzz(func(t *testing.T, b []byte) {
		a, err := Parse(b)
		a.Capabilities().Channels()
		a.BlockParameters()
		a.Classes()
		if length, _ := Length(b); err == nil {
			assert.Len(t, a.Bytes(), length)
		}
		if p, err := ParsePPS(b); err == nil {
			p.Parameter(3)
		}
	})
}
