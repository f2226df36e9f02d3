package report

import (
	"bufio"
	"encoding/json"

	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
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
	Sessions *story.Summary `json:"sessions,omitempty"`
}

type jsonFinding struct {
	rules.Finding
	Baseline baselineState `json:"baseline,omitempty"`
	Reason   string        `json:"reason,omitempty"`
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
	Result conclusion `json:"result"`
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
		Summary:    jsonSummary{run.conclusion(), tallyOf(run.faults(run.Traces)), countsOf(run.Traces)},
	}
	for i := range run.Traces {
		doc.Traces = append(doc.Traces, newJSONTrace(run, &run.Traces[i]))
	}
	if run.Baseline != nil {
		doc.Baseline = &jsonBaseline{run.Baseline.Path, run.Baseline.Missing}
	}
	if run.Coverage || len(run.Traces) > 1 {
		doc.Coverage = new(CoverageOf(run.Traces))
	}
	return writeJSON(out, doc)
}

func newJSONTrace(run *Run, t *Trace) jsonTrace {
	trace := jsonTrace{Result: t.Result, Findings: []jsonFinding{}, Sessions: sessionsOf(t)}
	trace.Verdicts = orEmpty(trace.Verdicts)
	trace.CaptureProblems = orEmpty(trace.CaptureProblems)
	for _, f := range t.Findings {
		f.Also, f.Evidence = orEmpty(f.Also), orEmpty(f.Evidence)
		finding := jsonFinding{Finding: f}
		if reason, known := run.Known(&f); known {
			finding.Baseline, finding.Reason = stateKnown, reason
		} else if run.Baseline != nil {
			finding.Baseline = stateNew
		}
		trace.Findings = append(trace.Findings, finding)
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

func writeJSON[T any](out *bufio.Writer, doc T) error {
	encoder := json.NewEncoder(console.JSONWriter(out))
	encoder.SetIndent("", "  ")
	return encoder.Encode(doc)
}
