package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

func eachLine(prefix, suffix string) func(string) string {
	return func(text string) string { return prefix + strings.ReplaceAll(text, "\n", suffix+"\n"+prefix) }
}

func inUTF16(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
	return func(text string) string {
		wide, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
		return wide
	}
}

// respell rewrites every run of three or more spaced bytes.
func respell(prefix, separator string) func(string) string {
	run := regexp.MustCompile(`\b[[:xdigit:]]{2}( [[:xdigit:]]{2}\b){2,}`)
	return func(text string) string {
		return run.ReplaceAllStringFunc(text, func(hex string) string {
			return prefix + strings.ReplaceAll(hex, " ", separator+prefix)
		})
	}
}

var waysOfSaving = map[string]func(string) string{
	"BOM":              func(text string) string { return "\uFEFF" + text },
	"UTF-16":           inUTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE, no BOM": inUTF16(unicode.BigEndian, unicode.IgnoreBOM),
	"CRLF":             eachLine("", "\r"),
	"LF CR":            strings.NewReplacer("\n", "\n\r").Replace,
	"CR":               strings.NewReplacer("\n", "\r").Replace,
	"double spaced":    strings.NewReplacer("\n", "\n\n").Replace,
	"NUL":              eachLine("", "\x00"),
	"colour":           eachLine("\x1b[1;32m", "\x1b[0m"),
	"mail":             eachLine("> ", ""),
	"mail, twice":      eachLine(">> ", ""),
	"time of day":      eachLine("[12:00:01.250] ", ""),
	"date and time":    eachLine("2024-05-01T12:00:01.250+02:00 ", ""),
	"ts":               eachLine("Dec 20 03:00:54 ", ""),
	"syslog":           eachLine("Jan  2 03:00:54.120 bench logger[123]: ", ""),
	"indented":         eachLine("\t", "  "),
	"no-break spaces":  strings.NewReplacer(" ", "\u00A0").Replace,
	"upper case":       strings.ToUpper,
	"lower case":       strings.ToLower,
	"0x":               respell("0x", " "),
	"0x and commas":    respell("0x", ", "),
	"commas":           respell("", ","),
	"colons":           respell("", ":"),
	"packed":           respell("", ""),
	"no last newline":  func(text string) string { return strings.TrimRight(text, "\n") },
	"title and prose": func(text string) string {
		return "Trace of 2024-05-01\n\nThe card says 6A 82 to 00 A4, see below.\n" + text + "added\nRegards\n"
	},
}

func assertSavingChangesNothing(t *testing.T, content []byte) {
	t.Helper()
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	want := decodeLog(t, content)
	for way, save := range waysOfSaving {
		t.Run(string(want.format)+"/"+way, func(t *testing.T) {
			got := decodeLog(t, []byte(save(text)))
			require.Equal(t, want.format, got.format)
			require.Len(t, got.problems, len(want.problems), got.problems)
			got.problems = want.problems // their lines move
			assert.Equal(t, want, got)
		})
	}
}

func TestHowASampleLogIsSavedChangesNothing(t *testing.T) {
	for _, log := range sampleLogs(t) {
		assertSavingChangesNothing(t, log.content)
	}
}

func TestHowAReferenceLogIsSavedChangesNothing(t *testing.T) {
	for _, log := range referenceLogs {
		assertSavingChangesNothing(t, readFile(t, testkit.SharedTrace(t, "formats/"+log.file)))
	}
}

func assertNoTrace(t *testing.T, name string, content []byte) {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(content), capture.Auto)
	if !errors.Is(err, capture.ErrUnknownFormat) && assert.NoError(t, err, name) {
		t.Errorf("%s is taken for %s", name, source.Format())
	}
}

func TestOtherFilesAreNoTraces(t *testing.T) {
	random := make([]byte, 100_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	for name, text := range map[string]string{
		"random":    string(random),
		"table":     string(make([]byte, 9000)) + strings.Repeat("\x80\xF2\x00\x0C\x00\x90\x00", 12) + string(random),
		"prose":     "Hello,\n> Did it work?\nNo, the ATR: 3B 00 was fine but the TPDU: 00 a4 got 6A 82.\nReset\nit and add 90 00.\n",
		"JSON":      "{\n \"log\": [\n  \"AT+CSIM=10,\\\"80F2000C00\\\"\",\n  \"+CSIM: 4,\\\"9000\\\"\"\n ]\n}\n",
		"Markdown":  "# Notes\nSend this:\n```\n> 80 F2 00 0C 00\n< 90 00\n```\nIt polls the card.\nNothing else happens.\n",
		"Python":    "import sys\ndef main():\n    log = '''\nTPDU: 80 f2 00 0c 00 90 00\n'''\n",
		"PDF":       "%PDF-1.4\n1 0 obj\nTPDU: 80 f2 00 0c 00 90 00\nendobj\n",
		"changelog": "Changes\n  * Bump the level 12 -> 13\n  * Ids 00b00000 -> 00b00001\n  * Tidy up\n  * Release\n",
		"manual":    "Command line\nResponse times\nCommand added\nCommand 2024 edition\n",
	} {
		assertNoTrace(t, name, []byte(text))
	}
}

func TestTheProjectsOwnSourceAndDocsAreNoTraces(t *testing.T) {
	require.NoError(t, filepath.WalkDir(testkit.Root(t), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && slices.Contains([]string{".go", ".md", ".tsv", ".yml", ".sum"}, filepath.Ext(path)) {
			assertNoTrace(t, path, readFile(t, path))
		}
		return err
	}))
}

func TestAModemLogOfT1IsFramed(t *testing.T) {
	var text strings.Builder
	for i, record := range []string{
		"ATR RX DATA = { 3B 80 80 01 01 }", "PPS TX DATA = { FF 01 FE }", "PPS RX DATA = { FF 01 FE }",
		"TX Data = { 00 00 05 00 B0 00 00 01 B4 }", "RX Data = { 00 00 03 }", "RX Data = { 07 90 00 94 }",
	} {
		fmt.Fprintf(&text, "[0x19B7] 09:00:0%d.0 UIM APDU 1 SLOT_1 Type = %s\n", i, record)
	}
	want := logSession{format: "qxdm", exchanges: []string{"00B00000  > 07 9000"}, resets: 1}
	assert.Equal(t, want, decodeLog(t, []byte(text.String())))
}

func BenchmarkSampleLogs(b *testing.B) {
	for _, log := range sampleLogs(b) {
		b.Run(log.file, func(b *testing.B) { benchmarkLog(b, capture.Auto, log.content) })
	}
}
