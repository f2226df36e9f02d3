// Package report writes the results of checking traces, one file for each
// output format. It knows nothing of how a finding came about.
package report

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/redact"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// Run is everything that a report shows.
type Run struct {
	// Traces has an entry for each slot of each trace, sorted by path.
	Traces []Trace
	// Unreadable inputs may also be in Traces, with the part that was readable.
	Unreadable []Unreadable
	// Skipped are the files in a folder that are no traces.
	Skipped []string
	// Partial is set if other jobs check the rest of the traces.
	Partial bool
	// Elsewhere are the paths that those jobs check.
	Elsewhere []string
	// Baseline is nil if the run is not compared with one.
	Baseline *Comparison

	FailOn    Gate
	Version   string
	Screen    console.Screen
	Coverage  bool // show coverage by clause
	Verbose   bool // leave nothing out for brevity
	OmitKnown bool // leave out of SARIF what the baseline has
}

// Trace is one slot of one input.
type Trace struct {
	rules.Result
	Unit Unit
	// Story is what happened, in frame order, and Untold what it had no room for.
	Story  []story.Entry
	Untold story.Omitted
	// Sessions is nil if the trace was not watched for them.
	Sessions *story.Summary
	// Observers watched the trace being checked; see Observer.
	Observers []rules.Observer
	// Reread streams the input again, all slots. It is set only for formats
	// that ask for it.
	Reread func(use func(capture.Source) error) error
	// Redactor is set with Reread if what that streams is to be redacted.
	Redactor *redact.Redactor

	packed packedVerdicts
}

// Observer returns the observer of type T that watched the trace.
func (t *Trace) Observer[T rules.Observer]() (observer T, found bool) {
	for _, o := range t.Observers {
		if observer, found = o.(T); found {
			break
		}
	}
	return observer, found
}

// Unreadable is an input that could not be checked to its end.
type Unreadable struct {
	Path  string `json:"path"`
	Cause string `json:"error"`
}

// Comparison is a baseline and how the run differs from it.
type Comparison struct {
	Path  string
	Known *baseline.Baseline
	baseline.Missing
}

// Known reports whether the baseline covers a finding, and the reason given there.
func (r *Run) Known(f *rules.Finding) (reason string, known bool) {
	if r.Baseline == nil {
		return "", false
	}
	entry, known := r.Baseline.Known.Match(f)
	return entry.Reason, known
}

// oneInput reports whether the run is about a single file, of however many slots.
func (r *Run) oneInput() bool {
	if len(r.Traces) == 0 || len(r.Skipped) > 0 {
		return false
	}
	path := r.Traces[0].Path
	return path == r.Traces[len(r.Traces)-1].Path &&
		(len(r.Unreadable) == 0 || len(r.Unreadable) == 1 && r.Unreadable[0].Path == path)
}
