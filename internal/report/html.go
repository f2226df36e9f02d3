package report

import (
	"bufio"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/report/html"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// maxHTMLRuns keeps the list of sessions from burying the timeline.
const maxHTMLRuns = 30

// HTML writes the report as one page. Each trace must have been watched by an html.Recorder, and finished.
func HTML(out *bufio.Writer, run *Run) error {
	coverage := CoverageOf(run.Traces)
	gone, unjudged := run.missingEntries()
	page := html.Page{
		Title: plural.Count(len(run.Traces), "trace"), Version: run.Version,
		Answers: run.htmlAnswers(),
		Lists: []html.List{
			{Heading: "Unreadable", Items: run.unreadableInputs()}, {Heading: "Skipped as no traces", Items: run.Skipped},
			{Heading: goneHeading, Items: gone}, {Heading: unjudgedHeading, Items: unjudged},
		},
	}
	if run.oneInput() {
		page.Title = InputName(run.Traces[0].Path)
	}
	name := run.namer()
	for _, t := range run.troubledFirst() {
		recorder, found := t.Observer[*html.Recorder]()
		if !found {
			return fmt.Errorf("internal error: no timeline was kept of %s", t.Name())
		}
		listed := html.Listed{Name: t.Name(), Answers: run.only(t).htmlAnswers(), Trace: func() *html.Trace { return run.htmlTrace(t, recorder) }}
		if name != nil {
			listed.Name = name(t)
		}
		page.Traces = append(page.Traces, listed)
	}
	var verdicts []rules.Verdict
	for _, clause := range coverage.Clauses {
		page.Clauses, verdicts = append(page.Clauses, htmlClause(clause)), append(verdicts, clause.Verdicts...)
	}
	page.Counts = htmlCounts(verdicts)
	return html.Write(out, &page)
}

func (r *Run) htmlAnswers() (answers []html.Answer) {
	for _, a := range r.answers(r.faults(r.Traces)) {
		answers = append(answers, html.Answer{Question: a.label, Word: a.word, Text: a.text, More: a.more, Tone: string(a.tone)})
	}
	return answers
}

// only returns the run as if it had no other input.
func (r *Run) only(t *Trace) *Run {
	alone := *r
	alone.Traces, alone.Unreadable, alone.Skipped = []Trace{*t}, nil, nil
	return &alone
}

func (t *Trace) htmlCourse() html.Course {
	course := html.Course{Result: &t.Result, Story: t.Story}
	if t.Sessions != nil {
		course.Sessions = t.Sessions.Unfolded()
	}
	return course
}

func (r *Run) htmlTrace(t *Trace, recorder *html.Recorder) *html.Trace {
	alone := r.only(t)
	trace := &html.Trace{
		Result: &t.Result, Story: t.Story, Untold: t.Untold, Failures: alone.htmlFailures(),
		Facts: htmlFacts(cardFacts(t)), Notes: remarks(t), Recorder: recorder,
	}
	alone.addFindings(trace)
	if summary := t.Sessions; summary != nil {
		r.addSessions(trace, summary)
	}
	return trace
}

// htmlFailures takes a run of one trace.
func (r *Run) htmlFailures() (failures []html.Failure) {
	entries := r.Traces[0].Story
	for _, f := range r.failures(r.Traces) {
		index := slices.IndexFunc(entries, func(e story.Entry) bool { return e.Kind == f.Kind && e.Cause == f.Cause && e.Failure() })
		// The page says where by links of its own.
		failures = append(failures, html.Failure{Entry: *f.Entry, Index: index, Facts: htmlFacts(f.details(r.namer())[1:])})
	}
	return failures
}

// addFindings takes a run of one trace, and puts first the findings that had an effect.
func (r *Run) addFindings(trace *html.Trace) {
	effects := map[*rules.Finding]*story.Entry{}
	for _, f := range r.faults(r.Traces) {
		effects[f.Finding] = f.effect
	}
	var others []int
	for i := range trace.Findings {
		f := &trace.Findings[i]
		facts := r.htmlRemarks(f)
		if effect := effects[f]; effect != nil {
			trace.Order, facts = append(trace.Order, i), slices.Insert(facts, 0, html.Fact{Label: "effect", Text: effect.Message})
		} else {
			others = append(others, i)
		}
		trace.Remarks = append(trace.Remarks, facts)
	}
	trace.Order = append(trace.Order, others...)
}

// htmlRemarks quote the requirement, since the reader may not have tracecheck to look it up.
func (r *Run) htmlRemarks(f *rules.Finding) []html.Fact {
	requirement := catalogue()[f.Rule]
	lines := []detail{{"caveat", f.Caveat}, {"rule", blame(f)}, {"requires", requirement.Title + " (" + requirement.Source + ")"}}
	if reason, known := r.Known(f); known {
		lines = append(lines, detail{"baseline", "known"}, detail{"reason", oneLine(reason)})
	}
	return htmlFacts(lines)
}

func htmlFacts(lines []detail) (facts []html.Fact) {
	previous := ""
	for _, d := range lines {
		if d.text != "" {
			fact := html.Fact{Text: d.text}
			if d.label != previous {
				fact.Label, previous = d.label, d.label
			}
			facts = append(facts, fact)
		}
	}
	return facts
}

func (r *Run) addSessions(trace *html.Trace, summary *story.Summary) {
	runs, leftOut := r.tellingRuns(summary, maxHTMLRuns)
	for i := range runs {
		trace.Runs = append(trace.Runs, html.ListedStreak{Streak: &runs[i], Members: summary.Members(&runs[i])})
	}
	trace.SessionsLeftOut, trace.ResponseTimes = leftOut, summary.ResponseTimes
}

func htmlClause(clause Clause) html.Clause {
	c := html.Clause{Name: clause.Name, Subject: clause.Subject, Share: clause.Counts.share(), Counts: htmlCounts(clause.Verdicts)}
	for _, verdict := range clause.Verdicts {
		label := c.Counts[slices.IndexFunc(c.Counts, func(n html.Count) bool { return n.Outcome == verdict.Outcome })].Label
		c.Requirements = append(c.Requirements, html.Requirement{Verdict: verdict, Label: label, Title: catalogue()[verdict.Rule].Title})
	}
	return c
}

func htmlCounts(verdicts []rules.Verdict) []html.Count {
	counts := make([]html.Count, len(outcomeLabels))
	for i, column := range outcomeLabels {
		counts[i] = html.Count{Outcome: column.outcome, Label: column.label}
		for _, verdict := range verdicts {
			if verdict.Outcome == column.outcome {
				counts[i].N++
			}
		}
	}
	return counts
}
