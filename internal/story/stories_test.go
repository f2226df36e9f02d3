package story

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/testkit/modemlog"
)

// label is a row of expected.tsv.
type label struct {
	kind   Kind
	failed bool
	frame  capture.Position
	what   string
}

func (l label) toldBy(e Entry) bool {
	return e.Kind == l.kind && e.Failure() == l.failed && e.Frame <= l.frame && l.frame <= e.LastFrame
}

type labelledStory struct {
	name, text string
	labels     []label
}

func labelledStories(t testing.TB) (stories []labelledStory) {
	t.Helper()
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(testkit.Root(t), "fixtures", "stories", name))
		require.NoError(t, err)
		return string(data)
	}
	table := csv.NewReader(strings.NewReader(read("expected.tsv")))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	require.NoError(t, err)
	for _, row := range rows[1:] {
		if len(stories) == 0 || stories[len(stories)-1].name != row[0] {
			stories = append(stories, labelledStory{name: row[0], text: read(row[0])})
		}
		if row[1] != "none" {
			frame, err := strconv.Atoi(row[3])
			require.NoError(t, err)
			story := &stories[len(stories)-1]
			story.labels = append(story.labels, label{Kind(row[1]), row[2] == "true", capture.Position(frame), row[4]})
		}
	}
	return stories
}

func forEachStory(t *testing.T, check func(t *testing.T, story labelledStory)) {
	t.Helper()
	for _, story := range labelledStories(t) {
		t.Run(story.name, func(t *testing.T) {
			t.Parallel()
			check(t, story)
		})
	}
}

func failuresIn(entries []Entry) []Entry {
	return slices.DeleteFunc(entries, func(e Entry) bool { return !e.Failure() })
}

func TestEveryLabelIsToldAndNoOtherFailure(t *testing.T) {
	forEachStory(t, func(t *testing.T, story labelledStory) {
		entries := entriesOf(trackText(t, story.text))
		for _, l := range story.labels {
			assert.True(t, slices.ContainsFunc(entries, l.toldBy), "not told: %+v", l)
		}
		for _, e := range failuresIn(entries) {
			assert.True(t, slices.ContainsFunc(story.labels, func(l label) bool { return l.toldBy(e) }), "invented: %+v", e)
			assert.NotEmpty(t, e.Next, e.Message)
		}
	})
}

// without blanks the traffic on some lines, and puts a line in the place of the first.
func without(lines []string, from, to int, instead string) []string {
	lines = slices.Clone(lines)
	for i := from; i < min(to, len(lines)); i++ {
		if !strings.HasPrefix(lines[i], "SEES") && !strings.HasPrefix(lines[i], "SLOT") {
			lines[i], instead = instead, ""
		}
	}
	return lines
}

func TestDamageInventsNoFailure(t *testing.T) {
	forEachStory(t, func(t *testing.T, story labelledStory) {
		lines, whole := strings.Split(story.text, "\n"), failuresIn(entriesOf(trackText(t, story.text)))
		check := func(damage string, lines []string) {
			source, err := capture.NewSource(strings.NewReader(strings.Join(lines, "\n")), "plain")
			if err != nil {
				return // nothing is left
			}
			trackers, _ := trackSource(t, source) // likewise
			for _, e := range failuresIn(entriesOf(trackers)) {
				assert.True(t, slices.ContainsFunc(whole, func(r Entry) bool {
					return r.Kind == e.Kind && (r.Cause == e.Cause || r.Frame <= e.LastFrame && e.Frame <= r.LastFrame)
				}), "%s: frame %d: %s", damage, e.Frame, e.Message)
			}
		}
		random := rand.New(rand.NewPCG(1, 2))
		for i, line := range lines {
			end := i + random.IntN(len(lines)-i)
			check(fmt.Sprintf("from line %d", i+1), without(lines, 0, i, ""))
			check(fmt.Sprintf("to line %d", i), lines[:i])
			check(fmt.Sprintf("lines %d to %d", i+1, end), without(lines[:end], 0, i, ""))
			check(fmt.Sprintf("line %d dropped", i+1), without(lines, i, i+1, ""))
			if strings.Contains(line, " > ") {
				check(fmt.Sprintf("exchange at line %d dropped", i+1), without(lines, i, i+2, ""))
				check(fmt.Sprintf("gap from line %d", i+1), without(lines, i, i+2+2*random.IntN(5), "GAP"))
			}
		}
	})
}

func failedKinds(entries []Entry) (kinds []Kind) {
	for _, e := range failuresIn(entries) {
		kinds = append(kinds, e.Kind)
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}

func TestModemLogsTellTheSameStory(t *testing.T) {
	forEachStory(t, func(t *testing.T, story labelledStory) {
		failed := func(format modemlog.Format, edits ...func(*decode.Exchange)) []Kind {
			source, err := capture.NewSource(strings.NewReader(story.text), capture.Auto)
			require.NoError(t, err)
			log, err := modemlog.Write(format, decode.Events(source), edits...)
			require.NoError(t, err)
			return failedKinds(entriesOf(trackText(t, log)))
		}
		want := failedKinds(entriesOf(trackText(t, story.text)))
		assert.Equal(t, want, failed(modemlog.QXDM), "QXDM")
		assert.Subset(t, want, failed(modemlog.QXDM, modemlog.Mask), "QXDM, masked")
		assert.Subset(t, want, failed(modemlog.MediaTek, modemlog.Mask), "MediaTek, masked")
		assert.Subset(t, want, failed(modemlog.MediaTek, modemlog.OmitReads), "MediaTek, without the answers to reads")
		// This log shows no resets, so it shows a silent card only if that answers again.
		notMute := func(kinds []Kind) []Kind {
			return slices.DeleteFunc(kinds, func(kind Kind) bool { return kind == Mute })
		}
		assert.ElementsMatch(t, notMute(want), notMute(failed(modemlog.MediaTek)), "MediaTek")
	})
}

// inventedIn drops what really happens in a test: wrong PINs and challenges, an SMS
// that is garbled or not sent again, and the memory problem that a test card may report.
func inventedIn(t *testing.T, source capture.Source) (invented []string) {
	t.Helper()
	trackers, err := trackSource(t, source)
	require.NoError(t, err)
	for _, e := range failuresIn(entriesOf(trackers)) {
		if e.Kind != PIN && e.Kind != Authentication && e.Kind != OTA && e.Cause != decode.SWMemoryProblem.String() {
			invented = append(invented, fmt.Sprintf("frame %d, %s: %s", e.Frame, e.Kind, e.Message))
		}
	}
	return invented
}

func TestTestingACardIsNoFailure(t *testing.T) {
	const level = testcard.TPDUs
	for seed := range uint64(100) {
		personality := testcard.NewPersonality(seed)
		session := testcard.RandomSession(testcard.New(personality, testcard.NoFault), seed, level, 2000)
		assert.Empty(t, inventedIn(t, session), "seed %d", seed)
	}
	personality := testcard.Typical(1)
	for _, procedure := range testcard.Procedures() {
		if procedure.AppliesTo(personality, level) {
			recording, err := procedure.Run(testcard.New(personality, testcard.NoFault), level)
			require.NoError(t, err)
			assert.Empty(t, inventedIn(t, recording.Source()), procedure.Name)
		}
	}
}

func TestReferenceTracesHaveNoInventedFailure(t *testing.T) {
	for _, pattern := range []string{"*.pcap*", "containers/*", "formats/*", "odd/gsm-sim.txt", "odd/*.bin", "odd/*.log"} {
		paths, err := filepath.Glob(testkit.SharedTrace(t, pattern))
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			require.NoError(t, err)
			for _, e := range failuresIn(entriesOf(trackText(t, string(data)))) {
				assert.True(t, filepath.Base(path) == "soft-card.pcap" && (e.Kind == PIN || e.Kind == Authentication), "%s: %+v", path, e)
			}
		}
	}
}

func TestSavingPowerIsNoLoopInALogThatStartsLate(t *testing.T) {
	file, err := os.Open(testkit.SharedTrace(t, "lab-card.pcapng"))
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	source, err := capture.NewSource(file, capture.Auto)
	require.NoError(t, err)
	recording, err := testcard.Record(source)
	require.NoError(t, err)
	for start := 0; start < len(recording.Frames); start += 4 {
		assert.Empty(t, inventedIn(t, recording.Cut(start, len(recording.Frames)).Source()), "from frame %d", start+1)
	}
}

func FuzzStory(f *testing.F) {
	for _, story := range labelledStories(f) {
		f.Add(story.text)
	}
	f.Fuzz(func(t *testing.T, trace string) {
		source, err := capture.NewSource(strings.NewReader(trace), "plain")
		if err != nil {
			return
		}
		trackers, _ := trackSource(t, source) // what was readable is still told
		for _, tracker := range trackers {
			for _, e := range tracker.Story() {
				require.LessOrEqual(t, e.Frame, e.LastFrame, e.Message)
				require.Positive(t, e.Count, e.Message)
				require.NotEmpty(t, e.Cause, e.Message)
				require.NotContains(t, e.Message, howOften)
			}
			for _, s := range tracker.Summary().List {
				require.LessOrEqual(t, s.Frame, s.LastFrame)
			}
		}
	})
}
