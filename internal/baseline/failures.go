package baseline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/suggest"
	"github.com/tracecheck/tracecheck/rules"
)

// A failure of the story is stored like a finding, under a rule of this set. So
// the file keeps its version, and a release that knows no failures keeps them.
const failureSet = "failure/"

// FindingOf returns a failure as a baseline sees it. One that recovered is a
// warning, so that its entry does not accept the same failure when it lasts.
func FindingOf(failure *story.Entry) *rules.Finding {
	f := &rules.Finding{Rule: rules.ID(failureSet + failure.Kind), Cause: failure.Cause, Severity: rules.Error}
	if failure.Recovered {
		f.Severity = rules.Warning
	}
	return f
}

// Failure returns the kind of failure that a key stands for, if it stands for one.
func (k Key) Failure() (kind story.Kind, isFailure bool) {
	name, isFailure := strings.CutPrefix(string(k.Rule), failureSet)
	return story.Kind(name), isFailure
}

// unprompted are the failures that any traffic could show, whatever it tries.
var unprompted = []story.Kind{story.ResetLoop, story.Mute, story.CardFault, story.Refusal, story.Identity}

func (e Evidence) whyUntried(kind story.Kind) string {
	if !slices.Contains(story.Kinds(), kind) {
		var names []string
		for _, known := range story.Kinds() {
			names = append(names, string(known))
		}
		return fmt.Sprintf("no such kind of failure; did you mean %s%s?", failureSet, suggest.Nearest(string(kind), names))
	}
	if e.Incomplete != "" {
		return e.Incomplete
	}
	why := "no trace shows how such an operation ends"
	for _, trace := range e.Traces {
		if trace.FailuresOmitted {
			return "a trace has too many failures to keep"
		}
		tried := slices.ContainsFunc(trace.Story, func(e story.Entry) bool { return e.Kind == kind && e.Outcome != story.Unknown })
		if tried || trace.Result.Incomplete == "" && slices.Contains(unprompted, kind) {
			why = ""
		}
	}
	return why
}
