package main

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

const (
	cipherKey    = "C1C2C3C4C5C6C7C8C9CACBCCCDCECFC0"
	integrityKey = "B1B2B3B4B5B6B7B8B9BABBBCBDBEBFB0"
	pinInHex     = "39373533FFFFFFFF"
)

// bootTrace has a line for each frame, so that the frames are easy to count.
const bootTrace = `ATR 3B 16 95 D0 00 45 F7 01 00
> 00A4040C07A0000000871002
< 9000
> 00A40004026F07
< 6119
> 00C0000019
< 62178202412183026F078A01058B036F060180020009880138 9000
> 00B0000009
< 6982
> 0020000108` + pinInHex + `
< 9000
> 00B0000009
< 080910101032547698 9000
> 00A4000C026F16
< 6A82
> 00B201BC0C
< 800101A406830101950108FF 9000
> 0070000001
< 01 9000
> 01A4080C022FE2
< 9000
> 01B000000A
< 6A84
> 0088008122 10000102030405060708090A0B0C0D0E0F 10000102030405060708090A0B0C0D0E0F
< 6128
> 00C0000010
< DB040102030410C1C2C3C4C5C6C7C8C9 6118
> 00C0000018
< CACBCCCDCECFC010` + integrityKey + ` 9000
> 00D6880021 01` + cipherKey + integrityKey + `
< 9000
`

// hostileTrace has an application label and a provider name that attack pages and terminals.
var hostileTrace = func() string {
	label := []byte(`</script><script>document.title="owned"</script><img src=x onerror="document.title='owned'">`)
	record := fmt.Sprintf("61%02X 4F03A00000 50%02X%X", len(label)+7, len(label), label)
	return fmt.Sprintf("ATR 3B00\n> 00B201F4%02X\n< %s 9000\n", len(label)+9, record) +
		"> 00A4040C07A0000000871002\n< 9000\n> 00A4000C026F46\n< 9000\n" +
		"> 00B0000010\n< 00 80 001B 005B 0032 004A 000A 202E 009B 9000\n"
}()

func traceFile(t *testing.T, trace string) string {
	t.Helper()
	return writeFile(t, t.TempDir(), "trace.txt", trace)
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	got := tracecheck(args...)
	require.Equal(t, 0, got.status, got.stderr)
	return got.stdout
}

type decodedLine struct {
	Kind, Command, Header, Data, Response, SW, File, Meaning string
	Frame, Channel, Slot                                     int
}

func decodedLines(t *testing.T, jsonl string) (lines []decodedLine) {
	t.Helper()
	for text := range strings.Lines(jsonl) {
		var line decodedLine
		require.NoError(t, json.Unmarshal([]byte(text), &line))
		lines = append(lines, line)
	}
	return lines
}

func decodeAsJSON(t *testing.T, args ...string) []decodedLine {
	t.Helper()
	return decodedLines(t, succeed(t, append([]string{"decode", "--format", "jsonl"}, args...)...))
}

func TestDecodeSaysEachExchangeInWords(t *testing.T) {
	text := succeed(t, "decode", traceFile(t, bootTrace))
	for _, line := range []string{
		`1 +RESET +T=0, F=512 D=16`,
		`4 +0 SELECT +EF.IMSI +OK +transparent, 9 bytes`,
		`8 +0 READ BINARY +EF.IMSI +6982 security status not satisfied`,
		`10 +0 VERIFY PIN +PIN +OK`,
		`12 +0 READ BINARY +EF.IMSI +OK +001010123456789`,
		`22 +1 READ BINARY +EF.ICCID +6A84 .*\n +! ERROR 6.7.2.2/D1: .*`,
	} {
		assert.Regexp(t, `(?m)^ *`+line+`$`, text)
	}
	assertFits(t, text)
}

func TestVerboseDecodeOpensTreesAndTPDUs(t *testing.T) {
	text := succeed(t, "decode", "-v", traceFile(t, bootTrace))
	for _, line := range []string{
		`interface bytes +TA1=95`, `> +00A40004 02 6F07`, `< +6119`, `> +00C00000 19`, `88 SFI +07`,
		`rule +EF.ARR \(6F06\) record 1`, `read +PIN`, `< +DB040102030410X{18} 6118`,
	} {
		assert.Regexp(t, `(?m)^ *`+line+`$`, text)
	}
	assertFits(t, text)
}

func TestJSONLinesFollowTheContract(t *testing.T) {
	trace := traceFile(t, "ATR 3B00\nPPS FF00FF\nPPS FF00FF\n"+selectICCID+"GAP lost\n> 00B0000002\n")
	lines := strings.Split(succeed(t, "decode", "--format", "jsonl", trace), "\n")
	require.Len(t, lines, 6)
	assert.Contains(t, lines[0], `{"kind":"reset","frame":1,"atr":"3B00"`)
	assert.Contains(t, lines[1], `{"kind":"pps","frame":2,"request":"FF00FF","response":"FF00FF"`)
	assert.Contains(t, lines[2], `{"kind":"exchange","frame":4,"channel":0,"command":"SELECT","header":"00A4080C",`+
		`"data":"2FE2","response":"","sw":"9000","file":"MF/EF.ICCID"`)
	assert.Regexp(t, `^{"kind":"problem","frame":6,"message":".*lost`, lines[3])
	assert.Contains(t, lines[4], `"sw":"","file":"","status":"no answer"`)
}

func TestWireBytesGiveOneLineForEachExchange(t *testing.T) {
	var kinds []string
	for _, line := range decodeAsJSON(t, "--input-format", "hex", traceFile(t, "3B 00 00 A4 08 0C 02 A4 2F E2 90 00 80 F2 00 0C 00 90 00\n")) {
		kinds = append(kinds, line.Kind)
	}
	assert.Equal(t, []string{"reset", "exchange", "exchange"}, kinds)
}

func TestDecodeFilters(t *testing.T) {
	trace := traceFile(t, bootTrace)
	for flags, want := range map[string][]int{
		"--frames 6":                        {4},
		"--frames -2,28-":                   {1, 2, 24, 30},
		"--channel 1":                       {20, 22},
		"--command verify --command update": {10, 30},
		"--command read_binary --channel 0": {8, 12},
		"--file ef_imsi":                    {4, 8, 12},
		"--file 6f16,MF/ICCID":              {14, 20, 22},
		"--file USIM --failed":              {8, 14},
		"--file ADF.ISIM/EF.IMSI":           nil,
	} {
		var frames []int
		for _, line := range decodeAsJSON(t, append(strings.Fields(flags), trace)...) {
			frames = append(frames, line.Frame)
		}
		assert.Equal(t, want, frames, flags)
	}
	assert.Contains(t, tracecheck("decode", "--frames", "999", trace).stderr, "matches the filters")
	assertRefused(t, tracecheck("decode", "--frames", "9-2", trace), "such as 53")
	assertRefused(t, tracecheck("decode", "--channel", "20", trace), "0 to 19")
	assertRefused(t, tracecheck("decode", "--command", "selct", trace), `did you mean "SELECT"?`)
}

func TestIdlePollingIsFolded(t *testing.T) {
	var polls strings.Builder
	for i := range 5 {
		fmt.Fprintf(&polls, "%d.000 > 80F2000C00\n< 9000\n", 30*i+1)
	}
	trace := traceFile(t, polls.String()+"> 80F2000C00\n< 6F00\n")
	text := succeed(t, "decode", trace)
	assert.Contains(t, text, "4 more idle STATUS polls, frames 3 to 9, every 30.0 s")
	assert.Contains(t, text, "6F00")
	assert.Len(t, regexp.MustCompile(`\d STATUS`).FindAllString(succeed(t, "decode", "--no-fold", trace), -1), 6)
	assert.Len(t, decodeAsJSON(t, trace), 6)
}

func TestEveryOccurrenceOfAFindingIsMarked(t *testing.T) {
	trace := selectICCID + strings.Repeat("> 00B0000002\n< 6A84\n", 30)
	for name, text := range map[string]string{
		"file": succeed(t, "decode", traceFile(t, trace)), "pipe": tracecheckWithInput(trace, "decode", "-").stdout,
	} {
		assert.Equal(t, 30, strings.Count(text, "! ERROR "+statusRule), name)
	}
}

func TestToolkitAndES10AreNamed(t *testing.T) {
	var meanings []string
	for _, line := range decodeAsJSON(t, traceFile(t, `> 801200000B
< D009810301010482028182 9000
> 801400000C 810301010482028281830100
< 9000
> 80C200000C D60A990103820282819B0100
< 9000
> 81E2110002 BF31
< 9000
> 81E2910101 00
< BF3103800100 9000
`)) {
		meanings = append(meanings, line.Meaning)
	}
	assert.Equal(t, []string{
		"REFRESH (UICC reset)", "REFRESH: done", "EVENT DOWNLOAD: location status, normal service",
		"ES10 EnableProfile, block 1", "ES10 EnableProfile, last block: ok",
	}, meanings)
}

// views are all the ways to look at a trace's contents.
var views = [][]string{
	{"decode"}, {"decode", "-v"}, {"decode", "-v", "--format", "jsonl"},
	{"files"}, {"files", "-v"}, {"files", "--format", "json"}, {"report", "--format", "html", "--fail-on", "never"},
}

func TestNoViewShowsSecretsUnlessAsked(t *testing.T) {
	trace := traceFile(t, bootTrace)
	for _, view := range views {
		text := succeed(t, append(view, trace)...)
		for _, secret := range []string{pinInHex[:8], cipherKey[:8], cipherKey[24:], integrityKey[:8]} {
			assert.NotContains(t, text, secret, view)
		}
		if len(view) > 1 {
			assert.Contains(t, succeed(t, append(view, trace, "--show-secrets")...), cipherKey, view)
		}
	}
}

func TestSecretsStayMaskedWhereverTheTraceStartsOrLosesAFrame(t *testing.T) {
	keysByIdentifier := "> 00A4000C026F07\n< 9000\n> 00A4000C026F08\n< 9000\n> 00D6000021 01" + cipherKey + integrityKey + "\n< 9000\n"
	frames := strings.Split(bootTrace+keysByIdentifier, "\n> ")
	for i := 1; i < len(frames); i++ {
		for _, kept := range [][]string{append([]string{""}, frames[i:]...), slices.Delete(slices.Clone(frames), i, i+1)} {
			for _, view := range [][]string{{"decode", "--format", "jsonl", "-"}, {"files", "--format", "json", "-"}} {
				text := tracecheckWithInput(strings.Join(kept, "\n> "), view...).stdout
				assert.NotRegexp(t, pinInHex[:8]+"|"+cipherKey[:8]+"|"+cipherKey[24:]+"|"+integrityKey[:8], text, "%s without %s", view[0], frames[i])
			}
		}
	}
}

func TestTextFromATraceStaysText(t *testing.T) {
	trace := traceFile(t, hostileTrace)
	for _, view := range views {
		text := succeed(t, append(view, trace)...)
		assert.Contains(t, text, "[2J", view)
		assert.False(t, strings.ContainsAny(text, "\x1b\u202e\u009b"), view)
	}
}

func TestViewsOfBadInput(t *testing.T) {
	inFolderWith(t, map[string]string{"empty.pcap": emptyPcap, "trace.txt": goodTrace})
	for _, command := range []string{"decode", "files"} {
		assertRefused(t, tracecheck(command, "absent.pcap"), "absent.pcap")
		assertRefused(t, tracecheck(command, "empty.pcap", "-o", "out"), "no SIM traffic")
		assertRefused(t, tracecheckWithInput(emptyPcap, command, "-", "-o", "out"), "no SIM traffic")
		assert.NoFileExists(t, "out")
		assertRefused(t, tracecheck(command, "trace.txt", "-o", "trace.txt"), "trace.txt")
		assert.Equal(t, goodTrace, readFile(t, "trace.txt"))
	}
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestDecodeStopsReadingWhenItCannotWrite(t *testing.T) {
	input := strings.NewReader(strings.Repeat(goodTrace, 100_000))
	var stderr strings.Builder
	assert.Equal(t, 2, run([]string{"decode", "-"}, input, brokenWriter{}, &stderr))
	assert.Contains(t, stderr.String(), "cannot write")
	assert.Positive(t, input.Len())
}

func TestViewsOfTheReferenceTraces(t *testing.T) {
	for _, name := range []string{"lab-card.pcapng", "soft-card.pcap", "files-sja5.pcap", "formats/qxdm.txt", "formats/t0.bin"} {
		trace := testkit.SharedTrace(t, name)
		for _, view := range [][]string{{"decode"}, {"decode", "-v"}, {"files", "-v"}} {
			assertFits(t, succeed(t, append(view, trace)...))
		}
	}
	lab := testkit.SharedTrace(t, "lab-card.pcapng")
	assert.Equal(t, decodeAsJSON(t, "-v", lab), decodeAsJSON(t, lab))
	assert.Contains(t, succeed(t, "decode", testkit.SharedTrace(t, "odd/gsm-sim.txt")), "001010000000001")
}

func TestDecodeGivesFindingsTheFrameAndSeverityOfTheReport(t *testing.T) {
	traces, err := filepath.Glob(filepath.Join(testkit.Root(t), "fixtures", "rules", "*", "*.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, traces)
	for _, trace := range traces {
		var want, got []string
		for _, result := range jsonValues[parsedReport](t, tracecheck("report", "--format", "json", trace).stdout)[0].Traces {
			for _, f := range result.Findings {
				want = append(want, fmt.Sprint(f.Frame, " ", f.Rule, " ", f.Severity))
			}
		}
		for text := range strings.Lines(succeed(t, "decode", "--format", "jsonl", trace)) {
			var line struct {
				Findings []struct {
					Frame          int
					Rule, Severity string
				}
			}
			require.NoError(t, json.Unmarshal([]byte(text), &line))
			for _, f := range line.Findings {
				got = append(got, fmt.Sprint(f.Frame, " ", f.Rule, " ", f.Severity))
			}
		}
		assert.Subset(t, got, want, trace)
	}
}

func FuzzViews(f *testing.F) {
	f.Add(bootTrace)
	f.Add(hostileTrace)
	f.Fuzz(func(t *testing.T, trace string) {
		for _, view := range [][]string{{"decode", "-v"}, {"files", "-v"}, {"report", "--format", "html"}} {
			got := tracecheckWithInput(trace, append(view, "--input-format", "plain", "-")...)
			assert.NotContains(t, got.stderr, "internal error", view)
			assert.NotContains(t, got.stderr, "template", view)
			assert.NotContains(t, got.stdout, "\x1b", view)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	trace := strings.Repeat(bootTrace, 1000)
	for _, format := range []string{"text", "jsonl"} {
		b.Run(format, func(b *testing.B) {
			b.SetBytes(int64(len(trace)))
			for b.Loop() {
				require.Zero(b, run([]string{"decode", "--format", format, "-"}, strings.NewReader(trace), io.Discard, io.Discard))
			}
		})
	}
}
