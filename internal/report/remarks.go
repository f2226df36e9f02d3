package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/rules"
)

// What several formats say alike. None of it is escaped yet.

const (
	goneHeading     = "Gone since the baseline"
	unjudgedHeading = "In the baseline, but not judged in this run"
	tooPoorHeading  = "Too poor to judge"
)

func (r *Run) missingEntries() (gone, unjudged []string) {
	if r.Baseline == nil {
		return nil, nil
	}
	for _, entry := range r.Baseline.Gone {
		gone = append(gone, describeEntry(entry))
	}
	for _, entry := range r.Baseline.NotJudged {
		unjudged = append(unjudged, describeEntry(entry.Entry)+" ("+entry.Why+")")
	}
	return gone, unjudged
}

func (r *Run) unreadableInputs() []string {
	var lines []string
	for _, input := range r.Unreadable {
		lines = append(lines, InputName(input.Path)+": "+input.Cause)
	}
	return lines
}

func (r *Run) poorTraces() (lines []string) {
	for _, t := range r.TooPoor() {
		lines = append(lines, r.shortName(t)+": "+t.Incomplete)
	}
	return lines
}

// extent says how much a run has checked, and where.
func (r *Run) extent() string {
	exchanges := 0
	for i := range r.Traces {
		exchanges += r.Traces[i].Exchanges
	}
	extent := plural.Count(len(r.Traces), "trace") + " with " + plural.Count(exchanges, "exchange")
	if folder := r.folder(); folder != "" {
		extent += " in " + folder
	}
	return extent
}

func (r *Run) cleanTraces(n int) string {
	return plural.Count(n, "trace") + " with no " + r.fresh() + "failures or findings"
}

func (r *Run) skippedFiles() string {
	if len(r.Skipped) == 1 {
		return "1 file skipped as no trace: " + r.Skipped[0]
	}
	return fmt.Sprintf("%d files skipped as no traces: %s", len(r.Skipped), r.some(r.Skipped))
}

// recordingTrouble has a line for each trace with capture problems.
func (r *Run) recordingTrouble() []string {
	var lines []string
	for i := range r.Traces {
		t := &r.Traces[i]
		if len(t.CaptureProblems) == 0 {
			continue
		}
		line := fmt.Sprintf("%s, frame %d: %s", r.shortName(t), t.CaptureProblems[0].Frame, t.CaptureProblems[0].Message)
		if more := problemCount(t) - 1; more > 0 {
			line += fmt.Sprintf(" (and %d more)", more)
		}
		lines = append(lines, line)
	}
	return lines
}

// allRemarks says each remark once, with the traces that it is about.
func (r *Run) allRemarks() []string {
	var lines []string
	about := map[string][]string{}
	for i := range r.Traces {
		for _, remark := range remarks(&r.Traces[i]) {
			if about[remark] == nil {
				lines = append(lines, remark)
			}
			about[remark] = append(about[remark], r.shortName(&r.Traces[i]))
		}
	}
	for i, remark := range lines {
		lines[i] = r.some(about[remark]) + ": " + remark
	}
	return lines
}

// describeEntry names an entry of a baseline.
func describeEntry(e baseline.Entry) string {
	return joinSome(", ", string(e.Rule), e.File, e.Cause)
}

// remarks are what a trace has to say besides findings and capture problems.
func remarks(t *Trace) []string {
	notes := slices.Clone(t.Notes)
	if n := t.Omitted.Findings; n > 0 {
		notes = append(notes, fmt.Sprintf("too many findings to keep: %d are left out", n))
	}
	if n := t.Untold.Failures; n > 0 {
		notes = append(notes, fmt.Sprintf("too many failures to keep: %d are left out", n))
	}
	for _, crash := range t.InternalErrors {
		notes = append(notes, "internal error: "+crash)
	}
	return notes
}

func problemCount(t *Trace) int {
	return len(t.CaptureProblems) + t.Omitted.CaptureProblems
}

var basisMarks = map[rules.Basis]string{rules.Assumed: " (assumed)", rules.ModemsWord: " (" + describe.ModemsWord + ")"}

// cardFacts says which card a trace is of, and how much traffic it has.
func cardFacts(t *Trace) []detail {
	var card []string
	if t.Card.ICCID != "" {
		card = append(card, "ICCID "+t.Card.ICCID+basisMarks[t.Card.ICCIDBasis])
	}
	card = append(card, t.Card.Applications...)
	facts := []detail{{"card", cmp.Or(strings.Join(card, ", "), "not identified in this trace")}}
	if t.Card.ATR != "" {
		facts = append(facts, detail{"ATR", t.Card.ATR})
	}
	return append(facts, detail{"traffic", fmt.Sprintf("%s, %s, %s (%s)",
		plural.Count(t.Frames, "frame"), plural.Count(t.Exchanges, "exchange"), plural.Count(t.Resets, "reset"), t.InputFormat)})
}
