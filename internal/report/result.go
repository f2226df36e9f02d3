package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/gsm"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
)

// conclusion is a result in a word.
type conclusion string

const (
	passed     conclusion = "passed"
	failed     conclusion = "failed"
	incomplete conclusion = "incomplete"
)

// conclusion agrees with the exit status.
func (r *Run) conclusion() conclusion { return r.conclusionBy(r.FailOn) }

// conformance leaves the story aside, and fails on an error whatever --fail-on says.
func (r *Run) conformance() conclusion { return r.conclusionBy(r.FailOn&^FailOnFailure | FailOnError) }

func (r *Run) conclusionBy(gate Gate) conclusion {
	switch {
	case !r.Complete():
		return incomplete
	case r.stoppedBy(gate):
		return failed
	default:
		return passed
	}
}

// operation has failed if anything did, be it known or recovered from.
func (r *Run) operation() story.Outcome {
	switch {
	case slices.ContainsFunc(r.Traces, func(t Trace) bool { return slices.ContainsFunc(t.Story, story.Entry.Failure) }):
		return story.Failed
	case !r.Complete():
		return story.Unknown
	default:
		return story.OK
	}
}

// tone is how a result should strike the reader.
type tone string

const (
	toneGood  tone = "good"
	toneMixed tone = "mixed"
	toneBad   tone = "bad"
)

// answer is a line of the result. None of it is escaped.
type answer struct {
	label, word, text string
	// more says whose fault it is and where. It may be empty, as may the word.
	more string
	tone tone
}

func (a answer) headline() string { return joinSome(": ", a.word, a.text) }

func (a answer) String() string { return joinSome("; ", a.headline(), a.more) }

// joinSome leaves out the parts that are empty.
func joinSome(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

// answers are the two lines with which a report opens: operation and conformance.
func (r *Run) answers(faults []*fault) [2]answer {
	return [2]answer{r.operationAnswer(r.failures(r.Traces)), r.conformanceAnswer(faults)}
}

func (r *Run) operationAnswer(failures []*failure) answer {
	a, count := answer{label: "Operation", tone: toneMixed}, failureTallyOf(failures)
	switch {
	case len(r.Traces) == 0:
		a.text = "no trace could be read"
		return a
	case len(failures) == 0 && r.only5V():
		a.text = "no failure seen, but " + only5V
		return a
	case len(failures) == 0:
		a.text, a.more = joinSome("; ", "no failure seen", r.highlight()), r.closingRefusal()
		if r.operation() == story.OK && a.more == "" {
			a.tone = toneGood
		}
		return a
	case count.Failures == 0:
		a.word = "KNOWN FAILURE"
	case count.Recovered == count.Failures:
		a.word = "FAILED, then recovered"
	default:
		a.word, a.tone = "FAILED", toneBad
	}
	first := failures[0]
	a.text, a.more = first.Message, "at "+r.namer().place(fmt.Sprint("frame ", first.Frame), first.traces[:1])
	if first.Recovered && count.Recovered < count.Failures {
		a.more += ", recovered later"
	}
	if r.only5V() {
		a.more += "; " + only5V
	}
	if len(failures) > 1 {
		a.more += "; " + plural.Count(len(failures)-1, "more failure") + " below"
	}
	return a
}

const only5V = "the SIM works at 5 V only"

// only5V reports the one note that may be the whole reason why a phone rejects a card.
func (r *Run) only5V() bool {
	return r.oneInput() && slices.ContainsFunc(r.Traces, func(t Trace) bool { return slices.Contains(t.Notes, gsm.Only5VNote) })
}

// closingRefusal is the refusal at which a tool's log ends. That proves no failure, but is as a rule why the log was kept.
func (r *Run) closingRefusal() string {
	if len(r.Traces) != 1 || r.Traces[0].Sessions == nil || len(r.Traces[0].Sessions.List) == 0 {
		return ""
	}
	sessions := r.Traces[0].Sessions.List
	if last := &sessions[len(sessions)-1]; last.Cause.Kind == story.Refused && !last.ToReset && !last.ByPhone {
		return last.Ending()
	}
	return ""
}

// highlights are the kinds of good event that can sum up a trace, the best first.
var highlights = []story.Kind{story.Profile, story.DataChannel, story.OTA, story.Registration, story.Authentication}

// highlight is the most telling thing that one input shows to have happened.
func (r *Run) highlight() string {
	if !r.oneInput() {
		return ""
	}
	// Of one kind, that which took most frames is the main business: a download, not its notification.
	size := func(e story.Entry) int { return int(e.LastFrame-e.Frame) / max(1, e.Count) }
	for _, kind := range highlights {
		for _, t := range r.Traces {
			if events := slices.DeleteFunc(slices.Clone(t.Story), func(e story.Entry) bool { return e.Kind != kind }); len(events) > 0 {
				return eventText(new(slices.MaxFunc(events, func(a, b story.Entry) int { return size(a) - size(b) })))
			}
		}
	}
	var furthest story.Stage
	for i := range r.Traces {
		for _, run := range cmp.Or(r.Traces[i].Sessions, &story.Summary{}).Runs {
			furthest = max(furthest, run.Furthest)
		}
	}
	if furthest == 0 {
		return ""
	}
	return "start-up reached: " + furthest.String()
}

func (r *Run) conformanceAnswer(faults []*fault) answer {
	count := tallyOf(faults)
	a := answer{label: "Conformance", text: r.conformanceSummary(count, countsOf(r.Traces))}
	a.word, a.tone = r.verdict(r.conformance(), count)
	grave := r.FailOn | FailOnError | FailOnDoubt
	if at := slices.IndexFunc(faults, func(f *fault) bool { return !f.known && (f.effect != nil || grave.stops(f.Finding)) }); at >= 0 {
		f := faults[at]
		a.more = fmt.Sprintf("%s (%s, %s)", f.Message, f.Party, r.namer().place(fmt.Sprint("frame ", f.Frame), f.traces[:1]))
		if count.Errors+count.Warnings > 1 {
			a.more = "first: " + a.more
		}
	}
	return a
}

// verdict is a conclusion as people are told it: never PASSED near a failure, an
// error that the exit status ignores, or one that may be hidden by a gap.
func (r *Run) verdict(c conclusion, count tally) (word string, t tone) {
	switch {
	case c != passed:
		return strings.ToUpper(string(c)), toneBad
	case r.operation() == story.Failed || count.Errors > 0:
		return "", toneMixed
	case count.Softened > 0:
		return "IN DOUBT", toneMixed
	}
	return "PASSED", toneGood
}

// closing is both answers in one line, with the word for the exit status.
func (r *Run) closing(faults []*fault, counts Counts) answer {
	a := answer{label: "Result", text: r.summary(faults, counts)}
	a.word, a.tone = r.verdict(r.conclusion(), tallyOf(faults))
	return a
}

// summary backs up the conclusion.
func (r *Run) summary(faults []*fault, counts Counts) string {
	found, failures := tallyOf(faults), r.failures(r.Traces)
	summary := r.conformanceSummary(found, counts)
	if len(failures) > 0 {
		summary = r.describeFailures(failureTallyOf(failures)) + "; " + summary
	}
	if r.conclusion() == passed && (found.Errors > 0 || failureTallyOf(failures).Failures > 0) {
		summary += fmt.Sprintf(" (status 0 with --fail-on %s)", r.FailOn)
	}
	return summary
}

// conformanceSummary begins with why the run is incomplete, if it is.
func (r *Run) conformanceSummary(found tally, counts Counts) string {
	var parts []string
	poor := r.TooPoor()
	switch {
	case len(poor) == 1 && len(r.Traces) == 1:
		parts = append(parts, poor[0].Incomplete)
	case len(poor) == 1:
		parts = append(parts, r.namer()(poor[0])+": "+poor[0].Incomplete)
	case len(poor) > 1:
		parts = append(parts, fmt.Sprintf("%d traces are too poor to judge, first %s: %s", len(poor), r.namer()(poor[0]), poor[0].Incomplete))
	}
	findings := r.describe(found)
	if len(r.Traces) > 0 && len(poor) == 0 && counts.Exercised() == 0 {
		findings += ", but no rule was exercised"
	}
	if found != (tally{}) || len(poor) == 0 || len(poor) < len(r.Traces) {
		parts = append(parts, findings)
	}
	if n := len(r.Unreadable); n > 0 {
		parts = append(parts, plural.Count(n, "unreadable input"))
	}
	problems := 0
	for i := range r.Traces {
		problems += problemCount(&r.Traces[i])
	}
	if problems > 0 && r.FailOn.has(FailOnDoubt) {
		parts = append(parts, plural.Count(problems, "capture problem"))
	}
	return strings.Join(parts, "; ")
}
