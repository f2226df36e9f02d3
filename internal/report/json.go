package report

import (
	"bufio"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// jsonSchema changes only if a name goes or changes its meaning.
const jsonSchema = 1

type jsonReport struct {
	Schema     int           `json:"schema"`
	Traces     []jsonTrace   `json:"traces"`
	Unreadable []Unreadable  `json:"unreadable"`
	Skipped    []string      `json:"skipped"`
	Baseline   *jsonBaseline `json:"baseline,omitempty"`
	Coverage   *Coverage     `json:"coverage,omitempty"`
	Summary    jsonSummary   `json:"summary"`
}

type jsonTrace struct {
	rules.Result
	Findings []jsonFinding  `json:"findings"`
	Story    []jsonEntry    `json:"story"`
	Untold   story.Omitted  `json:"story_omitted,omitzero"`
	Sessions *story.Summary `json:"sessions,omitempty"`
}

type jsonFinding struct {
	rules.Finding
	// FailureFrame is the frame of the story's failure that the finding is part of.
	FailureFrame capture.Position `json:"failure_frame,omitempty"`
	jsonStanding
}

type jsonEntry struct {
	story.Entry
	jsonStanding
}

// jsonStanding is empty in a run without a baseline.
type jsonStanding struct {
	Baseline baselineState `json:"baseline,omitempty"`
	Reason   string        `json:"reason,omitempty"`
}

func standingOf(run *Run, f *rules.Finding) jsonStanding {
	if reason, known := run.Known(f); known {
		return jsonStanding{stateKnown, reason}
	}
	if run.Baseline != nil {
		return jsonStanding{Baseline: stateNew}
	}
	return jsonStanding{}
}

type baselineState string

const (
	stateNew   baselineState = "new"
	stateKnown baselineState = "known"
)

type jsonBaseline struct {
	Path string `json:"path"`
	baseline.Missing
}

type jsonSummary struct {
	Result      conclusion    `json:"result"`
	Operation   story.Outcome `json:"operation"`
	Conformance conclusion    `json:"conformance"`
	failureTally
	tally
	Rules Counts `json:"rules"`
}

// JSON writes the report for programs.
func JSON(out *bufio.Writer, run *Run) error {
	doc := jsonReport{
		Schema:     jsonSchema,
		Traces:     []jsonTrace{},
		Unreadable: orEmpty(run.Unreadable),
		Skipped:    orEmpty(run.Skipped),
		Summary: jsonSummary{
			run.conclusion(), run.operation(), run.conformance(),
			failureTallyOf(run.failures(run.Traces)), tallyOf(run.faults(run.Traces)), countsOf(run.Traces),
		},
	}
	if run.Baseline != nil {
		doc.Baseline = &jsonBaseline{run.Baseline.Path, run.Baseline.Missing}
	}
	if run.Coverage || len(run.Traces) > 1 {
		doc.Coverage = new(CoverageOf(run.Traces))
	}
	return writeJSONWithList(out, doc, "traces", 1, func(yield func(jsonTrace) bool) {
		for i := range run.Traces {
			if !yield(newJSONTrace(run, &run.Traces[i])) {
				return
			}
		}
	})
}

func newJSONTrace(run *Run, t *Trace) jsonTrace {
	trace := jsonTrace{Result: t.Result, Findings: []jsonFinding{}, Story: []jsonEntry{}, Untold: t.Untold, Sessions: t.Sessions}
	trace.Verdicts = orEmpty(slices.Collect(t.EachVerdict))
	trace.CaptureProblems = orEmpty(trace.CaptureProblems)
	for _, f := range t.Findings {
		f.Also, f.Evidence = orEmpty(f.Also), orEmpty(f.Evidence)
		finding := jsonFinding{Finding: f, jsonStanding: standingOf(run, &f)}
		if effect := effectOf(&f, t); effect != nil {
			finding.FailureFrame = effect.Frame
		}
		trace.Findings = append(trace.Findings, finding)
	}
	for _, e := range t.Story {
		e.Details, e.Frames = orEmpty(e.Details), orEmpty(e.Frames)
		entry := jsonEntry{Entry: e}
		if e.Failure() {
			entry.jsonStanding = standingOf(run, baseline.FindingOf(&e))
		}
		trace.Story = append(trace.Story, entry)
	}
	return trace
}

// orEmpty keeps an array from being written as null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
