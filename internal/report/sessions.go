package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// maxRuns is how many runs of sessions the text report shows without --verbose.
const maxRuns = 5

// sessionsOf is nil if the trace was not watched for its sessions.
func sessionsOf(t *Trace) *story.Summary {
	tracker, found := ObserverOf[*story.Tracker](t)
	if !found {
		return nil
	}
	summary := tracker.Summary()
	return &summary
}

// tellingRuns keeps the order, but if some runs must go, loops and causes stay.
func (r *Run) tellingRuns(s *story.Summary, limit int) (runs []story.Streak, leftOut int) {
	interest := func(run story.Streak) (points int) {
		if run.Loop {
			points += 2
		}
		if run.Telling().Cause.Troubled() {
			points++
		}
		return points
	}
	runs = slices.Clone(s.Runs)
	slices.SortStableFunc(runs, func(a, b story.Streak) int { return interest(b) - interest(a) })
	runs, leftOut = runs[:r.shown(len(runs), limit)], s.Count
	slices.SortFunc(runs, func(a, b story.Streak) int { return a.First.Number - b.First.Number })
	for i := range runs {
		leftOut -= runs[i].Count
	}
	return runs, leftOut
}

// runDetails is what follows a run's title.
func runDetails(run *story.Streak) []detail {
	lines := []detail{{"ran", run.Progress()}, {"end", run.Ending()}}
	if s := run.Telling(); len(s.Last) > 0 && (s.ToReset || s.Cause.Kind != story.NoCause || s.Last[len(s.Last)-1].SW == "") {
		lines = append(lines, detail{"last", joinAll(s.Last)})
	}
	return lines
}

func joinAll[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, "; ")
}

func (r *Run) slowest(s *story.Summary) []story.ResponseTime {
	return s.ResponseTimes[:r.shown(len(s.ResponseTimes), maxNamed)]
}

func (r *Run) sessionsLeftOut(s *story.Summary, n int) string {
	if r.Verbose || s.OmittedRuns > 0 {
		return fmt.Sprintf("... and %s; too many to keep all", plural.Count(n, "more session"))
	}
	return fmt.Sprintf("... and %s (--verbose lists all)", plural.Count(n, "more session"))
}

func (r *textReport) sessions(t *Trace) {
	summary := sessionsOf(t)
	if summary == nil || summary.Count == 0 {
		return
	}
	r.gap()
	runs, leftOut := r.run.tellingRuns(summary, maxRuns)
	for i := range runs {
		r.hang("", console.Normal, runs[i].Title(), console.Bold)
		r.fields(runDetails(&runs[i]))
	}
	if leftOut > 0 {
		r.item(r.run.sessionsLeftOut(summary, leftOut))
	}
	if slowest := r.run.slowest(summary); len(slowest) > 0 {
		r.heading("Response times, slowest first")
		for _, time := range slowest {
			r.item(time.String())
		}
	}
}

// resetLoops has a line for the first loop of each trace, for a report on a set.
func (r *Run) resetLoops() (lines []string) {
	for i := range r.Traces {
		summary := sessionsOf(&r.Traces[i])
		if summary == nil {
			continue
		}
		if at := slices.IndexFunc(summary.Runs, func(run story.Streak) bool { return run.Loop }); at >= 0 {
			loop := &summary.Runs[at]
			lines = append(lines, fmt.Sprintf("%s: %d resets from frame %d on; %s",
				r.shortName(&r.Traces[i]), loop.Resets, loop.First.Frame, loop.Telling().Cause.Text))
		}
	}
	return lines
}

func (m markdownReport) sessions() {
	if !m.run.oneInput() && !m.run.Verbose {
		m.bullets("Reset loops", m.run.resetLoops())
		return
	}
	for i := range m.run.Traces {
		if summary := sessionsOf(&m.run.Traces[i]); summary != nil && summary.Count > 0 {
			m.heading("Sessions of " + markdownText(m.run.Traces[i].Name()))
			m.sessionRuns(summary)
		}
	}
}

func (m markdownReport) sessionRuns(summary *story.Summary) {
	runs, leftOut := m.run.tellingRuns(summary, maxListed)
	for i := range runs {
		fmt.Fprintf(m.out, "- **%s**\n", runs[i].Title())
		for _, d := range runDetails(&runs[i]) {
			fmt.Fprintf(m.out, "  - %s: %s\n", d.label, markdownText(d.text))
		}
	}
	if leftOut > 0 {
		fmt.Fprintf(m.out, "\n%s\n", m.run.sessionsLeftOut(summary, leftOut))
	}
	if slowest := m.run.slowest(summary); len(slowest) > 0 {
		fmt.Fprintf(m.out, "\nResponse times, slowest first: %s.\n", joinAll(slowest))
	}
}
