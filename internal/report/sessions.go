package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/story"
)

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

func joinAll[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, "; ")
}

func (r *Run) slowest(t *Trace) []story.ResponseTime {
	times := cmp.Or(t.Sessions, &story.Summary{}).ResponseTimes
	return times[:r.shown(len(times), maxNamed)]
}
