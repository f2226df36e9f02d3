package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// outcome is what a user sees of a run.
type outcome struct {
	status         int
	stdout, stderr string
}

func tracecheck(args ...string) outcome {
	return tracecheckWithInput("", args...)
}

func tracecheckWithInput(stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// assertRefused checks for status 2 with one line that names the cause.
func assertRefused(t *testing.T, got outcome, cause string) {
	t.Helper()
	assert.Equal(t, 2, got.status)
	assert.Empty(t, got.stdout)
	assert.Contains(t, got.stderr, cause)
	assert.Equal(t, 1, strings.Count(got.stderr, "\n"), got.stderr)
}

func writeFile(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func TestVersion(t *testing.T) {
	got := tracecheck("--version")
	assert.Equal(t, 0, got.status)
	assert.Regexp(t, `^tracecheck version \S+\n$`, got.stdout)
}

func TestNoCommandIsWrongUsage(t *testing.T) {
	got := tracecheck()
	assert.Equal(t, 2, got.status)
	assert.Empty(t, got.stdout)
	assert.Contains(t, got.stderr, "Usage:")
}

func TestMistakesGetAHint(t *testing.T) {
	assertRefused(t, tracecheck("session.pcap"), "tracecheck report session.pcap")
	assertRefused(t, tracecheck("reprot"), `did you mean "report"?`)
	assertRefused(t, tracecheck("--vrsion"), "did you mean --version?")
}

func TestEveryHelpHasAnExampleAndFitsTheTerminal(t *testing.T) {
	for _, cmd := range newRootCommand(newApp(nil, nil, nil)).Commands() {
		got := tracecheck(cmd.Name(), "--help")
		assert.Equal(t, 0, got.status, cmd.Name())
		assert.Contains(t, got.stdout, "Examples:", cmd.Name())
		if cmd.Name() != "completion" { // cobra's text
			assertFits(t, got.stdout)
		}
	}
}

func assertFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.SplitSeq(text, "\n") {
		assert.LessOrEqual(t, len([]rune(line)), 80, line)
	}
}

func TestClock(t *testing.T) {
	for text, want := range map[string]hertz{
		"3.25MHz": 3_250_000, "3.5712 mhz": 3_571_200, "3250kHz": 3_250_000, "4M": 4_000_000, "3250000": 3_250_000,
	} {
		var got hertz
		require.NoError(t, got.Set(text))
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "3.25", "fast", "-4MHz", "NaN", "3GHz"} {
		assert.ErrorContains(t, new(hertz).Set(text), "such as 3.25MHz", text)
	}
}
