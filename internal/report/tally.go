package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules"
)

// Threshold is the least severity that fails a run.
type Threshold string

// The thresholds, as --fail-on takes them.
const (
	FailOnError   Threshold = "error"
	FailOnWarning Threshold = "warning"
	FailNever     Threshold = "never"
)

func (t Threshold) reachedBy(severity rules.Severity) bool {
	return t == FailOnWarning || t != FailNever && severity == rules.Error
}

// severityOf is the severity of the worst finding behind an outcome.
func severityOf(outcome rules.Outcome) (severity rules.Severity, broken bool) {
	switch outcome {
	case rules.Fail:
		return rules.Error, true
	case rules.Warn:
		return rules.Warning, true
	default:
		return "", false
	}
}

// Failed reports whether a finding outside the baseline reaches the threshold.
func (r *Run) Failed() bool {
	return slices.ContainsFunc(r.Traces, func(t Trace) bool { return r.fails(&t) })
}

func (r *Run) fails(t *Trace) bool {
	for i := range t.Findings {
		if _, known := r.Known(&t.Findings[i]); !known && r.FailOn.reachedBy(t.Findings[i].Severity) {
			return true
		}
	}
	// Findings that were left out cannot be matched, so they count as new.
	return t.Omitted.Findings > 0 && slices.ContainsFunc(t.Verdicts, func(v rules.Verdict) bool {
		severity, broken := severityOf(v.Outcome)
		return broken && r.FailOn.reachedBy(severity)
	})
}

// Complete reports whether every input was read to its end and no rule crashed.
func (r *Run) Complete() bool {
	return len(r.Traces) > 0 && len(r.Unreadable) == 0 &&
		!slices.ContainsFunc(r.Traces, func(t Trace) bool { return len(t.InternalErrors) > 0 })
}

// tally counts findings. Those in the baseline count only as known.
type tally struct {
	Errors   int `json:"errors"`
	Warnings int `json:"warnings"`
	Known    int `json:"known"`
}

func tallyOf(faults []*fault) tally {
	var t tally
	for _, f := range faults {
		switch {
		case f.known:
			t.Known++
		case f.Severity == rules.Error:
			t.Errors++
		default:
			t.Warnings++
		}
	}
	return t
}

// describe puts a tally in words: "2 new errors, 1 new warning, 4 known".
func (r *Run) describe(t tally) string {
	qualifier := ""
	if r.Baseline != nil {
		qualifier = "new "
	}
	var parts []string
	if t.Errors > 0 {
		parts = append(parts, plural.Count(t.Errors, qualifier+"error"))
	} else if t.Warnings > 0 {
		parts = append(parts, "no "+qualifier+"errors")
	}
	if t.Warnings > 0 {
		parts = append(parts, plural.Count(t.Warnings, qualifier+"warning"))
	}
	if len(parts) == 0 {
		parts = append(parts, "no "+qualifier+"findings")
	}
	if t.Known > 0 {
		parts = append(parts, fmt.Sprintf("%d known", t.Known))
	}
	return strings.Join(parts, ", ")
}

// conclusion is the run's result in a word; it agrees with the exit status.
type conclusion string

const (
	passed     conclusion = "passed"
	failed     conclusion = "failed"
	incomplete conclusion = "incomplete"
)

func (r *Run) conclusion() conclusion {
	switch {
	case !r.Complete():
		return incomplete
	case r.Failed():
		return failed
	default:
		return passed
	}
}

// summary backs up the conclusion.
func (r *Run) summary(faults []*fault, counts Counts) string {
	found := tallyOf(faults)
	summary := r.describe(found)
	if n := len(r.Unreadable); n > 0 {
		summary += "; " + plural.Count(n, "unreadable input")
	}
	if r.FailOn == FailNever && found.Errors > 0 {
		summary += " (--fail-on never)"
	}
	if len(r.Traces) > 0 && counts.Exercised() == 0 {
		summary += ", but no rule was exercised"
	}
	return summary
}
