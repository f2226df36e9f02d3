package capture_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// sharedSession is what a sample holds unless its statement says otherwise.
var sharedSession = []string{
	"00A4000C 3F00 >  9000",
	"00A40004 2FE2 > 62178202412183022FE28A01058B032F06018002000A880110 9000",
	"00B00000  > 980010214365870921F7 9000",
	"00A4000C 2F7A >  6A82",
	"80F2000C  >  9000",
}

// formatSample is a file of fixtures/formats.
type formatSample struct {
	file    string
	format  capture.Format
	content []byte
}

// statementEnding names the file beside a sample that says how it differs from the shared session.
const statementEnding = ".yaml"

func samplePath(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(testkit.Root(t), "fixtures", "formats", name)
}

func formatSamples(t testing.TB) (samples []formatSample) {
	t.Helper()
	entries, err := os.ReadDir(samplePath(t, ""))
	require.NoError(t, err)
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, "."):
		case strings.HasSuffix(name, statementEnding):
			require.FileExists(t, samplePath(t, strings.TrimSuffix(name, statementEnding)), "%s is beside no sample", name)
		default:
			samples = append(samples, formatSample{name, formatNamedIn(t, name), readFile(t, samplePath(t, name))})
		}
	}
	require.NotEmpty(t, samples)
	return samples
}

// sampleLogs are the samples that are text.
func sampleLogs(t testing.TB) (logs []formatSample) {
	t.Helper()
	for _, sample := range formatSamples(t) {
		if utf8.Valid(sample.content) && !bytes.Contains(sample.content, []byte{0}) {
			logs = append(logs, sample)
		}
	}
	return logs
}

// formatNamedIn returns the longest name of a format that stands between the hyphens and dots of a file's name.
func formatNamedIn(t testing.TB, file string) (format capture.Format) {
	t.Helper()
	words := "-" + strings.ReplaceAll(file, ".", "-") + "-"
	for _, name := range capture.Formats() {
		if strings.Contains(words, "-"+string(name)+"-") && len(name) > len(format) {
			format = name
		}
	}
	require.NotEmpty(t, format, "the name of the sample %s must hold one of %v", file, capture.Formats())
	return format
}

// want is the shared session, with its reset if the format claims to show them all, or what the statement says.
func (s formatSample) want(t *testing.T) logSession {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(s.content), s.format)
	require.NoError(t, err)
	_, err = source.Next() // settles the sight
	require.NoError(t, err)
	stated := struct {
		Exchanges, Problems []string
		Resets              int
	}{Exchanges: sharedSession}
	if source.Sight().Resets {
		stated.Resets = 1
	}
	if statement, err := os.ReadFile(samplePath(t, s.file+statementEnding)); !os.IsNotExist(err) {
		require.NoError(t, err)
		decoder := yaml.NewDecoder(bytes.NewReader(statement))
		decoder.KnownFields(true)
		require.NoError(t, decoder.Decode(&stated))
	}
	want := logSession{format: s.format, resets: stated.Resets}
	want.exchanges = append(want.exchanges, stated.Exchanges...) // so that an empty list is nil
	want.problems = append(want.problems, stated.Problems...)
	return want
}

func TestEverySampleIsDetectedAndHoldsItsSession(t *testing.T) {
	for _, sample := range formatSamples(t) {
		t.Run(sample.file, func(t *testing.T) { assert.Equal(t, sample.want(t), decodeLog(t, sample.content)) })
	}
}
