package story

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// oneRuleChecker saves the time of the rules, on which the story does not depend.
var oneRuleChecker = sync.OnceValues(func() (*rules.Checker, error) {
	return rules.NewChecker(rules.Options{Rules: []string{"7.1/CR7"}})
})

// trackSource returns a tracker for each slot, in the order of the slots.
func trackSource(t testing.TB, source capture.Source) (trackers []*Tracker, err error) {
	t.Helper()
	checker, err := oneRuleChecker()
	require.NoError(t, err)
	bySlot := map[capture.Slot]*Tracker{}
	_, err = checker.Watch(source, func(slot capture.Slot) rules.Observer {
		bySlot[slot] = new(Tracker)
		return bySlot[slot]
	})
	for _, slot := range slices.Sorted(maps.Keys(bySlot)) {
		trackers = append(trackers, bySlot[slot])
	}
	return trackers, err
}

func trackText(t testing.TB, trace string) []*Tracker {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(trace), capture.Auto)
	require.NoError(t, err)
	trackers, err := trackSource(t, source)
	require.NoError(t, err)
	return trackers
}

func entriesOf(trackers []*Tracker) (entries []Entry) {
	for _, tracker := range trackers {
		entries = append(entries, tracker.Story()...)
	}
	return entries
}

// replayer feeds a tracker the same events again and again, without the rules.
type replayer struct {
	card    *card.Card
	tracker Tracker
	events  []decode.Event
}

func newReplayer(t testing.TB, trace string) *replayer {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(trace), capture.Auto)
	require.NoError(t, err)
	r := &replayer{card: card.New()}
	for event, err := range decode.Events(source) {
		require.NoError(t, err)
		kept := *event
		kept.Reset.ATR = slices.Clone(event.Reset.ATR)
		if event.Exchange != nil {
			kept.Exchange = event.Exchange.Clone()
		}
		r.events = append(r.events, kept)
	}
	return r
}

func (r *replayer) play(tracked bool) {
	for i := range r.events {
		step := r.card.Begin(&r.events[i])
		if r.card.Finish(step); tracked {
			r.tracker.Observe(step, nil)
		}
	}
}

const routineTraffic = reset + readICCID + selectUSIM + readIMSI + missing + readAD + accepted + registerLTE + poll + poll

func TestRoutineTrafficAllocatesNothing(t *testing.T) {
	r := newReplayer(t, routineTraffic)
	for range MaxListed + 1 {
		r.play(true)
	}
	tracked := testing.AllocsPerRun(100, func() { r.play(true) })
	assert.Equal(t, testing.AllocsPerRun(100, func() { r.play(false) }), tracked)
}

// BenchmarkTracker shows the tracker's cost as the difference between its two results.
func BenchmarkTracker(b *testing.B) {
	for name, tracked := range map[string]bool{"card alone": false, "card and story": true} {
		b.Run(name, func(b *testing.B) {
			r := newReplayer(b, routineTraffic+strings.Repeat(readAD+missing+poll, 100))
			b.ReportAllocs()
			for b.Loop() {
				r.play(tracked)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(r.events)), "ns/event")
		})
	}
}

func TestNothingCrowdsOutAFailure(t *testing.T) {
	var trace strings.Builder
	trace.WriteString(reset + selectUSIM)
	const networks = MaxEntries + 20
	for n := range networks {
		fmt.Fprintf(&trace, "> 00D68B000B 01020304 00F1%02d 0001 FF 00\n< 9000\n", n)
	}
	trace.WriteString(rejectLTE)
	tracker := trackText(t, trace.String())[0]
	entries := tracker.Story()
	require.Len(t, entries, MaxEntries+1)
	assert.True(t, entries[MaxEntries].Failure())
	assert.Equal(t, Omitted{Others: networks - MaxEntries}, tracker.Omitted())
	assert.Equal(t, entries, tracker.Story(), "asking again changes nothing")
}
