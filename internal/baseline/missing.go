package baseline

import (
	"iter"

	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// Evidence is what a run has shown, with which a baseline is compared.
type Evidence struct {
	Traces []Trace
	// Incomplete says why traces are missing from the run, if any are.
	Incomplete string
}

// Trace is one checked trace.
type Trace struct {
	Result *rules.Result
	// Verdicts stands for those of Result, which a long run keeps in another form.
	Verdicts iter.Seq[rules.Verdict]
	// Touched reports whether the trace had a command for a file of the card.
	Touched func(file string) bool
	Story   []story.Entry
	// FailuresOmitted is set if the story had no room for every failure.
	FailuresOmitted bool
}

// findings yields the failures too.
func (e Evidence) findings(yield func(*rules.Finding) bool) {
	for _, trace := range e.Traces {
		for i := range trace.Result.Findings {
			if !yield(&trace.Result.Findings[i]) {
				return
			}
		}
		for i := range trace.Story {
			if trace.Story[i].Failure() && !yield(FindingOf(&trace.Story[i])) {
				return
			}
		}
	}
}

// Missing are the entries that no finding of a run matches.
type Missing struct {
	// Gone entries were not found although their rule was judged in a trace
	// that uses their file.
	Gone      []Entry    `json:"gone"`
	NotJudged []Unjudged `json:"not_judged"`
}

// Unjudged is an entry about which a run says nothing.
type Unjudged struct {
	Entry
	Why string `json:"why"`
}

// Missing lists the entries that the run did not find.
func (b *Baseline) Missing(run Evidence) Missing {
	found := map[Key]bool{}
	for f := range run.findings {
		for _, entry := range b.entriesFor(f) {
			found[entry.Key] = true
		}
		for _, id := range f.Also { // it has moved under a more specific rule
			found[Key{id, f.File, f.Cause}] = true
			if refines(f.Rule, f.Cause) {
				found[Key{id, f.File, ""}] = true
			}
		}
	}
	missing := Missing{Gone: []Entry{}, NotJudged: []Unjudged{}}
	for _, entry := range b.Entries() {
		if found[entry.Key] {
			continue
		}
		if why := run.whyUnjudged(entry.Key); why != "" {
			missing.NotJudged = append(missing.NotJudged, Unjudged{entry, why})
		} else {
			missing.Gone = append(missing.Gone, entry)
		}
	}
	return missing
}

// scrutiny is how near a trace came to showing a finding.
type scrutiny int

const (
	unselected scrutiny = iota
	inapplicable
	unobservable
	unexercised
	fileUnused
	judged
)

var shortfalls = [...]string{
	unselected:   "the rule was skipped",
	inapplicable: "the rule does not apply",
	unobservable: "the input cannot show the rule",
	unexercised:  "the rule was not exercised",
	fileUnused:   "no trace uses the file",
	judged:       "",
}

func (e Evidence) whyUnjudged(key Key) string {
	if kind, isFailure := key.Failure(); isFailure {
		return e.whyUntried(kind)
	}
	if _, err := rules.Lookup(string(key.Rule)); err != nil {
		return err.Error()
	}
	if e.Incomplete != "" {
		return e.Incomplete
	}
	best := unselected
	for _, trace := range e.Traces {
		if trace.Result.Omitted.Findings > 0 {
			return "a trace has too many findings to keep"
		}
		best = max(best, trace.scrutinyOf(key))
	}
	return shortfalls[best]
}

func (t Trace) scrutinyOf(key Key) scrutiny {
	var outcome rules.Outcome
	for verdict := range t.Verdicts {
		if verdict.Rule == key.Rule {
			outcome = verdict.Outcome
			break
		}
	}
	switch outcome {
	case "":
		return unselected
	case rules.NotApplicable:
		return inapplicable
	case rules.NotObservable:
		return unobservable
	case rules.NotExercised:
		return unexercised
	}
	if key.File != "" && !t.Touched(key.File) {
		return fileUnused
	}
	return judged
}
