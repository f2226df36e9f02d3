package wire_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	answerT0 = "3B 97 96 80 1F C7 80 31 E0 73 FE 21 1B BF "
	answerT1 = "3B 80 81 31 20 45 55 " // T=1 only, IFSC 32
)

// blocks writes T=1 blocks, each given as its PCB and INF.
func blocks(t *testing.T, specs ...string) (text string) {
	for _, spec := range specs {
		b := testkit.Hex(t, spec)
		text += fmt.Sprintf("% X ", block(b[0], b[1:]...))
	}
	return text
}

func TestFraming(t *testing.T) {
	const fcp = "62 0B 82 02 41 21 83 02 6F 07 88 01 60 "
	for _, c := range []struct {
		name, bytes      string
		exchanges        []string
		resets, problems int
	}{
		{"a reset ends a command", answerT0 + "00 88 00 81 01 88 07 60 60 " + answerT0 + status,
			[]string{"00880081 07 >  0000", statusResult}, 2, 0},
		{"a reset in mid-data", answerT0 + status + "00 B0 00 00 09 B0 01 02 " + answerT0 + status,
			[]string{statusResult, statusResult}, 2, 1},
		{"power glitches keep the command before them", answerT0 + selectMF + "00 FF " + answerT0 + status,
			[]string{selectResult, statusResult}, 2, 1},
		{"nothing but ATRs", answerT0 + answerT0 + answerT0, nil, 3, 0},
		{"a TCK is left out", strings.TrimSuffix(answerT0, "BF ") + selectMF, []string{selectResult}, 1, 0},
		{"a TCK is added", "3B 02 14 50 46 " + selectMF, []string{selectResult}, 1, 0},
		{"an inverse ATR that was decoded", "3F 28 00 00 11 14 00 03 68 90 00 " + selectMF, []string{selectResult}, 1, 0},
		{"a PPS is not answered", answerT0 + "FF 10 96 79 " + answerT0 + status, []string{statusResult}, 2, 0},
		{"an ACK for no data", answerT0 + "00 44 00 00 00 44 90 00 00 70 80 01 00 70 90 00 " + status,
			[]string{"00440000  >  9000", "00708001  >  9000", statusResult}, 1, 0},
		{"unknown classes and instructions", answerT0 + "30 A4 00 0C 02 6E 00 00 6F 00 00 00 6D 00 80 5A 00 00 01 5A 07 90 00 " + status,
			[]string{"30A4000C  >  6E00", "006F0000  >  6D00", "805A0000 07 >  9000", statusResult}, 1, 0},
		{"a status word that no standard has", answerT0 + "80 F2 00 0C 00 97 77 " + status,
			[]string{"80F2000C  >  9777", statusResult}, 1, 0},
		{"cut short", answerT0 + selectMF + "00 B0 00 00 09 B0 01", []string{selectResult}, 1, 1},
		{"an FCP may end in 60", answerT0 + "80 F2 00 00 0D F2 " + fcp + "60 90 00",
			[]string{"80F20000  > " + strings.ReplaceAll(fcp, " ", "") + " 9000"}, 1, 0},
		{"an FCP that took in a NULL", answerT0 + "80 F2 00 00 0D F2 62 0B 82 02 21 83 02 6F 07 88 01 38 60 60 90 00 " + status,
			[]string{statusResult}, 1, 1},
		{"a lost class is not made up", answerT0 + "00 20 00 01 00 63 C3 F2 00 0C 00 90 00 " + selectMF, []string{selectResult}, 1, 1},
		{"T=1: the terminal asks for a late answer", answerT1 + blocks(t, "00 80F2000C", "82", "00 9000"), []string{statusResult}, 1, 0},
		{"T=1: an aborted chain", answerT1 + blocks(t, "20 00D6000009 01", "C2", "E2", "80", "40 80F2000C", "00 9000"), []string{statusResult}, 1, 0},
		{"T=1: a resynchronisation ends a command", answerT1 + blocks(t, "00 80F2000C", "C0", "E0", "00 80F2000C", "00 9000"),
			[]string{"80F2000C  >  0000", statusResult}, 1, 0},
		{"T=1: a response is missing", answerT1 + blocks(t, "00 00A4000C023F00", "40 80F2000C", "40 9000"), []string{statusResult}, 1, 1},
		{"T=1: a link of a chain is missing", answerT1 + blocks(t, "00 00B0000003", "20 01", "90", "00 03 9000", "40 80F2000C", "40 9000"),
			[]string{statusResult}, 1, 1},
		{"T=1: the recording ends before the response", answerT1 + blocks(t, "00 80F2000C"), nil, 1, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := decodeInput(t, testkit.Hex(t, c.bytes), "raw")
			assert.Equal(t, c.exchanges, got.exchanges)
			assert.Len(t, got.atrs, c.resets)
			assert.Len(t, got.problems, c.problems)
		})
	}
}

func TestBlocksWithACRC(t *testing.T) {
	// The check value of the CRC of ISO/IEC 13239, low byte first, ends each block.
	withCRC := func(b []byte) []byte {
		crc := uint16(0xFFFF)
		for i := range 8 * len(b) {
			carry := (crc ^ uint16(b[i/8]>>(i%8))) & 1
			crc = crc>>1 ^ carry*0x8408
		}
		return append(b, byte(^crc), byte(^crc>>8))
	}
	require.Equal(t, []byte{0x6E, 0x90}, withCRC([]byte("123456789"))[9:])
	input := testkit.Hex(t, "3B 80 81 41 01 41")
	input = append(input, withCRC(testkit.Hex(t, "00 00 04 80F2000C"))...)
	input = append(input, withCRC(testkit.Hex(t, "00 00 02 9000"))...)
	assert.Equal(t, []string{statusResult}, decodeInput(t, input, capture.Auto).exchanges)
}

func TestLimits(t *testing.T) {
	nulls := func(count int) *outcome {
		return decodeInput(t, testkit.Hex(t, answerT0+"80F2000C00"+strings.Repeat("60", count)+"9000"+selectMF), "raw")
	}
	assert.Equal(t, []string{statusResult, selectResult}, nulls(10_000).exchanges)
	assert.Equal(t, []string{selectResult}, nulls(100_000).exchanges)

	rec := &recording{r: randomRecording(0, true, 0).r, t1: true}
	rec.reset()
	rec.renderT1(apdu{header: []byte{0, 0xB0, 0, 0}, response: make([]byte, 70_000), status: 0x9000})
	rec.renderT1(apdu{header: []byte{0x80, 0xF2, 0, 0x0C}, status: 0x9000})
	got := decodeInput(t, rec.binary(), capture.Auto)
	assert.Equal(t, []string{statusResult}, got.exchanges)
	require.Len(t, got.problems, 1)
	assert.Contains(t, got.problems[0].Problem, "chain is longer than")
}

// FuzzFramer also checks that how the bytes are cut into chunks changes nothing.
func FuzzFramer(f *testing.F) {
	for seed := range uint64(4) {
		f.Add(randomRecording(seed, seed%2 == 1, 4).binary(), []byte{0, 7, 200})
	}
	f.Add(testkit.Hex(f, answerT0+"00A4000C02 55"+answerT0), []byte{14<<2 | 2, 5<<2 | 1, 15<<2 | 2})
	f.Fuzz(func(t *testing.T, input, cuts []byte) {
		input = bytes.Repeat(input, 1+len(cuts)%8)
		frame := func(directed bool, cuts []byte) (units []string) {
			framer := wire.NewFramer(wire.Options{ByteOffsets: true, ByteTimes: directed}, func(u *wire.Unit) {
				units = append(units, fmt.Sprintf("%d %d %X %X %s", u.Kind, u.Position, u.Data, u.Response, u.Problem))
			})
			for at, i := 0, 0; at < len(input); i++ {
				chunk := wire.Chunk{Position: int64(at), Data: input[at:]}
				if len(cuts) > 0 {
					cut := cuts[i%len(cuts)]
					chunk.Data = chunk.Data[:min(len(chunk.Data), max(1, int(cut>>2)))]
					if directed {
						chunk.From = wire.Side(cut & 3 % 3)
					}
				}
				framer.Feed(chunk)
				at += len(chunk.Data)
			}
			framer.Close()
			return units
		}
		frame(true, cuts)
		require.Equal(t, frame(false, nil), frame(false, cuts))
	})
}

func FuzzRawFormats(f *testing.F) {
	rec := randomRecording(0, true, 1)
	f.Add(rec.directed())
	f.Add(rec.csv())
	f.Add([]byte("00000000: 3b00 80f2  ;...\n00000004: 000c\n*\n00000010\n"))
	f.Add([]byte("Samplerate: 1 MHz\n10-20 uart-1: 3B\nuart-1: Frame error\n"))
	f.Fuzz(func(t *testing.T, input []byte) {
		for _, format := range []capture.Format{capture.Auto, "hex", "csv", "sigrok"} {
			if source, err := capture.NewSource(bytes.NewReader(input), format); err == nil && source.Sight().WireBytes {
				drain(t, source, func(event *decode.Event) {
					require.Equal(t, event.Kind == decode.ProblemEvent, event.Problem != "")
				})
			}
		}
	})
}
