package capture

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// captured reads every frame of a capture file.
func captured(t testing.TB, file []byte) []Frame {
	t.Helper()
	source, err := NewSource(bytes.NewReader(file), Auto)
	require.NoError(t, err)
	var frames []Frame
	for {
		frame, err := source.Next()
		if errors.Is(err, io.EOF) {
			return frames
		}
		require.NoError(t, err)
		kept := *frame
		kept.Data, kept.Response = bytes.Clone(frame.Data), bytes.Clone(frame.Response)
		frames = append(frames, kept)
	}
}

func capturedFile(t *testing.T, path string) []Frame {
	t.Helper()
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	return captured(t, file)
}

func TestEveryContainerHoldsTheSameFrames(t *testing.T) {
	want := capturedFile(t, testkit.SharedTrace(t, "lab-card.pcapng"))
	require.Len(t, want, 957)
	paths, err := filepath.Glob(filepath.Join(filepath.Dir(testkit.SharedTrace(t, "containers/ethernet.pcap")), "*"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			frames := capturedFile(t, path)
			require.Len(t, frames, 512)
			for i, frame := range frames {
				assert.Equal(t, want[i].Kind, frame.Kind, "frame %d", i+1)
				assert.Equal(t, want[i].Data, frame.Data, "frame %d", i+1)
			}
		})
	}
}
