package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
)

// failure is a failed entry of the story, folded over the traces that share it.
type failure struct {
	*story.Entry          // as the first of the traces has it
	traces       []*Trace // never empty
	known        bool
	reason       string // from the baseline
}

// gravity orders the kinds of failure by how much each takes from the user, and
// puts a cause before the kinds that it brings about.
var gravity = []story.Kind{
	story.ResetLoop, story.CardFault, story.Mute, story.Refusal, story.PIN, story.Profile, story.Authentication,
	story.Identity, story.Registration, story.DataChannel, story.OTA, story.Refresh, story.Toolkit,
}

// outages are the kinds of failure during which the card serves nobody.
var outages = []story.Kind{story.ResetLoop, story.CardFault, story.Mute}

// failures folds the failures of traces: by rank, then the gravest, then the earliest.
func (r *Run) failures(traces []Trace) []*failure {
	type identity struct {
		kind      story.Kind
		cause     string
		recovered bool
	}
	var failures []*failure
	seen := map[identity]*failure{}
	for t := range traces {
		for i := range traces[t].Story {
			e := &traces[t].Story[i]
			if !e.Failure() {
				continue
			}
			id := identity{e.Kind, e.Cause, e.Recovered}
			if seen[id] == nil {
				seen[id] = r.failureOf(e)
				failures = append(failures, seen[id])
			}
			seen[id].traces = append(seen[id].traces, &traces[t])
		}
	}
	slices.SortStableFunc(failures, func(a, b *failure) int {
		return cmp.Or(a.rank()-b.rank(), slices.Index(gravity, a.Kind)-slices.Index(gravity, b.Kind))
	})
	return failures
}

func (r *Run) failureOf(e *story.Entry) *failure {
	f := &failure{Entry: e}
	f.reason, f.known = r.Known(baseline.FindingOf(e))
	return f
}

// rank puts new before known, and those that lasted before those that recovered.
// But an outage that passed still matters more than a proactive command.
func (f *failure) rank() int {
	const lasting, passedOutage, lastingToolkit, recovered, known = 0, 1, 2, 3, 4
	rank := lasting
	switch {
	case f.Recovered && slices.Contains(outages, f.Kind):
		rank = passedOutage
	case f.Recovered:
		rank = recovered
	case f.Kind == story.Toolkit:
		rank = lastingToolkit
	}
	if f.known {
		rank += known
	}
	return rank
}

// id is what baselines and the formats for CI call the kind of failure.
func (f *failure) id() string { return string(baseline.FindingOf(f.Entry).Rule) }

// blame says who caused a failure, and where it begins.
func (f *failure) blame(name namer, traces []*Trace) string {
	place := "at " + name.place(fmt.Sprint("frame ", f.Frame), traces)
	if f.Party == story.UnknownParty {
		return place
	}
	return fmt.Sprintf("by the %s, %s", f.Party, place)
}

const notRecovered = "did not recover in this trace"

// details is what the formats for people say about a failure after its message.
func (f *failure) details(name namer) []detail {
	lines := []detail{{"where", name.place(entryFrames(f.Entry), f.traces)}}
	for _, text := range f.Details {
		lines = append(lines, detail{"seen", text})
	}
	outcome := notRecovered
	if f.Recovered {
		outcome = "recovered later"
	}
	lines = append(lines, detail{"outcome", outcome}, detail{"by", partyInWords(f.Party)}, detail{"next", f.Next})
	if f.known {
		lines = append(lines, knownDetail(f.reason))
	}
	return slices.DeleteFunc(lines, func(d detail) bool { return d.text == "" })
}

func knownDetail(reason string) detail {
	return detail{"baseline", joinSome(": ", "known", oneLine(reason))}
}

func partyInWords(party story.Party) string {
	if party == story.UnknownParty {
		return "a party that the trace does not show"
	}
	return "the " + string(party)
}

// entryFrames says where and how often an entry of the story happened.
func entryFrames(e *story.Entry) string {
	switch {
	case e.Count > 1 && len(e.Frames) == e.Count && e.Count <= maxNamed:
		return someFrames(e.Frames, e.Count)
	case e.Count > 1 && len(e.Frames) > 1:
		return fmt.Sprintf("%s, up to frame %d", someFrames(e.Frames, e.Count), e.LastFrame)
	case e.LastFrame > e.Frame:
		return fmt.Sprintf("frames %d to %d", e.Frame, e.LastFrame)
	}
	return fmt.Sprint("frame ", e.Frame)
}

// troubledFirst returns the traces in the order in which people are shown them:
// with a lasting failure, with another, with an error, the rest, the idle.
func (r *Run) troubledFirst() []*Trace {
	traces, rank := make([]*Trace, len(r.Traces)), map[*Trace]int{}
	for i := range r.Traces {
		t := &r.Traces[i]
		failures := failureTallyOf(r.failures(r.Traces[i : i+1]))
		signs := []bool{
			failures.Failures > failures.Recovered, failures.Failures > 0, r.stops(r.FailOn|FailOnError, t),
			failures.KnownFailures > 0, t.Exchanges > 0, true,
		}
		traces[i], rank[t] = t, slices.Index(signs, true)
	}
	slices.SortStableFunc(traces, func(a, b *Trace) int { return rank[a] - rank[b] })
	return traces
}
