package wire_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

func decodeReference(t *testing.T, name string) *outcome {
	t.Helper()
	return decodeInput(t, readFile(t, testkit.SharedTrace(t, name)), capture.Auto)
}

func TestReferenceTracesMatchTheCapture(t *testing.T) {
	want := decodeReference(t, "containers/ethernet.pcap")
	require.Len(t, want.exchanges, 357)
	for name, format := range map[string]capture.Format{
		"t0.bin": "raw", "t0-slow-card.bin": "raw", "t0-hex.txt": "hex", "t0-directed.txt": "hex",
	} {
		t.Run(name, func(t *testing.T) {
			got := decodeReference(t, "formats/"+name)
			assert.Equal(t, format, got.format)
			assert.Empty(t, got.problems)
			assert.Equal(t, want.exchanges, got.exchanges)
			assert.Equal(t, want.atrs, got.atrs)
			assert.Equal(t, 3, got.pps)
		})
	}
}

func TestDamagedReferenceTraces(t *testing.T) {
	want := decodeReference(t, "containers/ethernet.pcap")
	for name, offset := range map[string]int{"lost-byte.t0.bin": 154, "usb-header-inside.t0.bin": 1207} {
		t.Run(name, func(t *testing.T) {
			got := decodeReference(t, "odd/"+name)
			require.NotEmpty(t, got.problems)
			for _, problem := range got.problems {
				assert.InDelta(t, offset, int(problem.Frame), 16, problem.Problem)
			}
			lost, _ := difference(want.exchanges, got.exchanges)
			assert.Equal(t, 1, lost)
		})
	}
}

func TestNoLostByteCorruptsRealTraffic(t *testing.T) {
	const stride, window = 3, 1500
	whole := readFile(t, testkit.SharedTrace(t, "formats/t0.bin"))
	for start := 0; start < len(whole); start += window {
		part := whole[start:min(len(whole), start+window+300)]
		want := decodeTurns(&recording{turns: []turn{{bytes: part}}}, false)
		for offset := 0; offset < min(window, len(part)); offset += stride {
			got := decodeTurns(&recording{turns: []turn{{bytes: slices.Concat(part[:offset], part[offset+1:])}}}, false)
			lost, invented := difference(want.exchanges, got.exchanges)
			assert.LessOrEqual(t, lost, 3, "offset %d", start+offset)
			assert.Empty(t, corrupt(want.exchanges, invented), "offset %d", start+offset)
		}
	}
}
