package capture_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// FuzzLogs reads a text as whatever it looks like, and as the format chosen by pick.
func FuzzLogs(f *testing.F) {
	formats := slices.DeleteFunc(capture.Formats(), func(name capture.Format) bool { return strings.HasPrefix(string(name), "pcap") })
	add := func(format capture.Format, text string) { f.Add(uint8(slices.Index(formats, format)), []byte(text)) }
	for _, log := range sampleLogs(f) {
		add(log.format, string(log.content))
	}
	add("simtrace1", "ATR APDU: 3b 00\nAPDU: (7): 80 f2 00 0c\n00 90 00\nAPDU: 00\n")
	add("simtrace2-sniff", "Card state change: reset release\nTPDU (malformed): 00\nPPS: ff 00 ff\n[1.5]TPDU: 80 f2 00 0c 00 90 00\n")
	add("pcscd", "00000012 APDU: 80 F2 00 0C 00\n00000012 SW: 90 00\n")
	add("scriptor", "> RESET\n< OK: 3B 00\n> 00 B0 00 00 01\n< 01 90\n00 : ok\n")
	add("scriptor", "> 00\n> 01\n> > reset\n< 90 00 : ok\n")
	add("pysim", "-- RESET\n-> 00b0000002\n<- 9000: 01\n02\n")
	add("plain", "SEES pps\nGAP x # y\nSLOT 2\n2024-05-01T10:00:00+01:00 > 00b0000001\n< WITHHELD 90 00\n")
	add("plain", "GAP \xEE\xCA\n")
	add("qxdm", "[0x19B7] 09:00:00.1\nSLOT_1 Type = TX Dat\na = { 00 D6 00 00 0A 01 02 03 04 05 06 0\n7 08 09 0A }\n")
	add("at", "AT+CRSM=214,28423,0,0,1,\"00\"\n+CRSM: 144,0,\"\"\nAT+CSIM=10,\"80F\n2000C00\"\\r\nERROR\n")
	add("at", "AT+CCHO=\"A000\"\n1\nAT+CRLA=1,176,28418,0,0,1,,\"7FFF\"\n+CRLA: 0,0\nAT+CCHC=1\n+CME ERROR: SIM busy\n")
	add("android", "[0001]> iccIO: SIM_IO 0xb0 0x2fe2  path: 3F00,0,0,1 aid: null\n[0002]> SIM_OPEN_CHANNEL aid = A0\n[0002]< SIM_OPEN_CHANNEL error 6 [SUB1]\n")
	add("plain", "> 00 B0 00 00 01\nMODEM file 2FE2 refuses ERROR\n< withheld\n")
	add("mediatek", "SIM_2,APDU_tx 0: 00 B0 00 00 01\nAPDU_rx:len=3\nAPDU_rx 0: 01\nDiscard Info\n")
	add("qxdm", "[0x19B7] 09:00:00.1 SLOT_1 Type = TX Data = { 00 B0 00 00 01 }\n[0x19B7] SLOT_1 Type = RX Data = {\nB0 01 90 00\n}\n")
	add("qcat", "2023 Jul  1  09:00:00.040  [02]  0x19B7\nSlot Id = SLOT_1\nMessage Type = ATR_RX\nATR RX DATA = 3B ;\n")
	f.Fuzz(func(t *testing.T, pick uint8, text []byte) {
		for _, format := range []capture.Format{capture.Auto, formats[int(pick)%len(formats)]} {
			source, err := capture.NewSource(bytes.NewReader(text), format)
			for err == nil {
				var frame *capture.Frame
				if frame, err = source.Next(); err == nil {
					require.Equal(t, frame.Kind == capture.Damage, frame.Problem != "", source.Format())
				}
			}
		}
	})
}

func TestALostLineCostsAtMostOneExchange(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, log := range referenceLogs {
		content := readFile(t, testkit.SharedTrace(t, "formats/"+log.file))
		want := decodeLog(t, content).exchanges
		lines := strings.SplitAfter(string(content), "\n")
		const dropped = 10
		for range dropped {
			at := random.IntN(len(lines))
			lines = slices.Delete(lines, at, at+1)
		}
		got := decodeLog(t, []byte(strings.Join(lines, ""))).exchanges
		intact := slices.DeleteFunc(got, func(exchange string) bool { return !slices.Contains(want, exchange) })
		assert.GreaterOrEqual(t, len(intact), len(want)-dropped, log.file)
	}
}

// assertNoSilentChange garbles the end of each of a log's first lines in turn.
func assertNoSilentChange(t *testing.T, content []byte) {
	t.Helper()
	const checked = 70
	lines := strings.SplitAfter(string(content), "\n")
	lines = lines[:min(len(lines), 2*checked)]
	want := decodeLog(t, []byte(strings.Join(lines, "")))
	digits := regexp.MustCompile(`[[:xdigit:]]{2}`)
	for i, text := range lines[:min(len(lines), checked)] {
		for _, at := range digits.FindAllStringIndex(text, -1) {
			if at[0] < len(text)-12 {
				continue
			}
			changed := slices.Clone(lines)
			changed[i] = text[:at[0]+1] + "%" + text[at[1]:]
			got := decodeLog(t, []byte(strings.Join(changed, "")))
			if len(got.problems) <= len(want.problems) {
				assert.Equal(t, want.exchanges, got.exchanges, "%s: %s", want.format, changed[i])
			}
		}
	}
}

func TestAGarbledLineIsNeverDroppedSilently(t *testing.T) {
	for _, log := range sampleLogs(t) {
		assertNoSilentChange(t, log.content)
	}
	for _, log := range referenceLogs {
		assertNoSilentChange(t, readFile(t, testkit.SharedTrace(t, "formats/"+log.file)))
	}
}

// jumble repeats, reorders, cuts, garbles and quotes lines.
func jumble(random *rand.Rand, lines []string) string {
	const marks = ":,0 >(){}\"#\n9"
	var text strings.Builder
	for n, next := 0, 0; n < 400; n++ {
		if next = (next + 1) % len(lines); random.IntN(4) == 0 {
			next = random.IntN(len(lines))
		}
		line := lines[next] + "\n"
		switch at := random.IntN(len(line)); random.IntN(10) {
		case 0:
			line = line[:at] + "\n"
		case 1:
			line = line[at:]
		case 2:
			line = line[:at] + string(marks[random.IntN(len(marks))]) + line[at+1:]
		case 3:
			line = "> " + line
		}
		text.WriteString(line)
	}
	return text.String()
}

func TestJumbledLogsAreReadToTheEnd(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	check := func(format capture.Format, content []byte) {
		lines := strings.Split(string(content), "\n")
		lines = append(lines[:min(len(lines), 60)], "00 11", "ERROR", "Discard Info", "> reset", "AT+CRSM=176,1", "+CRSM: 144,0", "<")
		for range 30 {
			source, err := capture.NewSource(strings.NewReader(jumble(random, lines)), format)
			for err == nil {
				_, err = source.Next()
			}
			require.ErrorIs(t, err, io.EOF, format)
		}
	}
	for _, log := range sampleLogs(t) {
		check(log.format, log.content)
	}
	for _, log := range referenceLogs {
		check(log.format, readFile(t, testkit.SharedTrace(t, "formats/"+log.file)))
	}
}
