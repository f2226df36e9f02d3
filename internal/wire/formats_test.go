package wire_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

func printable(row []byte) string {
	return string(bytes.Map(func(c rune) rune {
		if c < ' ' || c > '~' {
			return '.'
		}
		return c
	}, row))
}

// dump writes rows of 16 bytes, folding equal ones into "*" if asked to.
func dump(b []byte, fold bool, format func(offset int, row []byte) string) []byte {
	var text, last []byte
	for offset := 0; offset < len(b); offset += 16 {
		row := b[offset:min(len(b), offset+16)]
		if !fold || !bytes.Equal(row, last) {
			text = append(text, format(offset, row)+"\n"...)
		} else if !bytes.HasSuffix(text, []byte("*\n")) {
			text = append(text, "*\n"...)
		}
		last = row
	}
	return fmt.Appendf(text, "%08x\n", len(b))
}

func saleaeCharacter(b byte) string {
	if name, found := map[byte]string{',': "COMMA", ' ': "' '", '\t': `\t`, '\n': `\n`, '\r': `\r`}[b]; found {
		return name
	}
	if b < ' ' || b > '~' {
		return fmt.Sprintf("'%d'", b)
	}
	return string(b)
}

func TestEveryLayoutOfARecordingIsRead(t *testing.T) {
	rec := randomRecording(1, false, 30)
	blank := apdu{header: []byte{0, 0xB0, 0, 0}, response: bytes.Repeat([]byte{0xFF}, 100), status: 0x9000}
	rec.renderT0(blank)
	rec.exchanges = append(rec.exchanges, blank.String())

	const logic1 = "Time [s],Value,Parity Error,Framing Error\n"
	rows := func(header, format string) []byte {
		return rec.rows(header, func(s float64, b byte) string { return fmt.Sprintf(format, s, b) })
	}
	marks := func(terminal, card string) []byte {
		return []byte(strings.NewReplacer("> ", terminal, "< ", card).Replace(string(rec.directed())))
	}
	for name, input := range map[string][]byte{
		"hex/one line":         fmt.Appendf(nil, "%x", rec.binary()),
		"hex/C array":          fmt.Appendf(nil, "%s};\n", strings.ReplaceAll(fmt.Sprintf("% #x", rec.binary()), " ", ", ")),
		"hex/a byte to a line": bytes.ReplaceAll(rec.hex(), []byte(" "), []byte("\n")),
		"hex/long arrows":      marks("-> ", "<- "),
		"hex/TX and RX":        marks("TX: ", "RX: "),
		"hex/the card's view":  marks("RX: ", "TX: "),
		"hex/hexdump": dump(rec.binary(), true, func(offset int, row []byte) string {
			return fmt.Sprintf("%08x  %-23s  %-23s  |%s|", offset,
				fmt.Sprintf("% x", row[:min(8, len(row))]), fmt.Sprintf("% x", row[min(8, len(row)):]), printable(row))
		}),
		"hex/xxd": dump(rec.binary(), false, func(offset int, row []byte) string {
			return fmt.Sprintf("%08x: %-39s  %s", offset, strings.Trim(fmt.Sprintf("%x", slices.Collect(slices.Chunk(row, 2))), "[]"), printable(row))
		}),
		"csv/decimal":       rows(logic1, "%f,%d,,"),
		"csv/binary":        rows(logic1, "%f,0b %08b,,"),
		"csv/bare hex":      rows("time,byte\n", "%f,%02X"),
		"csv/no header":     rows("", "%f,0x%02X"),
		"csv/exponents":     rows("Capture 7\n\nTime\tData\n", "%e\t0x%02X"),
		"csv/all flagged":   rows(logic1, "%f,0x%02X,Error,"),
		"csv/Logic 2":       rows("name,type,start_time,duration,\"data\"\n", `"SIM, I/O","data",%f,0.001,"0x%02X"`),
		"csv/all analysers": rows("Time [s], Analyzer Name, Decoded Protocol Result\n", "%f,Async Serial,0x%02X"),
		"csv/spreadsheet":   bytes.ReplaceAll(rows("Time [s];Value\n", "%f;0x%02X"), []byte("."), []byte(",")),
		"csv/ASCII":         rec.rows(logic1, func(s float64, b byte) string { return fmt.Sprintf("%f,%s,,", s-1, saleaeCharacter(b)) }),
		"csv/ASCII and hex": rec.rows(logic1, func(s float64, b byte) string {
			return fmt.Sprintf("%f,%s (0x%02X),,", s, saleaeCharacter(b), b)
		}),
		"sigrok/no numbers": rec.rows("", func(_ float64, b byte) string {
			return fmt.Sprintf("uart-1: Start bit\nuart-1: 1\nuart-1: %02X\nuart-1: Stop bit", b)
		}),
		"sigrok/PulseView": rec.rows("", func(s float64, b byte) string {
			return fmt.Sprintf("%d-%d UART: RX data: %02X", int(s*1e6), int(s*1e6)+800, b)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			got := decodeInput(t, input, capture.Auto)
			format, _, _ := strings.Cut(name, "/")
			assert.EqualValues(t, format, got.format)
			require.Empty(t, got.problems)
			assert.Equal(t, rec.exchanges, got.exchanges)
		})
	}
}

func TestALineOfAnyLengthIsRead(t *testing.T) {
	rec := randomRecording(2, false, 12_000)
	for _, format := range []string{"%x", "% X"} {
		input := fmt.Appendf(nil, format, rec.binary())
		require.Greater(t, len(input), 1<<20)
		got := decodeInput(t, input, capture.Auto)
		require.Empty(t, got.problems)
		assert.True(t, slices.Equal(rec.exchanges, got.exchanges))
	}
}

const (
	status       = "80 F2 00 0C 00 90 00 "
	selectMF     = "00 A4 00 0C 02 A4 3F 00 90 00 "
	statusResult = "80F2000C  >  9000"
	selectResult = "00A4000C 3F00 >  9000"
)

func TestPositions(t *testing.T) {
	assert.Equal(t, []capture.Position{0, 10}, decodeInput(t, []byte("# title\n"+selectMF+"\n"+status), capture.Auto).frames)
	directed := "> 00 A4 00 0C 02\n< A4\n> 3F 00\n< 90 00\n\n> 80 F2 00\n  0C 00\n< 90 00\n"
	assert.Equal(t, []capture.Position{1, 6}, decodeInput(t, []byte(directed), capture.Auto).frames)
}

func TestAListOfAPDUsIsNotTakenForWireBytes(t *testing.T) {
	for _, text := range []string{
		"> 80 F2 00 0C 00\n< 90 00\n> 00 20 00 01 00\n< 63 C3\n",
		"ATR 3B 00\n> 00 B0 00 00 02\n< B0 01 90 00\n> 00 A4 00 0C 02 3F 00\n< 90 00\n",
	} {
		assert.EqualValues(t, "plain", decodeInput(t, []byte(text), capture.Auto).format)
	}
}

func TestAnUnreadableLineIsNamed(t *testing.T) {
	got := decodeInput(t, []byte(selectMF+"\n"+status+"\n00 A4 0Z 0C 02 A4 3F 00 90 00\n"+selectMF+"\n"), capture.Auto)
	assert.Equal(t, []string{selectResult, statusResult, selectResult}, got.exchanges)
	require.Len(t, got.problems, 1)
	assert.Contains(t, got.problems[0].Problem, "line 3")
}

func TestARepeatedCharacterCountsOnce(t *testing.T) {
	var csv, sigrok strings.Builder
	csv.WriteString("Time [ms],Value,Parity Error,Framing Error\n")
	for i, b := range strings.Fields(selectMF + status) {
		if i == 6 {
			fmt.Fprintf(&csv, "%d,0x3E,Error,Error\n", 2*i-1)
			sigrok.WriteString("uart-1: 3E\nuart-1: Parity error\n")
		}
		fmt.Fprintf(&csv, "%d,0x%s,,\n", 2*i, b)
		fmt.Fprintf(&sigrok, "uart-1: %s\n", b)
	}
	for _, input := range []string{csv.String(), sigrok.String()} {
		got := decodeInput(t, []byte(input), capture.Auto)
		assert.Empty(t, got.problems)
		assert.Equal(t, []string{selectResult, statusResult}, got.exchanges)
	}
	times := decodeInput(t, []byte(csv.String()), capture.Auto).times
	assert.Equal(t, 20*time.Millisecond, times[1].Sub(times[0]))
}

func TestOtherDataIsNoRecording(t *testing.T) {
	random := noise(400_000)
	inputs := map[string][]byte{
		"zeros":      make([]byte, 5000),
		"erased":     bytes.Repeat([]byte{0xFF}, 5000),
		"prose":      []byte(strings.Repeat("A bad cafe added a decade of dead beef, and a faded facade to a café.\n", 99)),
		"random hex": fmt.Appendf(nil, "% X\n", random[:3000]),
		"table":      []byte("time,value\n" + strings.Repeat("0.5,17\n1.5,96\n2.5,0\n", 50)),
	}
	for i := range 2000 {
		inputs[fmt.Sprint("random ", i)] = random[i*200:][:16+i%185]
	}
	for name, input := range inputs {
		_, err := capture.NewSource(bytes.NewReader(input), capture.Auto)
		assert.ErrorIs(t, err, capture.ErrUnknownFormat, name)
	}
}
