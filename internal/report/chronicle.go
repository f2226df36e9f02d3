package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
)

// What a chronicle holds without --verbose, besides the failures.
const (
	maxEvents = 12
	maxRuns   = 4 // of sessions
)

// chronicle is the story of a trace in frame order: its sessions, and a line for
// each thing that happened in them. None of its text is escaped.
type chronicle struct {
	lines []storyLine
	// leftOut says what is not among the lines, if anything is.
	leftOut string
}

type lineKind int

// The kinds of line, in the order that they take at one frame.
const (
	sessionStart lineKind = iota
	eventLine
	failureLine
	sessionEnd
)

type storyLine struct {
	kind  lineKind
	frame capture.Position
	text  string
}

// chronicle points to each failure by its number among those given.
func (r *Run) chronicle(t *Trace, failures []*failure) (c chronicle) {
	for i, f := range failures {
		c.lines = append(c.lines, storyLine{failureLine, f.Frame, fmt.Sprintf("%s (%s, see above)", failureLabel(i, failures), f.Kind)})
	}
	summary := cmp.Or(t.Sessions, &story.Summary{})
	runs, sessionsLeftOut := r.tellingRuns(summary, maxRuns)
	for i := range runs {
		c.addRun(&runs[i], failures)
	}
	// The end of a session tells of the REFRESH that brought it about.
	entries := slices.DeleteFunc(slices.Clone(t.Story), func(e story.Entry) bool {
		return !r.Verbose && e.Kind == story.Refresh && e.Count == 1 && slices.ContainsFunc(runs, func(run story.Streak) bool {
			return run.First.Cause.Kind == story.RefreshAsked && run.First.Cause.Frame == e.Frame
		})
	})
	events, eventsLeftOut := r.tellingEvents(entries)
	for _, e := range events {
		c.lines = append(c.lines, storyLine{eventLine, e.Frame, eventText(&e)})
		if r.Verbose {
			for _, detail := range e.Details {
				c.lines = append(c.lines, storyLine{eventLine, e.Frame, "- " + detail})
			}
		}
	}
	slices.SortStableFunc(c.lines, func(a, b storyLine) int { return cmp.Or(cmp.Compare(a.frame, b.frame), cmp.Compare(a.kind, b.kind)) })
	c.leftOut = r.leftOut(eventsLeftOut+t.Untold.Others, sessionsLeftOut, summary.OmittedRuns+t.Untold.Others > 0)
	return c
}

func eventText(e *story.Entry) string {
	// A message that says what the log lacks has said enough.
	if e.Outcome == story.Unknown && !strings.Contains(e.Message, "the log") && !strings.Contains(e.Message, "the trace") {
		return e.Message + " (outcome unknown)"
	}
	return e.Message
}

func failureLabel(i int, failures []*failure) string {
	if len(failures) == 1 {
		return "FAILURE"
	}
	return fmt.Sprint("FAILURE ", i+1)
}

func (c *chronicle) addRun(run *story.Streak, failures []*failure) {
	title := fmt.Sprint("session ", run.First.Number)
	if run.Count > 1 {
		title = fmt.Sprintf("sessions %d to %d", run.First.Number, run.First.Number+run.Count-1)
	}
	c.lines = append(c.lines,
		storyLine{sessionStart, run.First.Frame, title + ": " + run.Progress()}, storyLine{sessionEnd, run.LastFrame, endOf(run, failures)})
}

// endOf leaves the cause of a run's end to the failure that tells of it, if one does.
func endOf(run *story.Streak, failures []*failure) string {
	s := run.Telling()
	for i, f := range failures {
		ends := f.Kind == story.Mute && s.Cause.Kind == story.Unanswered || f.Kind == story.Refusal && s.Cause.Kind == story.Refused
		if ends && run.Other == nil && f.Frame <= s.Cause.Frame && s.Cause.Frame <= f.LastFrame {
			return fmt.Sprintf("%s; see %s", run.End(), failureLabel(i, failures))
		}
	}
	end := strings.TrimSuffix(run.Ending(), fmt.Sprint(", frame ", run.LastFrame))
	// The last exchanges are the only lead where the end is unexplained or abrupt.
	if len(s.Last) > 0 && s.Cause.Kind != story.RefreshAsked && s.Cause.Kind != story.Orderly && !run.SavesPower() &&
		(s.ToReset || s.Cause.Kind != story.NoCause || s.Last[len(s.Last)-1].SW == "") {
		end += "; last: " + joinAll(s.Last)
	}
	return end
}

// newsworthy orders the kinds of good event by which are kept if some must go.
var newsworthy = []story.Kind{
	story.Profile, story.Identity, story.Registration, story.OTA, story.DataChannel, story.Refresh,
	story.PIN, story.Authentication, story.Content, story.Toolkit,
}

// tellingEvents takes one of each kind in turn, so that none crowds out the others.
func (r *Run) tellingEvents(entries []story.Entry) (events []story.Entry, leftOut int) {
	type candidate struct {
		story.Entry
		turn int
	}
	var candidates []candidate
	turns := map[story.Kind]int{}
	for _, e := range entries {
		if !e.Failure() {
			candidates = append(candidates, candidate{e, turns[e.Kind]})
			turns[e.Kind]++
		}
	}
	shown := r.shown(len(candidates), maxEvents)
	if shown < len(candidates) {
		slices.SortStableFunc(candidates, func(a, b candidate) int {
			return cmp.Or(a.turn-b.turn, slices.Index(newsworthy, a.Kind)-slices.Index(newsworthy, b.Kind))
		})
	}
	for _, c := range candidates[:shown] {
		events = append(events, c.Entry)
	}
	return events, len(candidates) - shown
}

func (r *Run) leftOut(events, sessions int, lost bool) string {
	what := plural.Count(events, "more event") + " and " + plural.Count(sessions, "more session")
	switch {
	case events+sessions == 0:
		return ""
	case events == 0:
		what = plural.Count(sessions, "more session")
	case sessions == 0:
		what = plural.Count(events, "more event")
	}
	if lost {
		return "... and " + what + "; too many to keep all"
	}
	return "... and " + what + " (--verbose lists all)"
}
