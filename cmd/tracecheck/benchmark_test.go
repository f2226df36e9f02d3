package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

// BenchmarkCommands runs whole commands on long traces. Its profile guides the
// compiler; see scripts/profile.sh.
func BenchmarkCommands(b *testing.B) {
	const frames, startUp = 200_000, 400
	session := func(frames int) []byte {
		var capture bytes.Buffer
		conforming := testcard.New(testcard.NewPersonality(1), testcard.NoFault)
		require.NoError(b, testcard.Write(&capture, tracefile.Pcapng, testcard.RandomSession(conforming, 1, testcard.Sniffed, frames)))
		return capture.Bytes()
	}
	sample, err := os.ReadFile("../../fixtures/sample-session.txt")
	require.NoError(b, err)
	for name, capture := range map[string][]byte{
		"random": session(frames), "repeated": bytes.Repeat(session(startUp), frames/startUp), "text": bytes.Repeat(sample, 1000),
	} {
		path := filepath.Join(b.TempDir(), name)
		require.NoError(b, os.WriteFile(path, capture, 0o600))
		for _, command := range []string{"report", "decode"} {
			b.Run(command+"/"+name, func(b *testing.B) {
				b.SetBytes(int64(len(capture)))
				for b.Loop() {
					require.NotEqual(b, int(statusTrouble), run([]string{command, "--rules", "all", path}, nil, io.Discard, io.Discard))
				}
			})
		}
	}
}
