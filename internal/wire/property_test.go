package wire_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

// forEachProtocol runs a test on seeded random sessions under T=0 and T=1.
func forEachProtocol(t *testing.T, seeds uint64, test func(t *testing.T, rec *recording)) {
	t.Helper()
	for protocol := range 2 {
		for seed := range seeds {
			t.Run(fmt.Sprintf("T=%d/%d", protocol, seed), func(t *testing.T) { test(t, randomRecording(seed, protocol == 1, 40)) })
		}
	}
}

// decodeTurns feeds a recording straight to a decoder, in chunks of random size.
func decodeTurns(rec *recording, directed bool) *outcome {
	o, r := &outcome{}, rand.New(rand.NewPCG(1, 2))
	decoder := decode.NewDecoder(capture.Sight{Transport: true, WireBytes: true, ByteOffsets: true}, o.take)
	frame := capture.Frame{Kind: capture.Wire}
	for _, t := range rec.turns {
		if frame.From = capture.UnknownSide; directed {
			frame.From = map[bool]capture.Side{false: capture.Terminal, true: capture.Card}[t.fromCard]
		}
		for frame.Data = range slices.Chunk(rec.recorded(t), 1+r.IntN(50)) {
			decoder.Feed(&frame)
			frame.Position += capture.Position(len(frame.Data))
		}
	}
	decoder.Close()
	return o
}

func TestRandomSessionsComeBackFromEveryFormat(t *testing.T) {
	forEachProtocol(t, 40, func(t *testing.T, rec *recording) {
		for name, got := range map[string]*outcome{
			"binary":          decodeInput(t, rec.binary(), capture.Auto),
			"hex":             decodeInput(t, rec.hex(), capture.Auto),
			"directed":        decodeInput(t, rec.directed(), capture.Auto),
			"csv":             decodeInput(t, rec.csv(), capture.Auto),
			"chunks":          decodeTurns(rec, false),
			"directed chunks": decodeTurns(rec, true),
		} {
			require.Empty(t, got.problems, name)
			require.Equal(t, rec.exchanges, got.exchanges, name)
			require.Len(t, got.atrs, rec.resets, name)
		}
	})
}

// corrupt returns the exchanges that are not in the original. Those that lost
// some of their TPDUs are true to the bytes, and so is data that took in the
// NULL after it, which no framer can tell from data that ends in 60.
func corrupt(original, invented []string) []string {
	return slices.DeleteFunc(slices.Clone(invented), func(x string) bool {
		instruction, sw1 := x[2:4], x[len(x)-4:len(x)-2]
		return instruction == "C0" || sw1 == "61" || sw1 == "6C" || strings.Contains(x, "60 ") || slices.Contains(original, x)
	})
}

// The random data is rich in bytes that look like headers, procedure bytes and
// ATRs, so a few misreadings are beyond any framer.
func TestALostByteCostsOnlyTheExchangesNearby(t *testing.T) {
	const trialsEach, nearby = 60, 5
	trials, wrong := 0, 0
	forEachProtocol(t, 12, func(t *testing.T, rec *recording) {
		size := len(rec.binary())
		for trial := range trialsEach {
			offset := rec.r.IntN(size)
			got := decodeTurns(rec.edited(offset, func(byte) []byte { return nil }), trial%2 == 0)
			lost, invented := difference(rec.exchanges, got.exchanges)
			require.LessOrEqual(t, lost, nearby, "offset %d", offset)
			if len(invented) == 0 && lost > 0 {
				require.NotEmpty(t, got.problems, "offset %d", offset)
			}
			trials++
			wrong += min(1, len(corrupt(rec.exchanges, invented)))
		}
	})
	assert.Less(t, wrong*200, trials)
}

func TestASurplusByteCostsOnlyTheExchangesNearby(t *testing.T) {
	forEachProtocol(t, 12, func(t *testing.T, rec *recording) {
		size := len(rec.binary())
		for trial := range 30 {
			offset := rec.r.IntN(size)
			got := decodeTurns(rec.edited(offset, func(b byte) []byte { return append(randomData(rec.r, 1), b) }), trial%2 == 0)
			lost, _ := difference(rec.exchanges, got.exchanges)
			require.LessOrEqual(t, lost, 6, "offset %d", offset)
		}
	})
}

func TestARecordingMayStartAnywhere(t *testing.T) {
	forEachProtocol(t, 12, func(t *testing.T, rec *recording) {
		whole := rec.binary()
		for range 10 {
			offset := rec.r.IntN(len(whole) / 3)
			got := decodeInput(t, whole[offset:], capture.Auto)
			require.Greater(t, len(got.exchanges), len(rec.exchanges)/3, "offset %d", offset)
			tail := got.exchanges[1:] // the first may be a GET RESPONSE
			require.Equal(t, rec.exchanges[len(rec.exchanges)-len(tail):], tail, "offset %d", offset)
		}
	})
}

func TestLeadingNoiseIsReportedAndCostsNothing(t *testing.T) {
	forEachProtocol(t, 20, func(t *testing.T, rec *recording) {
		noise := randomData(rec.r, 1+rec.r.IntN(30))
		got := decodeInput(t, append(noise, rec.binary()...), capture.Auto)
		require.Equal(t, rec.exchanges, got.exchanges)
		require.Len(t, got.atrs, rec.resets)
		require.Len(t, got.problems, 1)
		assert.Contains(t, got.problems[0].Problem, fmt.Sprintf("skipped %d byte", len(noise)))
	})
}

func TestDirectedTextMayStartAtAnyLine(t *testing.T) {
	forEachProtocol(t, 12, func(t *testing.T, rec *recording) {
		for range 5 {
			cut := *rec
			cut.turns = rec.turns[rec.r.IntN(len(rec.turns)/2):]
			got := decodeInput(t, cut.directed(), capture.Auto)
			require.Greater(t, len(got.exchanges), len(rec.exchanges)/4)
			tail := got.exchanges[1:]
			require.Equal(t, rec.exchanges[len(rec.exchanges)-len(tail):], tail)
		}
	})
}
