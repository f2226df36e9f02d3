package report

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules"
)

// tally counts findings. Those in the baseline count only as known.
type tally struct {
	Errors   int `json:"errors"`
	Warnings int `json:"warnings"`
	// Softened are those of the warnings that would be errors in a whole capture.
	Softened int `json:"softened"`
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
		case f.Doubted:
			t.Softened++
			t.Warnings++
		default:
			t.Warnings++
		}
	}
	return t
}

// failureTally counts failures. Those in the baseline count only as known.
type failureTally struct {
	Failures int `json:"failures"`
	// Recovered are those of the failures whose operation succeeded later.
	Recovered     int `json:"recovered"`
	KnownFailures int `json:"known_failures"`
}

func failureTallyOf(failures []*failure) failureTally {
	var t failureTally
	for _, f := range failures {
		switch {
		case f.known:
			t.KnownFailures++
		case f.Recovered:
			t.Recovered++
			t.Failures++
		default:
			t.Failures++
		}
	}
	return t
}

// fresh is the word for what the baseline does not have, if there is one.
func (r *Run) fresh() string {
	if r.Baseline == nil {
		return ""
	}
	return "new "
}

// describe puts a tally in words: "2 new errors, 1 new warning, 4 known".
func (r *Run) describe(t tally) string {
	var parts []string
	if t.Errors > 0 {
		parts = append(parts, plural.Count(t.Errors, r.fresh()+"error"))
	} else if t.Warnings > 0 {
		parts = append(parts, "no "+r.fresh()+"errors")
	}
	if t.Warnings > 0 {
		warnings := plural.Count(t.Warnings, r.fresh()+"warning")
		if t.Softened > 0 {
			warnings += fmt.Sprintf(" (%s softened by gaps in the capture)", plural.Count(t.Softened, "error"))
		}
		parts = append(parts, warnings)
	}
	if len(parts) == 0 {
		parts = append(parts, "no "+r.fresh()+"findings")
	}
	if t.Known > 0 {
		parts = append(parts, fmt.Sprintf("%d known", t.Known))
	}
	return strings.Join(parts, ", ")
}

// describeFailures puts a tally in words: "2 new failures (1 recovered), 1 known".
func (r *Run) describeFailures(t failureTally) string {
	text := plural.Count(t.Failures, r.fresh()+"failure")
	switch {
	case t.Failures == 0:
		text = "no " + r.fresh() + "failures"
	case t.Recovered == t.Failures:
		text += " (recovered)"
	case t.Recovered > 0:
		text += fmt.Sprintf(" (%d recovered)", t.Recovered)
	}
	if t.KnownFailures > 0 {
		text += fmt.Sprintf(", %d known", t.KnownFailures)
	}
	return text
}
