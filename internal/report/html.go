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

// HTML writes the report as one page. Each trace must have been watched by an html.Recorder.
func HTML(out *bufio.Writer, run *Run) error {
	coverage := CoverageOf(run.Traces)
	gone, unjudged := run.missingEntries()
	page := html.Page{
		Title: plural.Count(len(run.Traces), "trace"), Version: run.Version,
		Conclusion: string(run.conclusion()), Summary: run.summary(run.faults(run.Traces), coverage.Counts),
		Lists: []html.List{
			{Heading: "Unreadable", Items: run.unreadableInputs()}, {Heading: "Skipped as no traces", Items: run.Skipped},
			{Heading: goneHeading, Items: gone}, {Heading: unjudgedHeading, Items: unjudged},
		},
	}
	if run.oneInput() {
		page.Title = InputName(run.Traces[0].Path)
	}
	for i := range run.Traces {
		trace, err := run.htmlTrace(i)
		if err != nil {
			return err
		}
		page.Traces = append(page.Traces, trace)
	}
	var verdicts []rules.Verdict
	for _, clause := range coverage.Clauses {
		page.Clauses, verdicts = append(page.Clauses, htmlClause(clause)), append(verdicts, clause.Verdicts...)
	}
	page.Counts = htmlCounts(verdicts)
	return html.Write(out, &page)
}

func (r *Run) htmlTrace(i int) (html.Trace, error) {
	t := &r.Traces[i]
	recorder, found := ObserverOf[*html.Recorder](t)
	if !found {
		return html.Trace{}, fmt.Errorf("internal error: no timeline was kept of %s", t.Name())
	}
	trace := html.Trace{
		Result: &t.Result, Name: t.Name(), Tally: r.describe(tallyOf(r.faults(r.Traces[i : i+1]))),
		Facts: htmlFacts(cardFacts(t)), Notes: remarks(t), Recorder: recorder,
	}
	for i := range t.Findings {
		trace.Remarks = append(trace.Remarks, r.htmlRemarks(&t.Findings[i]))
	}
	if summary := sessionsOf(t); summary != nil {
		r.addSessions(&trace, summary)
	}
	return trace, nil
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
	for _, d := range lines {
		if d.text != "" {
			facts = append(facts, html.Fact{Label: d.label, Text: d.text})
		}
	}
	return facts
}

func (r *Run) addSessions(trace *html.Trace, summary *story.Summary) {
	runs, leftOut := r.tellingRuns(summary, maxHTMLRuns)
	for i := range runs {
		trace.Runs = append(trace.Runs, html.ListedStreak{Streak: &runs[i], Members: summary.Members(&runs[i])})
	}
	trace.Sessions, trace.SessionsLeftOut, trace.ResponseTimes = summary.Unfolded(), leftOut, summary.ResponseTimes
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
