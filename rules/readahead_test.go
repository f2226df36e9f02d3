package rules_test

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/rules"
)

func longSession(t *testing.T) []byte {
	t.Helper()
	var session bytes.Buffer
	conforming := testcard.New(testcard.NewPersonality(1), testcard.NoFault)
	require.NoError(t, testcard.Write(&session, tracefile.Pcapng, testcard.RandomSession(conforming, 1, testcard.Sniffed, 15_000)))
	return session.Bytes()
}

// divided has a part that may be run apart from the rules, and counts the steps that come with them.
type divided struct {
	apart     rules.Observer
	withRules *stepCounter
}

func (d divided) Observe(step *card.Step, _ []*rules.Finding) { d.apart.Observe(step, nil) }

func (d divided) Divide() (withFindings, withoutFindings rules.Observer) { return d.withRules, d.apart }

type stepCounter int

func (n *stepCounter) Observe(*card.Step, []*rules.Finding) { *n++ }

func TestReadingAheadChangesNoResultAndNoStory(t *testing.T) {
	inputs := map[string][]byte{
		"random session": longSession(t),
		"faulty session": bytes.Repeat(readLineInput(t, "../fixtures/sample-session.txt"), 200),
		"T=1 blocks":     bytes.Repeat(readLineInput(t, filepath.Join(fixtureDir, "link", "t1-lrc.txt")), 2000),
		"two slots":      bytes.Repeat([]byte("SLOT 1\nATR 3B00\nTPDU 00B0000001 AA 9000\nSLOT 2\nTPDU 00B2030426 6A84\nGAP lost\n"), 2000),
	}
	for name, input := range inputs {
		t.Run(name, func(t *testing.T) {
			check := func(readAhead bool) (results []rules.Result, stories []any) {
				source, err := capture.NewSource(bytes.NewReader(input), capture.Auto)
				require.NoError(t, err)
				var trackers []*story.Tracker
				var steps stepCounter
				results, err = lineChecker(t, rules.Options{Rules: []string{"all"}, ReadAhead: readAhead}).
					Watch(source, func(capture.Slot) rules.Observer {
						trackers = append(trackers, new(story.Tracker))
						return divided{trackers[len(trackers)-1], &steps}
					})
				require.NoError(t, err)
				require.Equal(t, readAhead, steps > 0, "the observer is divided only when reading ahead")
				for _, tracker := range trackers {
					stories = append(stories, tracker.Story(), tracker.Summary())
				}
				return results, stories
			}
			want, wantStories := check(false)
			require.GreaterOrEqual(t, want[0].Exchanges, 2000)
			got, stories := check(true)
			assert.Equal(t, want, got)
			assert.Equal(t, wantStories, stories)
		})
	}
}

type crashingObserver struct{ at capture.Position }

func (o crashingObserver) Observe(step *card.Step, _ []*rules.Finding) {
	if step.Event.Frame >= o.at {
		panic("out of order")
	}
}

func TestAPanicOutsideTheRulesIsAnErrorWithTheResultsSoFar(t *testing.T) {
	input := bytes.Repeat([]byte("TPDU 00B2030426 6A84\n"), 20_000)
	for _, readAhead := range []bool{false, true} {
		source, err := capture.NewSource(bytes.NewReader(input), capture.Auto)
		require.NoError(t, err)
		results, err := lineChecker(t, rules.Options{ReadAhead: readAhead}).
			Watch(source, func(capture.Slot) rules.Observer { return crashingObserver{at: 5000} })
		require.EqualError(t, err, "internal error at frame 5000: out of order")
		assert.Equal(t, 5000, results[0].Exchanges)
	}
}

func TestAPanicBesideTheRulesIsAnErrorToo(t *testing.T) {
	source, err := capture.NewSource(bytes.NewReader(bytes.Repeat([]byte("TPDU 00B2030426 6A84\n"), 20_000)), capture.Auto)
	require.NoError(t, err)
	results, err := lineChecker(t, rules.Options{ReadAhead: true}).
		Watch(source, func(capture.Slot) rules.Observer { return divided{crashingObserver{at: 15_000}, new(stepCounter)} })
	require.EqualError(t, err, "internal error at frame 15000: out of order")
	assert.Greater(t, results[0].Exchanges, 10_000)
}
