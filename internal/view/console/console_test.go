package console

import (
	"encoding/json"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		`C:\traces\a b.pcap`: `C:\traces\a b.pcap`,
		"Télé 中国":            "Télé 中国",
		"\x1b[2Jx\r\n\x7f":   `\x1B[2Jx\x0D\x0A\x7F`,
		"a\u202Eb\u2066":     `a\u202Eb\u2066`,
		"\u009B\u2028\xff":   `\u009B\u2028\xFF`,
	} {
		assert.Equal(t, want, Escape(text))
	}
}

func TestLayoutCountsColumns(t *testing.T) {
	assert.Equal(t, "中国 ", Pad("中国", 5))
	assert.Equal(t, "中...", Truncate("中国移动", 6))
	assert.Equal(t, "short", Truncate("short", 5))
	assert.Equal(t, []string{"one two", "three"}, Wrap("one two three", 7))
	assert.Equal(t, []string{"ab", "01234", "56789"}, Wrap("ab 0123456789", 5))
	assert.Equal(t, []string{"中国", "移动"}, Wrap("中国移动", 5))
	assert.Equal(t, []string{"a/b/", "c.pcap"}, Wrap("a/b/c.pcap", 7))
	assert.Equal(t, []string{""}, Wrap("", 5))
}

func FuzzWrap(f *testing.F) {
	f.Add("  a long\x1b line 中国 ", uint8(4))
	f.Fuzz(func(t *testing.T, text string, width uint8) {
		text = Escape(text)
		joined := strings.Join(Wrap(text, int(width)), "")
		assert.Equal(t, strings.ReplaceAll(text, " ", ""), strings.ReplaceAll(joined, " ", ""))
	})
}

func TestColour(t *testing.T) {
	assert.Equal(t, "x", Detect(new(strings.Builder)).Paint(Red, "x"))
	assert.Equal(t, "\x1b[1;31mx\x1b[0m", Screen{Colour: true}.Paint(Red, "x"))
	t.Setenv("TERM", "xterm")
	t.Setenv("NO_COLOR", "")
	assert.True(t, colourWanted())
	t.Setenv("NO_COLOR", "1")
	assert.False(t, colourWanted())
}

func TestProgressShowsOnlyForLongInputs(t *testing.T) {
	var screen strings.Builder
	assert.Nil(t, NewProgress(&screen))
	var now time.Time
	progress := newProgress(&screen, func() time.Time { return now })
	progress.Expect(4e6)
	readMegabyte := func() {
		_, err := io.ReadFull(progress.Reader(strings.NewReader(strings.Repeat("x", 1e6))), make([]byte, 1e6))
		require.NoError(t, err)
		now = now.Add(time.Second)
	}
	readMegabyte()
	assert.Empty(t, screen.String())
	readMegabyte()
	const bar = "[##########          ] 50% of 4 MB"
	assert.Equal(t, "\r"+bar, screen.String())
	progress.Stop()
	readMegabyte()
	assert.Equal(t, "\r"+bar+"\r"+Pad("", len(bar))+"\r", screen.String())
}

func TestJSONWriterKeepsTheValue(t *testing.T) {
	var text strings.Builder
	require.NoError(t, json.NewEncoder(JSONWriter(&text)).Encode("é\u202E\x7f\u009B."))
	assert.Equal(t, `"é\u202e\u007f\u009b."`+"\n", text.String())
}
