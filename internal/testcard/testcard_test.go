package testcard

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

var levels = []Level{Sniffed, TPDUs, APDUs}

func TestEveryPersonalityPassesTheProcedures(t *testing.T) {
	ran := map[string]bool{}
	for seed := range uint64(60) {
		p, level := NewPersonality(seed), levels[seed%3]
		for _, procedure := range Procedures() {
			if procedure.AppliesTo(p, level) {
				_, err := procedure.Run(New(p, NoFault), level)
				require.NoError(t, err, "procedure %s, personality %d, level %v", procedure.Name, seed, level)
				ran[procedure.Name] = true
			}
		}
	}
	assert.Len(t, ran, len(Procedures()), "every procedure applies to some personality")
}

func record2000(t *testing.T, seed uint64, level Level) Recording {
	t.Helper()
	r, err := Record(RandomSession(New(NewPersonality(seed), NoFault), seed, level, 2000))
	require.NoError(t, err)
	return r
}

func TestRandomSessionsAreRepeatable(t *testing.T) {
	first := record2000(t, 7, Sniffed)
	assert.InDelta(t, 2000, len(first.Frames), 20)
	assert.Equal(t, first, record2000(t, 7, Sniffed))
	assert.NotEqual(t, first, record2000(t, 8, Sniffed))
}

func TestRandomSessionsReachEveryCommandAndDeepStates(t *testing.T) {
	succeeded, seen := map[byte]bool{}, map[Status]bool{}
	for seed := range uint64(40) {
		for _, f := range record2000(t, seed, TPDUs).Frames {
			if f.Kind == capture.Pair {
				s := Status(idAt(f.Response[len(f.Response)-2:]))
				seen[s] = true
				succeeded[f.Data[1]] = succeeded[f.Data[1]] || s.success() || s.sw1() == swResponseWaiting.sw1()
			}
		}
	}
	for ins, row := range instructions {
		assert.Equal(t, row.run != nil, succeeded[byte(ins)], "INS %02X", ins)
	}
	for _, s := range []Status{
		swBlocked, swDeactivated, swMaximumReached, swMoreAvailable, swMoreExpected, swNoRoom, swWrongMAC,
		swConditionsOfUse, swToolkitBusy, swTriesLeft, gsmAccessDenied,
	} {
		assert.True(t, seen[s], "status %v", s)
	}
}

func TestTextGivesTheSameFrames(t *testing.T) {
	for _, level := range levels {
		want := record2000(t, 3, level)
		var text bytes.Buffer
		require.NoError(t, Write(&text, tracefile.Plain, want.Source()))
		source, err := capture.NewSource(&text, capture.Auto)
		require.NoError(t, err)
		got, err := Record(source)
		require.NoError(t, err)
		assert.Equal(t, want.Sight, got.Sight)
		require.Len(t, got.Frames, len(want.Frames))
		for i, f := range want.Frames {
			require.Equal(t, f.Kind, got.Frames[i].Kind)
			require.Equal(t, string(f.Data)+string(f.Response), string(got.Frames[i].Data)+string(got.Frames[i].Response))
		}
	}
}

func BenchmarkRandomSession(b *testing.B) {
	source := RandomSession(New(Typical(1), NoFault), 1, Sniffed, b.N)
	require.NoError(b, forEach(source, func(*capture.Frame) error { return nil }))
}
