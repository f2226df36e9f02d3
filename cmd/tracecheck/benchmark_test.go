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
	text := func(name string, copies int) []byte {
		sample, err := os.ReadFile(filepath.Join("../../fixtures", name))
		require.NoError(b, err)
		return bytes.Repeat(sample, copies)
	}
	for name, workload := range map[string]struct {
		input  []byte
		readAs string
	}{
		"random":   {session(frames), "pcapng"},
		"repeated": {bytes.Repeat(session(startUp), frames/startUp), "pcapng"},
		"text":     {text("sample-session.txt", 1000), "plain"},
		"guessed":  {text("formats/opensc.log", 5000), "guess"},
	} {
		path := filepath.Join(b.TempDir(), name)
		require.NoError(b, os.WriteFile(path, workload.input, 0o600))
		for _, command := range []string{"report", "decode"} {
			b.Run(command+"/"+name, func(b *testing.B) {
				b.SetBytes(int64(len(workload.input)))
				for b.Loop() {
					require.NotEqual(b, int(statusTrouble), run([]string{command, "--rules", "all", "--input-format", workload.readAs, path}, nil, io.Discard, io.Discard))
				}
			})
		}
	}
}
