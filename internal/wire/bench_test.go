package wire_test

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/wire"
)

func noise(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func BenchmarkFramer(b *testing.B) {
	for name, input := range map[string][]byte{
		"T=0":   randomRecording(0, false, 5000).binary(),
		"T=1":   randomRecording(0, true, 5000).binary(),
		"noise": noise(1 << 20),
		"zeros": make([]byte, 1<<20),
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(input)))
			b.ReportAllocs()
			framer := wire.NewFramer(wire.Options{ByteOffsets: true}, func(*wire.Unit) {})
			for b.Loop() {
				framer.Feed(wire.Chunk{Data: input})
			}
		})
	}
}

// BenchmarkInput covers detection, reading, framing and joining.
func BenchmarkInput(b *testing.B) {
	rec := randomRecording(0, false, 2000)
	for name, input := range map[string][]byte{
		"binary": rec.binary(), "hex": rec.hex(), "directed": rec.directed(), "csv": rec.csv(),
	} {
		input = bytes.Repeat(input, 1+16<<20/len(input))
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(input)))
			b.ReportAllocs()
			for b.Loop() {
				source, err := capture.NewSource(bytes.NewReader(input), capture.Auto)
				require.NoError(b, err)
				drain(b, source, func(*decode.Event) {})
			}
		})
	}
}

// BenchmarkRealTraffic has shorter commands than the random sessions.
func BenchmarkRealTraffic(b *testing.B) {
	input := readFile(b, testkit.SharedTrace(b, "formats/t0.bin"))
	b.SetBytes(int64(len(input)))
	decoder := decode.NewDecoder(capture.Sight{WireBytes: true, ByteOffsets: true}, func(*decode.Event) {})
	for b.Loop() {
		decoder.Feed(&capture.Frame{Kind: capture.Wire, Data: input})
	}
}
