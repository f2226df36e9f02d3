package simtext

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
)

func TestAlpha(t *testing.T) {
	for data, want := range map[string]string{
		"Net\x00\x11\x5B\xFF\xFF":              "Net@_Ä",
		"5\x1B\x65 \x1B\x3Cx\x1B\x3E":          "5€ [x]",
		"\x1BA":                                "A",
		"a\x90":                                "a\uFFFD",
		"\x80\x04\x1C\x04\x22\x00\x21\xFF":     "МТ!",
		"\x80\x00\x41\xFF\xFF\xFF\xFF":         "A",
		"\x81\x04\x08\x9C\xA2\x31\xFF\xFF":     "МТ1ѿ",
		"\x82\x03\x05\x30\x2D\x82\xD3\xFF":     "-Բփ",
		"\x81\x7F\x08\x9C":                     "М",
		"\xFF\xFF":                             "",
		"\x7F\x60\x40\x5F\x24\x1F\x10\x01\x02": "à¿¡§¤ÉΔ£$",
	} {
		assert.Equal(t, want, Alpha([]byte(data)), "%X", data)
	}
}

func TestPacked(t *testing.T) {
	assert.Equal(t, "hellohello", Packed([]byte("\xE8\x32\x9B\xFD\x46\x97\xD9\xEC\x37"), 2))
	assert.Equal(t, "1234567", Packed([]byte("\x31\xD9\x8C\x56\xB3\xDD\x00"), 7))
	assert.Equal(t, "1234567", Packed([]byte("\x31\xD9\x8C\x56\xB3\xDD\x1A"), 0))
	assert.Empty(t, Packed(nil, 7))
}

func FuzzText(f *testing.F) {
	f.Add([]byte("\x82\x03\xD8\x00\x2D\x82\xD3"), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, spare uint8) {
		assert.True(t, utf8.ValidString(Alpha(data)))
		assert.True(t, utf8.ValidString(Packed(data, int(spare&7))))
	})
}
