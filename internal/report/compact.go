package report

import (
	"slices"
	"unique"

	"github.com/tracecheck/tracecheck/internal/report/html"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// packedVerdict shares all but its count with the other traces of a run.
type packedVerdict struct {
	rest   unique.Handle[rules.Verdict]
	checks int
}

// finisher is an observer that can let go of the card once the trace has ended.
type finisher interface{ Finish() }

// Finish takes the story from its tracker and keeps only what a report needs, so
// that a run can hold thousands of traces. It empties Result.Verdicts; use EachVerdict.
func (t *Trace) Finish() {
	var kept []rules.Observer
	for _, observer := range t.Observers {
		switch o := observer.(type) {
		case *story.Tracker:
			t.Story, t.Untold, t.Sessions = slices.Clone(o.Story()), o.Omitted(), new(o.Summary())
			continue
		case finisher:
			o.Finish()
		}
		kept = append(kept, observer)
	}
	if recorder, found := ObserverOf[*html.Recorder](t); found {
		recorder.Draw(t.htmlCourse())
	}
	t.packed = make([]packedVerdict, len(t.Verdicts))
	for i, verdict := range t.Verdicts {
		t.packed[i].checks, verdict.Checks = verdict.Checks, 0
		t.packed[i].rest = unique.Make(verdict)
	}
	t.Observers, t.Verdicts = kept, nil
}

// EachVerdict yields the verdicts in catalogue order, before or after Finish.
func (t *Trace) EachVerdict(yield func(rules.Verdict) bool) {
	slices.Values(t.Verdicts)(yield)
	for _, packed := range t.packed {
		verdict := packed.rest.Value()
		if verdict.Checks = packed.checks; !yield(verdict) {
			return
		}
	}
}
