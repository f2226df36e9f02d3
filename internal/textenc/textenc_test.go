package textenc

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEncodingsAreUndone(t *testing.T) {
	for name, saved := range map[string]string{
		"UTF-8":            "k: é\n",
		"UTF-8 with BOM":   "\xEF\xBB\xBFk: é\n",
		"UTF-16LE":         "\xFF\xFEk\x00:\x00 \x00\xE9\x00\n\x00",
		"UTF-16BE":         "\xFE\xFF\x00k\x00:\x00 \x00\xE9\x00\n",
		"UTF-16LE, no BOM": "k\x00:\x00 \x00\xE9\x00\n\x00",
		"UTF-16BE, no BOM": "\x00k\x00:\x00 \x00\xE9\x00\n",
		"UTF-32LE":         "\xFF\xFE\x00\x00k\x00\x00\x00:\x00\x00\x00 \x00\x00\x00\xE9\x00\x00\x00\n\x00\x00\x00",
		"UTF-32BE, no BOM": "\x00\x00\x00k\x00\x00\x00:\x00\x00\x00 \x00\x00\x00\xE9\x00\x00\x00\n",
	} {
		assert.Equal(t, "k: é\n", string(Decode([]byte(saved))), name)
		streamed, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(saved))))
		require.NoError(t, err)
		assert.Equal(t, "k: é\n", string(streamed), name)
	}
}

func TestAnEarlyReadErrorComesAfterTheText(t *testing.T) {
	text, err := io.ReadAll(NewReader(iotest.TimeoutReader(strings.NewReader("abc"))))
	assert.Equal(t, "abc", string(text))
	assert.ErrorIs(t, err, iotest.ErrTimeout)
}

func FuzzStreamingAgreesWithDecode(f *testing.F) {
	f.Add([]byte("\xFF\xFEa\x00\x00\xD8"))
	f.Add([]byte("\xEF\xBB\xBFa\x00b"))
	f.Fuzz(func(t *testing.T, data []byte) {
		streamed, err := io.ReadAll(NewReader(bytes.NewReader(data)))
		require.NoError(t, err)
		require.Equal(t, string(Decode(data)), string(streamed))
	})
}
