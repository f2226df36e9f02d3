package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

// Small traces. 6A84 (memory full) is no answer to a read.
const (
	statusRule    = "6.7.2.2/D1"
	selectICCID   = "> 00 A4 08 0C 02 2F E2\n< 90 00\n"
	selectLangs   = "> 00 A4 08 0C 02 2F 05\n< 90 00\n"
	goodTrace     = selectICCID + "> 00 B0 00 00 02\n< 98 00 90 00\n"
	faultyTrace   = selectICCID + "> 00 B0 00 00 02\n< 6A 84\n"
	faultyInLangs = selectLangs + "> 00 B0 00 00 02\n< 6A 84\n"
	// emptyPcap is a file header and nothing else.
	emptyPcap = "\xD4\xC3\xB2\xA1\x02\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\xFF\xFF\x00\x00\x01\x00\x00\x00"
)

// inFolderWith moves to a new folder with the given files.
func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		writeFile(t, ".", name, content)
	}
}

type parsedReport struct {
	Traces     []rules.Result
	Unreadable []report.Unreadable
	Skipped    []string
	Baseline   baseline.Missing
	Coverage   report.Coverage
	Summary    struct{ Errors, Known int }
}

func (r parsedReport) paths() (paths []string) {
	for _, trace := range r.Traces {
		paths = append(paths, filepath.ToSlash(trace.Path))
	}
	return paths
}

func reportAsJSON(t *testing.T, wantStatus int, args ...string) (parsed parsedReport) {
	t.Helper()
	got := tracecheck(append([]string{"report", "--format", "json"}, args...)...)
	require.Equal(t, wantStatus, got.status, got.stderr)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &parsed))
	return parsed
}

func TestReportExitStatus(t *testing.T) {
	assert.Equal(t, 0, tracecheckWithInput(goodTrace, "report", "-").status)
	for flags, want := range map[string]int{
		"":                     1,
		"--fail-on warning":    1,
		"--fail-on NEVER":      0,
		"--skip " + statusRule: 0,
		"--rules 7.1,8.3":      0,
		"--rules 6.7 --slot 1": 1,
		"--input-format plain": 1,
		"--format junit":       1,
	} {
		got := tracecheckWithInput(faultyTrace, append([]string{"report", "-"}, strings.Fields(flags)...)...)
		assert.Equal(t, want, got.status, flags)
		assert.NotEmpty(t, got.stdout, flags)
		assert.Empty(t, got.stderr, flags)
	}
}

func TestReportRefusesBadInputInOneLine(t *testing.T) {
	inFolderWith(t, map[string]string{
		"good.txt": goodTrace, "empty.pcap": "", "letter.txt": "Dear vendor,\n", "silent.pcap": emptyPcap, "notes/README.md": goodTrace,
	})
	require.NoError(t, os.Mkdir("bare", 0o700))
	for args, cause := range map[string]string{
		"":                             "report takes one or more traces",
		"missing.pcap":                 "missing.pcap: ",
		"empty.pcap":                   "empty.pcap: the input is empty",
		"-":                            "standard input: the input is empty",
		"letter.txt":                   "letter.txt: not a trace in a known format",
		"silent.pcap --fail-on never":  "silent.pcap: no SIM traffic",
		"bare":                         "bare: the folder holds no trace",
		"notes":                        "notes: the folder holds no trace, only 1 other file",
		"good.txt --format csv":        "choose from text, json",
		"good.txt --rules 7.1/CR77":    "did you mean 7.1/CR7?",
		"good.txt --skip conformence":  "did you mean conformance?",
		"good.txt --slot 2":            "no SIM traffic found in slot 2",
		"good.txt --shard 3/2":         "I from 1 to N",
		"good.txt --shard 2/2":         "more shards than traces",
		"good.txt -o nowhere/out.txt":  "cannot write nowhere/out.txt",
		"good.txt --baseline none.yml": "none.yml: ",
		"\x1b[2J":                      `\x1B[2J: `,
	} {
		t.Run(args, func(t *testing.T) {
			assertRefused(t, tracecheck(append([]string{"report"}, strings.Fields(args)...)...), cause)
		})
	}
}

func TestReportOnFolders(t *testing.T) {
	inFolderWith(t, map[string]string{
		"t/b.txt": faultyTrace, "t/a.txt": goodTrace, "t/deep/c": faultyTrace, "t/.git/d.txt": faultyTrace,
		"t/.gitkeep": "", "t/README.md": faultyTrace, "t/letter.txt": "Dear vendor,\n",
	})
	got := reportAsJSON(t, 1, "t")
	assert.Equal(t, []string{"t/a.txt", "t/b.txt", "t/deep/c"}, got.paths())
	assert.Len(t, got.Skipped, 3)
	assert.Equal(t, 1, got.Summary.Errors, "two traces share one finding")
	assert.Positive(t, got.Coverage.Counts.Fail)
	assert.Equal(t, got, reportAsJSON(t, 1, "t/deep", "t/b.txt", "t", "t/b.txt"), "order and repeats change nothing")

	assert.Equal(t, []string{"t/a.txt", "t/deep/c"}, reportAsJSON(t, 1, "t/a.txt", "t/b.txt", "t/deep", "--shard", "1/2").paths())
	assert.Equal(t, []string{"t/b.txt"}, reportAsJSON(t, 1, "t/a.txt", "t/b.txt", "t/deep", "--shard", "2/2").paths())
}

func TestReportGoesOnAfterAnUnreadableTrace(t *testing.T) {
	inFolderWith(t, map[string]string{"t/a.pcap": "Dear vendor,\n", "t/b.txt": goodTrace, "t/c.log": "", "t/d.pcap": emptyPcap, "u/.keep": ""})
	got := reportAsJSON(t, 2, "t", "u")
	assert.Equal(t, []string{"t/b.txt"}, got.paths())
	assert.Len(t, got.Unreadable, 4)
	assert.Equal(t, 4, strings.Count(tracecheck("report", "t", "u").stderr, "\n"))
	assert.Contains(t, tracecheck("report", "t/c.log", "--format", "junit").stdout, `errors="1"`)
}

func TestReportOfNothingButDamageIsNotGreen(t *testing.T) {
	got := tracecheckWithInput("> 00 A4 00\n< 90\n", "report", "-")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stdout, "capture problem")
	assert.Contains(t, got.stderr, "no readable SIM traffic")
}

func TestReportFollowsLinksOnce(t *testing.T) {
	inFolderWith(t, map[string]string{"t/a.txt": goodTrace, "other/b.txt": goodTrace})
	if err := os.Symlink("..", "t/up"); err != nil {
		t.Skip("no symbolic links:", err)
	}
	assert.Equal(t, []string{"t/a.txt", "t/up/other/b.txt"}, reportAsJSON(t, 0, "t").paths())
}

func TestReportNeverWritesOverAnInput(t *testing.T) {
	files := map[string]string{
		"t/a.txt": faultyTrace, "card.yaml": "release: 16\n", "known.yaml": "version: 1\n", "notes.txt": "mine\n",
		"keys.yaml": "algorithm: xor\nk: 000102030405060708090A0B0C0D0E0F\n",
	}
	inFolderWith(t, files)
	for _, args := range []string{
		"t/a.txt -o t/../t/a.txt", "t -o t/a.txt", "t --card card.yaml -o card.yaml", "t --keys keys.yaml -o keys.yaml",
		"t --baseline known.yaml -o known.yaml", "t --write-baseline known.yaml -o ./known.yaml", "t --write-baseline new -o new",
		"t --write-baseline t/a.txt", "t --keys keys.yaml --write-baseline keys.yaml", "t --write-baseline notes.txt",
	} {
		got := tracecheck(append([]string{"report"}, strings.Fields(args)...)...)
		assert.Equal(t, 2, got.status, args)
		assert.Regexp(t, "refusing to write over|cannot hold both", got.stderr, args)
		for name, content := range files {
			require.Equal(t, content, readFile(t, name), args)
		}
	}
}

func TestReportKnowsTheFilesBehindItsStreams(t *testing.T) {
	path := writeFile(t, t.TempDir(), "a.txt", goodTrace)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
	require.NoError(t, err)
	var text strings.Builder
	assert.Equal(t, 2, run([]string{"report", "-", "-o", path}, file, &text, &text))
	assert.Equal(t, 2, run([]string{"report", path}, nil, file, &text))
	require.NoError(t, file.Close())
	assert.Equal(t, 2, strings.Count(text.String(), "refusing to write over an input"))
	assert.Equal(t, goodTrace, readFile(t, path))
}

func TestReportCanBeRewrittenInsideItsFolder(t *testing.T) {
	inFolderWith(t, map[string]string{"a.txt": faultyTrace})
	for _, name := range []string{"out.txt", "out.txt", "out.json", "out.json"} {
		assert.Equal(t, outcome{status: 1}, tracecheck("report", ".", "-o", name))
		assert.Contains(t, readFile(t, name), statusRule)
	}
}

func TestReportChecksACutCaptureUpToTheCut(t *testing.T) {
	whole := readFile(t, testkit.SharedTrace(t, "soft-card.pcap"))
	trace := reportAsJSON(t, 1, writeFile(t, t.TempDir(), "cut.pcap", whole[:len(whole)-5])).Traces[0]
	assert.Equal(t, 148, trace.Frames)
	assert.EqualValues(t, 11, trace.Findings[0].Frame)
	require.Len(t, trace.CaptureProblems, 1)
	assert.EqualValues(t, 149, trace.CaptureProblems[0].Frame)
}

func TestReportsOnReferenceTracesFitAndHideThePIN(t *testing.T) {
	soft := testkit.SharedTrace(t, "soft-card.pcap")
	for _, path := range []string{soft, testkit.SharedTrace(t, "lab-card.pcapng"), filepath.Dir(soft)} {
		assertFits(t, tracecheck("report", "--coverage", path).stdout)
	}
	for _, format := range reportFormatNames() {
		got := tracecheck("report", soft, "--verbose", "--format", format)
		assert.Equal(t, 1, got.status, format)
		// The trace also selects a file whose identifier is 1234.
		text := regexp.MustCompile(`SELECT\s+1234|MF/1234| 02 1234`).ReplaceAllString(got.stdout, "")
		assert.NotRegexp(t, `31 ?32 ?33 ?34|\b1234\b|1234\xFF`, text, format)
	}
}
