package main

import (
	"encoding/json"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

func pastedFixture(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(testkit.Root(t), "fixtures", "pasted", name)
}

// resultsOf gives what the JSON report says of each trace.
func resultsOf(t *testing.T, args ...string) []rules.Result {
	t.Helper()
	var report struct{ Traces []rules.Result }
	if got := tracecheck(append([]string{"report", "--format", "json"}, args...)...); got.stdout != "" {
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &report))
	}
	return report.Traces
}

func TestPastedLogsAreRead(t *testing.T) {
	for name, want := range map[string]struct {
		format    string
		exchanges int
		shown     string
	}{
		"fenced-paste.txt":       {"lpac", 1, "6A80"},
		"curly-quotes.txt":       {"at", 2, "EF.ICCID"},
		"masked-digits.txt":      {"at", 2, "not logged"},
		"wrapped-at.txt":         {"at", 2, "8900011234567890127"},
		"quoted-printable.txt":   {"at", 1, "EF.AD"},
		"quoted-and-wrapped.txt": {"plain", 3, "READ RECORD"},
		"bare-tpdu.txt":          {"guess", 1, "READ BINARY"},
		"c-apdu-r-apdu.txt":      {"guess", 1, "6C12"},
		"words-before-hex.txt":   {"guess", 1, "63C0"},
	} {
		t.Run(name, func(t *testing.T) {
			results := resultsOf(t, pastedFixture(t, name))
			require.Len(t, results, 1)
			assert.EqualValues(t, want.format, results[0].InputFormat)
			assert.Equal(t, want.exchanges, results[0].Exchanges)
			assert.Empty(t, results[0].Findings)
			assert.Empty(t, results[0].CaptureProblems)
			assert.Contains(t, tracecheck("decode", pastedFixture(t, name)).stdout, want.shown)
		})
	}
}

// longRead is answered with more than was asked for, which is an error by its own bytes.
const longRead = "send 00B0000002\nrecv 0102039000\n"

func TestAGuessIsNamedAndOnlyWarns(t *testing.T) {
	asPlain := strings.NewReplacer("send", ">", "recv", "<").Replace(longRead)
	require.Equal(t, 1, tracecheckWithInput(asPlain, "report", "-").status)

	got := tracecheckWithInput(longRead+"send 80F2000C00\n", "report", "-", "--fail-on", "error,failure")
	assert.Equal(t, 0, got.status, got.stdout)
	assert.Contains(t, got.stdout, "the reading was guessed")
	assert.Contains(t, got.stdout, "decode")

	folder := t.TempDir()
	path := writeFile(t, folder, "post.txt", longRead)
	for _, copied := range []string{"copy.txt", "copy.pcapng"} {
		copied = filepath.Join(t.TempDir(), copied)
		require.Equal(t, 0, tracecheck("redact", path, "-o", copied).status)
		findings := resultsOf(t, copied)[0].Findings
		require.NotEmpty(t, findings)
		assert.Equal(t, rules.Warning, findings[0].Severity, "a copy stays a guess")
	}
	assert.Contains(t, tracecheck("report", folder).stderr, "the folder holds no trace")
}

func TestTheProjectsOwnFilesAccuseNoCard(t *testing.T) {
	require.NoError(t, filepath.WalkDir(testkit.Root(t), func(path string, _ fs.DirEntry, err error) error {
		if ending := filepath.Ext(path); ending == ".go" || ending == ".md" {
			for _, result := range resultsOf(t, path) {
				assert.Equal(t, ".md", ending, "%s is read as %s", path, result.InputFormat)
				for _, finding := range result.Findings {
					assert.NotEqual(t, rules.Card, finding.Party, "%s: %s", path, finding.Message)
				}
			}
		}
		return err
	}))
}

func TestAFolderDoesNotPassOverWhatIsPacked(t *testing.T) {
	const good = "> 00 A4 00 0C 02 3F 00\n< 90 00\n"
	for _, name := range []string{"failing.pcap.zst", "failing.pcap.lz4"} {
		folder := t.TempDir()
		writeFile(t, folder, name, readFile(t, pastedFixture(t, name)))
		got := tracecheck("report", folder)
		assert.Equal(t, 1, got.status)
		assert.Contains(t, got.stdout, "7.1/CR7")
	}
	for name, c := range map[string]struct{ content, cause string }{
		"a.log": {readFile(t, pastedFixture(t, "lfs-pointer.log")), "Git LFS pointer"},
		"a.zip": {"PK\x03\x04\x14\x00", "zip archive"},
		"a.xz":  {"\xFD7zXZ\x00\x00", "xz"},
		"a.zst": {"\x28\xB5\x2F\xFD\x00", "zstd file is cut short"},
	} {
		folder := t.TempDir()
		writeFile(t, folder, "good.txt", good)
		writeFile(t, folder, name, c.content)
		got := tracecheck("report", folder)
		assert.Equal(t, 2, got.status, name)
		assert.Contains(t, got.stderr, c.cause)
	}
}

func TestShardsAreDealtTracesOnly(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a", "b"} {
		writeFile(t, folder, name+".log", "> 00 A4 00 0C 02 3F 00\n< 90 00\n")
		writeFile(t, folder, name+".notes", "Recorded on the bench.\n")
	}
	for part, want := range map[string]string{"1/2": "a.log", "2/2": "b.log"} {
		results := resultsOf(t, folder, "--shard", part)
		require.Len(t, results, 1)
		assert.Equal(t, want, filepath.Base(results[0].Path))
	}
}

func TestRunsOfAToolAreNoResetLoop(t *testing.T) {
	const atr = "3B9F96801FC78031A073BE21136743200718000001A5"
	folder := t.TempDir()
	require.Len(t, failuresIn(t, writeFile(t, folder, "phone.txt", strings.Repeat("ATR "+atr+"\n> 00A4040000\n< 6A82\n", 4))), 1)
	for name, run := range map[string]string{
		"gp.log":    `SCardConnect("Reader", T=*) -> T=0, ` + atr + "\nA>> T=0 (4+0000) 00A40400 00\nA<< (0000+2) (12ms) 6A82\n",
		"pcscd.log": "Card ATR: " + atr + "\nAPDU: 00 A4 04 00 00\nSW: 6A 82\n",
		"own.log":   "card says " + atr + "\nsend 00A4040000\nrecv 6A82\n",
	} {
		log := writeFile(t, folder, name, strings.Repeat(run, 4))
		text, packets := log+".txt", log+".pcapng"
		tracecheck("redact", log, "-o", packets)
		tracecheck("redact", packets, "-o", text)
		for _, path := range []string{log, packets, text} {
			assert.Equal(t, 4, resultsOf(t, path)[0].Resets, path)
			assert.Empty(t, failuresIn(t, path), path)
		}
	}
}

func TestFillerIsNotShownAsAValue(t *testing.T) {
	for _, log := range []string{
		"> 00A4080C022FE2\n< 9000\n> 00B000000A\n< 980001xxxxxxxxxxxxxx9000\n",
		"> 81E2910006BF3E035C015A\n< BF3E125A10890010xxxxxxxxxxxxxxxxxxxxxxxxxx9000\n",
	} {
		shown := tracecheckWithInput(log, "decode", "-").stdout
		assert.Contains(t, shown, "data not logged")
		assert.NotContains(t, shown, "890010")
	}
}

func TestAnExcerptsFileIsAssumed(t *testing.T) {
	const excerpt = "> 00A4000C022FE2\n< 9000\n> 00B000000A\n< 980010214365870921F79000\n"
	assert.Contains(t, unwrapped(tracecheckWithInput(excerpt, "decode", "-").stdout), "READ BINARY EF.ICCID? OK "+sampleICCID)
}
