package proof

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

// episode is some traffic: commands and their answers, each as "command>answer", or "lost".
type episode []string

var (
	managerSelected = episode{"0070000001>019000", "01A4040C10A0000005591010FFFFFFFF8900000100>9000"}
	managerClosed   = episode{"0070800100>9000"}

	// episodes are what a card goes through in the field.
	episodes = []episode{
		{"8010000002FFFF>9000", "80C200000CD60A190103820282811B0100>9000"},
		{"80C200000CD10A820283818B0444007FF6>910B", "801200000B>D0098103010100820281829000", "801400000C810301010082028281830100>9000"},
		{"80F2000C00>910E", "801200000E>D00C8103014200820281213701FF9000", "801400000C810301420082028281830100>9000"},
		{"80F2000C00>910B", "801200000B>D0098103010104820281829000"},
		{"00A4000C023F00>9000", "8010000002FFFF>9000", "00A4000C023F00>9000", "8010000002FFFF>9000"},
		slices.Concat(managerSelected, episode{"81E2910006BF3E035C015A>6106", "01C0000006>BF3E035A01899000"}, managerClosed),
		slices.Concat(managerSelected, episode{"81E2110004BF368201>9000", "81E2910102A000>9000"}, managerClosed),
		slices.Concat(managerSelected, episode{"81E2910008BF3105A000810100>6106", "01C0000006>BF31038001009000"}),
		slices.Concat(managerSelected, episode{"81E2910008FFFFFFFFFFFFFFFF>9000"}, managerClosed),
		{"lost"},
		{"00C0000002>01029000"},
		{"00A4000C023F>"},
	}
)

func (e episode) frames(t *testing.T) (frames []capture.Frame) {
	t.Helper()
	for _, text := range e {
		frame := capture.Frame{Kind: capture.Damage, Problem: "frames were lost"}
		if command, answer, found := strings.Cut(text, ">"); found {
			frame = capture.Frame{Kind: capture.Pair, Data: testkit.Hex(t, command), Response: testkit.Hex(t, answer)}
		}
		frames = append(frames, frame)
	}
	return frames
}

// amid puts a recording between other sessions of the same card.
func amid(t *testing.T, r testcard.Recording, random *rand.Rand) testcard.Recording {
	t.Helper()
	start := r.Frames[:1+slices.IndexFunc(r.Frames, func(f capture.Frame) bool { return f.Kind == capture.ATR })]
	sessions := func() (frames []capture.Frame) {
		for range 1 + random.IntN(4) {
			frames = append(frames, start...)
			for range 1 + random.IntN(4) {
				frames = append(frames, episodes[random.IntN(len(episodes))].frames(t)...)
			}
		}
		return frames
	}
	r.Frames = slices.Concat(sessions(), r.Frames, sessions())
	return renumbered(r)
}

func renumbered(r testcard.Recording) testcard.Recording {
	for i := range r.Frames {
		r.Frames[i].Position = capture.Position(i + 1)
	}
	return r
}

func hasError(result rules.Result, id rules.ID) bool {
	return slices.ContainsFunc(result.Findings, func(f rules.Finding) bool {
		return f.Severity == rules.Error && (f.Rule == id || slices.Contains(f.Also, id))
	})
}

func TestEachFaultStaysAnErrorAmidOtherSessions(t *testing.T) {
	t.Parallel()
	errors := 0
	for fault := testcard.NoFault + 1; fault < testcard.FaultCount; fault++ {
		for seed := *firstSeed; seed < *firstSeed+max(*seedCount/12, 1); seed++ {
			features, r, context := expose(t, fault, seed)
			r.Sight.MayDrop = seed%4 >= 2
			checker, id := newChecker(t, features, withRelease|withKeys), exposures[fault].rule
			if !hasError(check(t, checker, r), id) {
				continue // it is only a warning, always or from a sniffer
			}
			errors++
			result := check(t, checker, amid(t, r, rand.New(rand.NewPCG(seed, uint64(fault)))))
			assert.True(t, hasError(result, id), "fault %d for %s, %s\n%v", fault, id, context, result.Findings)
		}
	}
	assert.Positive(t, errors)
	t.Logf("%d errors", errors)
}

// TestEachFaultStaysAnErrorBetweenQueries reads the EID on a channel of its own after every command.
func TestEachFaultStaysAnErrorBetweenQueries(t *testing.T) {
	t.Parallel()
	assert.Empty(t, lostBetween(t, episode{
		"0070000001>139000", "4FA4040C10A0000005591010FFFFFFFF8900000100>9000",
		"CFE2910006BF3E035C015A>6106", "4FC0000006>BF3E035A01899000", "0070801300>9000",
	}))
}

// An applet that hears of a new location may rewrite EF.LOCI, a private file or EF.IMSI.
func TestOnlyFaultsOfContentAreLostBetweenEvents(t *testing.T) {
	t.Parallel()
	assert.Equal(t, []rules.ID{"6.8.1.4/D1", "6.8.2.2/D1", "6.8.2.2/D1", "7.3.3/CR4"}, lostBetween(t, episode{"80C200000CD60A190103820282811B0100>9000"}))
}

// lostBetween lists the rules of the faults that are no error once some traffic follows every command.
func lostBetween(t *testing.T, traffic episode) (lost []rules.ID) {
	t.Helper()
	query := traffic.frames(t)
	for fault := testcard.NoFault + 1; fault < testcard.FaultCount; fault++ {
		features, r, context := expose(t, fault, 1)
		var frames []capture.Frame
		for _, f := range r.Frames {
			if frames = append(frames, f); allowsAQuery(f) {
				frames = append(frames, query...)
			}
		}
		r.Frames = frames
		result := check(t, newChecker(t, features, withRelease|withKeys), renumbered(r))
		if found := hasError(result, exposures[fault].rule); slices.Contains(unprovable, fault) {
			assert.False(t, found, "fault %d, %s", fault, context)
		} else if !found {
			lost = append(lost, exposures[fault].rule)
		}
	}
	return lost
}

// allowsAQuery leaves out the answers that ask for a follow-up, GSM sessions and suspensions.
func allowsAQuery(f capture.Frame) bool {
	const suspend = 0x76
	return f.Kind == capture.Pair && !slices.Contains([]byte{0x61, 0x62, 0x6C}, f.Response[len(f.Response)-2]) &&
		!decode.Class(f.Data[0]).GSM() && f.Data[1] != suspend
}
