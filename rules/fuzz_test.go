package rules_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/rules"
)

func everyRule(t testing.TB) *rules.Checker {
	t.Helper()
	checker, err := rules.NewChecker(rules.Options{Rules: []string{"all"}, KeysFile: filepath.Join(fixtureDir, "keys.yaml"), ClockHz: 3_250_000})
	require.NoError(t, err)
	return checker
}

func requireNoCrash(t *testing.T, checker *rules.Checker, source capture.Source) {
	t.Helper()
	results, err := checker.Check(source)
	if err != nil {
		require.NotContains(t, err.Error(), "internal error")
	}
	for _, result := range results {
		require.Empty(t, result.InternalErrors)
	}
}

func samplePaths(f *testing.F, pattern string) []string {
	f.Helper()
	paths, err := filepath.Glob(filepath.Join("..", "fixtures", pattern))
	require.NoError(f, err)
	return paths
}

// FuzzPipeline takes any bytes from detection to verdicts.
func FuzzPipeline(f *testing.F) {
	for _, path := range samplePaths(f, "formats/*") {
		data, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(data)
	}
	checker := everyRule(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		if source, err := capture.NewSource(bytes.NewReader(data), capture.Auto); err == nil {
			requireNoCrash(t, checker, source)
		}
	})
}

// separator parts commands and answers in the input of FuzzExchanges.
var separator = []byte{0xFE, 0xED}

// FuzzExchanges mutates the bytes of whole sessions, which reaches far deeper
// into the card state and the rules than mutating their text does.
func FuzzExchanges(f *testing.F) {
	var text capture.Source
	for _, path := range samplePaths(f, "rules/*/*.txt") {
		var parts [][]byte
		session := record(f, path)
		for _, frame := range session.frames {
			parts = append(parts, frame.Data, frame.Response)
		}
		f.Add(bytes.Join(parts, separator))
		if session.Format() == "plain" {
			text = session.Source
		}
	}
	checker := everyRule(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		session := recording{Source: text}
		for parts := bytes.Split(data, separator); len(parts) > 1; parts = parts[2:] {
			frame := capture.Frame{Kind: capture.Pair, Position: capture.Position(len(session.frames) + 1), Data: parts[0], Response: parts[1]}
			if len(parts[1]) == 0 && bytes.HasPrefix(parts[0], []byte{0x3B}) {
				frame.Kind = capture.ATR
			}
			session.frames = append(session.frames, frame)
		}
		requireShortcutsChangeNothing(t, checker, session)
		requireNoCrash(t, checker, &session)
	})
}
