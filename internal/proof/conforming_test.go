package proof

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testcard"
)

const sessionFrames = 3000

func (tr *trial) newCard() *testcard.Card { return testcard.New(tr.Personality, testcard.NoFault) }

func (tr *trial) forEachProcedure(visit func(name string, r testcard.Recording)) {
	for _, procedure := range testcard.Procedures() {
		if procedure.AppliesTo(tr.Personality, tr.level) {
			r, err := procedure.Run(tr.newCard(), tr.level)
			require.NoError(tr.t, err)
			visit("procedure "+procedure.Name, r)
		}
	}
}

func (tr *trial) randomSession() (testcard.Recording, *rand.Rand) {
	r, err := testcard.Record(testcard.RandomSession(tr.newCard(), tr.Seed, tr.level, sessionFrames))
	require.NoError(tr.t, err)
	return r, rand.New(rand.NewPCG(tr.Seed, 0))
}

func TestProcedures(t *testing.T) {
	forEachTrial(t, 1, func(tr *trial) { tr.forEachProcedure(tr.acquitWhole) })
}

func TestProceduresCutAtEveryFrame(t *testing.T) {
	forEachTrial(t, 24, func(tr *trial) {
		tr.forEachProcedure(func(name string, r testcard.Recording) {
			for at := 1; at < len(r.Frames); at++ {
				tr.acquit(name, r.Cut(at, len(r.Frames)))
				tr.acquit(name, r.Cut(0, at))
			}
		})
	})
}

func TestRandomSessions(t *testing.T) {
	forEachTrial(t, 1, func(tr *trial) {
		r, _ := tr.randomSession()
		tr.acquitWhole("random session", r)
	})
}

func TestRandomSessionsCutAnywhere(t *testing.T) {
	const cuts, longest = 20, 600
	forEachTrial(t, 1, func(tr *trial) {
		r, random := tr.randomSession()
		for range cuts {
			start := random.IntN(len(r.Frames))
			tr.acquit("cut session", r.Cut(start, min(start+1+random.IntN(longest), len(r.Frames))))
		}
	})
}

func TestRandomSessionsWithReportedGaps(t *testing.T) {
	const gaps, longest = 15, 40
	forEachTrial(t, 1, func(tr *trial) {
		r, random := tr.randomSession()
		for range gaps {
			start := random.IntN(len(r.Frames) - longest)
			gap := capture.Frame{Position: r.Frames[start].Position, Kind: capture.Damage, Problem: "frames were lost"}
			r.Frames = slices.Replace(r.Frames, start, start+1+random.IntN(longest), gap)
		}
		tr.acquit("session with gaps", r)
	})
}

func TestRandomSessionsWithResetsHidden(t *testing.T) {
	forEachTrial(t, 1, func(tr *trial) {
		r, _ := tr.randomSession()
		r.Sight.Resets, r.Sight.PPS = false, false
		r.Frames = slices.DeleteFunc(r.Frames, func(f capture.Frame) bool { return f.Kind != capture.TPDU && f.Kind != capture.Pair })
		tr.acquit("session without resets", r)
	})
}
