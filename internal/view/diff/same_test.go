package diff_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/testkit/modemlog"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/diff"
	"github.com/tracecheck/tracecheck/rules"
)

func open(t testing.TB, text string) capture.Source {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(text), capture.Auto)
	require.NoError(t, err)
	return source
}

// recordSource returns the first slot.
func recordSource(t testing.TB, source capture.Source) *diff.Trace {
	t.Helper()
	checker, err := rules.NewChecker(rules.Options{Slot: 1})
	require.NoError(t, err)
	recorder := diff.NewRecorder()
	results, err := checker.Watch(source, func(capture.Slot) rules.Observer { return recorder })
	require.NoError(t, err)
	require.Empty(t, results[0].InternalErrors)
	return &diff.Trace{Recorder: recorder, Result: results[0], Sight: source.Sight()}
}

func record(t testing.TB, text string) *diff.Trace {
	t.Helper()
	return recordSource(t, open(t, text))
}

func lines(list []diff.Difference) (all []string) {
	for _, d := range list {
		all = append(all, fmt.Sprintf("%s, %s: %s -> %s", d.Subject, d.Field, d.A, d.B))
	}
	return all
}

func eachFile(t *testing.T, pattern string, test func(t *testing.T, name, text string)) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, filepath.Base(path), string(text)) })
	}
}

func assertSame(t *testing.T, a, b *diff.Trace, what string) {
	t.Helper()
	for _, got := range []*diff.Comparison{diff.Compare(a, b, diff.Options{}), diff.Compare(b, a, diff.Options{})} {
		if !assert.Empty(t, lines(got.Differences), what) {
			return
		}
		assert.Nil(t, got.First, what)
	}
}

func TestTheSampleSessionIsTheSameInEveryFormat(t *testing.T) {
	folder := filepath.Join(testkit.Root(t), "fixtures", "formats")
	plain, err := os.ReadFile(filepath.Join(folder, "plain.txt"))
	require.NoError(t, err)
	whole := record(t, string(plain))
	eachFile(t, filepath.Join(folder, "*"), func(t *testing.T, name, text string) {
		if strings.HasSuffix(name, ".yaml") {
			return
		}
		other := record(t, text)
		got := diff.Compare(whole, other, diff.Options{All: true})
		// The samples in T=1 need an ATR that offers it.
		otherATR := other.Result.Card.ATR != "" && other.Result.Card.ATR != whole.Result.Card.ATR
		assert.Empty(t, lines(slices.DeleteFunc(got.Differences, func(d diff.Difference) bool { return otherATR && d.Kind == diff.ATR })))
	})
}

func TestARealSessionIsTheSameInEveryFormat(t *testing.T) {
	capture, err := os.ReadFile(testkit.SharedTrace(t, "lab-card.pcapng"))
	require.NoError(t, err)
	whole := record(t, string(capture))
	eachFile(t, testkit.SharedTrace(t, "formats/*"), func(t *testing.T, name, text string) {
		other := record(t, text)
		assertSame(t, whole, other, name)
		assert.Greater(t, diff.Compare(whole, other, diff.Options{}).Compared[diff.Content], 90)
	})
}

func TestAStoryIsTheSameInAModemsLog(t *testing.T) {
	eachFile(t, filepath.Join(testkit.Root(t), "fixtures", "stories", "*.txt"), func(t *testing.T, _, text string) {
		whole := record(t, text)
		for name, log := range map[string]struct {
			format modemlog.Format
			edits  []func(*decode.Exchange)
		}{
			"QXDM":            {modemlog.QXDM, nil},
			"QXDM, masked":    {modemlog.QXDM, []func(*decode.Exchange){modemlog.Mask}},
			"MediaTek":        {modemlog.MediaTek, nil},
			"MediaTek, terse": {modemlog.MediaTek, []func(*decode.Exchange){modemlog.OmitReads}},
		} {
			written, err := modemlog.Write(log.format, decode.Events(open(t, text)), log.edits...)
			require.NoError(t, err)
			assertSame(t, whole, record(t, written), name)
		}
	})
}

// assertPartsAreTheSame cuts a plain trace before every nth command. A part may lack a failure of the whole.
func assertPartsAreTheSame(t *testing.T, text string, nth int) {
	t.Helper()
	whole, all := record(t, text), strings.SplitAfter(text, "\n")
	var head string
	var commands []int
	for i, line := range all {
		if strings.HasPrefix(line, "SEES") {
			head = line
		} else if fields := strings.Fields(line); slices.Contains(fields[:min(2, len(fields))], ">") && strings.Contains(all[i-1], "<") && !strings.Contains(all[i-1], "< 6") {
			commands = append(commands, i)
		}
	}
	require.NotEmpty(t, commands)
	for n := 2; n < len(commands)-2; n += nth {
		at := commands[n]
		for what, part := range map[string]string{"up to": strings.Join(all[:at], ""), "from": head + strings.Join(all[at:], "")} {
			got := diff.Compare(whole, record(t, part), diff.Options{})
			ofTheCard := slices.DeleteFunc(got.Differences, func(d diff.Difference) bool { return d.Kind == diff.Failure || d.Kind == diff.StartUp })
			assert.Empty(t, lines(ofTheCard), "%s line %d", what, at+1)
		}
	}
}

func TestAPartOfASessionShowsTheSameCard(t *testing.T) {
	eachFile(t, filepath.Join(testkit.Root(t), "fixtures", "stories", "*.txt"), func(t *testing.T, name, text string) {
		if !strings.HasPrefix(name, "two-slots") {
			assertPartsAreTheSame(t, text, 5)
		}
	})
}

func TestAPartOfARealSessionShowsTheSameCard(t *testing.T) {
	eachFile(t, testkit.SharedTrace(t, "formats/plain.txt"), func(t *testing.T, _, text string) { assertPartsAreTheSame(t, text, 17) })
}

func randomSession(seed uint64, level testcard.Level, frames int) capture.Source {
	return testcard.RandomSession(testcard.New(testcard.NewPersonality(seed), testcard.NoFault), seed, level, frames)
}

func TestARandomSessionIsTheSameInAModemsLog(t *testing.T) {
	for seed := range uint64(6) {
		var plain strings.Builder
		require.NoError(t, testcard.Write(&plain, tracefile.Plain, randomSession(seed, testcard.TPDUs, 1500)))
		log, err := modemlog.Write(modemlog.QXDM, decode.Events(open(t, plain.String())))
		require.NoError(t, err)
		assertSame(t, record(t, plain.String()), record(t, log), fmt.Sprint("seed ", seed))
	}
}

func BenchmarkRecorder(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		recordSource(b, randomSession(1, testcard.TPDUs, 100_000))
	}
}
