package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// withRefusedChannel moves to a folder where refused.txt has one failure and no
// finding, otherwise.txt is refused for another cause, and opened.txt not at all.
func withRefusedChannel(t *testing.T) {
	t.Helper()
	refused := readFile(t, filepath.Join(testkit.Root(t), "fixtures", "field-case.txt"))
	inFolderWith(t, map[string]string{
		"refused.txt":   refused,
		"later.txt":     "\n\n\n" + refused,
		"otherwise.txt": strings.ReplaceAll(refused, "83 02 3A 06", "83 02 21 00"),
		"opened.txt":    strings.ReplaceAll(refused, "83 02 3A 06 35 01 03 39 02 05 78", "83 01 00 38 02 81 00 39 02 05 78"),
		"good.txt":      goodTrace,
	})
}

func TestAFailureShowsInEveryFormatAndCountsOnlyIfAsked(t *testing.T) {
	withRefusedChannel(t)
	for _, format := range reportFormatNames() {
		for flag, want := range map[string]int{"error": 0, "warning": 0, "doubt": 0, "failure": 1, "error,failure": 1} {
			got := tracecheck("report", "refused.txt", "--format", format, "--fail-on", flag)
			assert.Equal(t, want, got.status, "%s, --fail-on %s", format, flag)
			assert.Contains(t, got.stdout, "transport level not available", format)
			assert.NotContains(t, got.stdout, "PASSED", format)
		}
	}
	assert.NotContains(t, succeed(t, "report", "."), "PASSED")
	assertRefused(t, tracecheck("report", "good.txt", "--fail-on", "never,failure"), "never goes with no other word")
	assertRefused(t, tracecheck("listen", "--fail-on", "error,failures"), "choose from error, warning, failure, doubt, never")
}

func TestABaselineAcceptsOneFailure(t *testing.T) {
	withRefusedChannel(t)
	got := tracecheck("report", "refused.txt", "--fail-on", "failure", "--write-baseline", "known.yaml")
	require.Equal(t, 0, got.status)
	assert.Contains(t, got.stderr, "1 known failure")
	known := strings.Replace(readFile(t, "known.yaml"), `reason: ""`, "reason: ticket 12", 1)
	writeFile(t, ".", "known.yaml", known)

	compared := func(status int, trace string) parsedReport {
		return reportAsJSON(t, status, trace, "--fail-on", "error,failure", "--baseline", "known.yaml")
	}
	assert.Empty(t, compared(0, "later.txt").Baseline.Gone)
	assert.Len(t, compared(1, "otherwise.txt").Baseline.Gone, 1)
	assert.Len(t, compared(0, "opened.txt").Baseline.Gone, 1)
	assert.Len(t, compared(0, "good.txt").Baseline.NotJudged, 1)
	for _, trace := range []string{"later.txt", "good.txt"} {
		require.Equal(t, 0, tracecheck("report", trace, "--write-baseline", "known.yaml").status)
		assert.Equal(t, known, readFile(t, "known.yaml"), trace)
	}
}

func TestNothingJudgedIsNeverGreen(t *testing.T) {
	const atr = "ATR 3B9796801FC78031E073FE2113B7\n"
	for _, format := range reportFormatNames() {
		got := tracecheck("report", traceFile(t, atr), "--format", format, "--fail-on", "never")
		assert.Equal(t, 2, got.status, format)
		assert.Contains(t, got.stderr, "incomplete: no command was judged", format)
		assert.Contains(t, got.stdout, "no command was judged", format)
	}
	emptyTray := traceFile(t, "SLOT 1\n"+atr+goodTrace+"SLOT 2\nRESET cold\nRESET cold\n")
	assert.Len(t, reportAsJSON(t, 0, emptyTray).Traces, 2)
	assert.Contains(t, succeed(t, "report", emptyTray), "Result  PASSED")
}
