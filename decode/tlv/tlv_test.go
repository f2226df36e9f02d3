package tlv

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestObjectsAreReadUpToPadding(t *testing.T) {
	data := []byte{0x80, 0x01, 0xAA, 0xBF, 0x2D, 0x81, 0x01, 0xBB, 0x9F, 0x81, 0x01, 0x00, 0xFF, 0xFF}
	require.NoError(t, Validate(data))
	assert.Equal(t, []Object{{0x80, []byte{0xAA}}, {0xBF2D, []byte{0xBB}}, {0x9F8101, []byte{}}}, slices.Collect(All(data)))
	assert.True(t, Tag(0xBF2D).Constructed())
	assert.False(t, Tag(0x9F8101).Constructed())
}

func TestTruncatedAndMalformedAreToldApart(t *testing.T) {
	for _, data := range []string{"\x80", "\x9F", "\x80\x02\x01", "\x80\x82\x01"} {
		assert.ErrorIs(t, Validate([]byte(data)), ErrTruncated, "%X", data)
	}
	for _, data := range []string{"\x80\x80", "\x80\x84\x00\x00\x00\x00", "\x9F\x81\x81\x01\x00"} {
		assert.ErrorIs(t, Validate([]byte(data)), ErrMalformed, "%X", data)
	}
}

func TestUintSaturates(t *testing.T) {
	assert.Equal(t, 0x0102, Uint([]byte{0, 0, 0, 1, 2}))
	assert.Equal(t, 1<<31-1, Uint([]byte{1, 0, 0, 0, 0, 0, 0, 0, 0}))
}

func FuzzRead(f *testing.F) {
	f.Add([]byte{0xBF, 0x2D, 0x81, 0x01, 0xBB})
	f.Fuzz(func(t *testing.T, data []byte) {
		if object, rest, err := Read(data); err == nil {
			require.LessOrEqual(t, len(object.Value)+len(rest)+2, len(data))
		}
	})
}
