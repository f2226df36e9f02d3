package rules_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/rules"
)

// witness asks for each verdict, and so has every rule called whatever its PassesIf and SilentIf.
type witness struct{}

func (witness) Observe(*card.Step, []*rules.Finding) {}
func (witness) Judged(rules.ID, *card.File)          {}

func requireShortcutsChangeNothing(t *testing.T, checker *rules.Checker, session recording) {
	t.Helper()
	again := session
	want, wantErr := checker.Watch(&session, func(capture.Slot) rules.Observer { return witness{} })
	got, err := checker.Check(&again)
	require.Equal(t, wantErr, err)
	require.Equal(t, want, got)
}

func TestShortcutsChangeNoResultOfAFixture(t *testing.T) {
	checker := everyRule(t)
	for _, path := range fixturePaths(t) {
		t.Run(path, func(t *testing.T) { requireShortcutsChangeNothing(t, checker, record(t, path)) })
	}
}

func TestShortcutsChangeNoResultOfAGarbledSession(t *testing.T) {
	checker := everyRule(t)
	for seed := range uint64(24) {
		level := []testcard.Level{testcard.Sniffed, testcard.TPDUs, testcard.APDUs}[seed%3]
		session := recordSource(t, testcard.RandomSession(testcard.New(testcard.NewPersonality(seed), testcard.NoFault), seed, level, 5000))
		random := rand.New(rand.NewPCG(seed, 0))
		for range len(session.frames) / 20 {
			garble(&session.frames[random.IntN(len(session.frames))], random)
		}
		requireShortcutsChangeNothing(t, checker, session)
	}
}

// garble flips a bit, or gives the frame another status word.
func garble(frame *capture.Frame, random *rand.Rand) {
	statuses := [][]byte{{0x90, 0x00}, {0x90, 0x00}, {0x91, 0x10}, {0x62, 0x82}, {0x63, 0xC1}, {0x65, 0x81}, {0x69, 0x82}, {0x6A, 0x82}, {0x98, 0x50}}
	answer := frame.Response
	if frame.Kind == capture.TPDU {
		answer = frame.Data
	}
	switch part := [][]byte{frame.Data, answer}[random.IntN(2)]; {
	case len(answer) < 2:
	case random.IntN(2) == 0:
		copy(answer[len(answer)-2:], statuses[random.IntN(len(statuses))])
	default:
		part[random.IntN(len(part))] ^= 1 << random.IntN(8)
	}
}
