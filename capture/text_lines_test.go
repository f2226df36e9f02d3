package capture

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func allLines(r io.Reader) (lines []string) {
	reader := newLineReader(r)
	for l, err := reader.next(); err == nil; l, err = reader.next() {
		lines = append(lines, fmt.Sprintf("%d:%s%.20s", l.number, strings.Repeat(">", l.arrows), l.text))
	}
	return lines
}

func TestEveryLineEndCountsOnce(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r", "\n\r", "\r\r\n"} {
		assert.Equal(t, []string{"1:a", "2:", "3:b"}, allLines(strings.NewReader("A"+end+end+"B"+end)), "%q", end)
		// Some of these ends straddle two reads.
		const count = lineChunkSize
		lines := allLines(strings.NewReader(strings.Repeat("abcd"+end, count)))
		assert.Equal(t, fmt.Sprintf("%d:abcd", count), lines[len(lines)-1], "%q", end)
	}
}

func TestLinesAreCleaned(t *testing.T) {
	text := "\x1b[1;31m> > At\x00R\x1b(B\u00A03B \x1b[0m\n\uFEFF@AZ[`az{\xC1\n"
	assert.Equal(t, []string{"1:>>atr 3b", "2:@az[`az{\xC1"}, allLines(iotest.OneByteReader(strings.NewReader(text))))
}

func TestAnOverlongLineIsReportedAndTheRestIsRead(t *testing.T) {
	_, frames := readLog(t, "plain", "RESET\n> "+strings.Repeat("00 ", maxLineLength)+"\nATR 3B 00\n")
	assert.Equal(t, []string{"1 reset", "2 damage the line is longer than 1048576 bytes and was skipped", "3 atr 3B00"}, frames)
}

func TestAnEndlessValueIsCapped(t *testing.T) {
	_, frames := readLog(t, "plain", "> 00 D6 00 00 00\n"+strings.Repeat(strings.Repeat("00", 1024)+"\n", 128))
	assert.Equal(t, []string{"128 damage " + overlongValue}, frames)
}

func TestAReadErrorEndsInDamage(t *testing.T) {
	source, err := NewSource(io.MultiReader(
		strings.NewReader(strings.Repeat("RESET\n", headSize)), iotest.ErrReader(io.ErrUnexpectedEOF)), Auto)
	require.NoError(t, err)
	var last Frame
	for frame, err := source.Next(); err == nil; frame, err = source.Next() {
		last = *frame
	}
	assert.Contains(t, last.Problem, "cut short")
	assert.Equal(t, Position(headSize), last.Position)
}

func TestAppendHex(t *testing.T) {
	for text, want := range map[string]string{
		"00 a4 FF": "00A4FF|", "00a4FF": "00A4FF|", "0x00,0XA4, 0x5": "00A405|", "00:a4;ff\t01": "00A4FF01|",
		"90 00 decoded": "9000|decoded", "00 a4f 00": "00|a4f 00", "61 2f }": "612F|}", "0x": "|0x", "": "|",
	} {
		data, rest := appendHex(nil, []byte(text))
		assert.Equal(t, want, fmt.Sprintf("%X|%s", data, rest), text)
	}
}

func FuzzAppendHex(f *testing.F) {
	f.Add([]byte("0x00, a4 0"))
	f.Fuzz(func(t *testing.T, input []byte) {
		_, rest := appendHex(nil, input)
		require.True(t, bytes.HasSuffix(input, rest))
		for _, text := range []string{hex.EncodeToString(input), fmt.Sprintf("% X", input), fmt.Sprintf("% #x", input)} {
			data, rest := appendHex([]byte{}, []byte(text))
			require.Empty(t, rest)
			require.True(t, bytes.Equal(input, data))
		}
	})
}
