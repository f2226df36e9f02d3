package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// fault is a finding, folded over the traces that share it.
type fault struct {
	*rules.Finding          // as the first of the traces has it
	traces         []*Trace // never empty
	known          bool
	reason         string // from the baseline
	// effect is the failure that the finding is part of, in the first of the traces.
	effect *story.Entry
}

// faults folds the findings of traces: new before known, then those that had
// an effect, then worst first.
func (r *Run) faults(traces []Trace) []*fault {
	type identity struct {
		baseline.Key
		severity rules.Severity
	}
	var faults []*fault
	seen := map[identity]*fault{}
	for t := range traces {
		trace := &traces[t]
		for i := range trace.Findings {
			finding := &trace.Findings[i]
			id := identity{baseline.KeyOf(finding), finding.Severity}
			if seen[id] == nil {
				seen[id] = &fault{Finding: finding}
				seen[id].reason, seen[id].known = r.Known(finding)
				faults = append(faults, seen[id])
			}
			f := seen[id]
			f.traces = append(f.traces, trace)
			if f.effect == nil {
				if f.effect = effectOf(finding, trace); f.effect != nil {
					f.Finding, f.traces[0], f.traces[len(f.traces)-1] = finding, trace, f.traces[0]
				}
			}
		}
	}
	slices.SortStableFunc(faults, func(a, b *fault) int { return cmp.Compare(a.rank(), b.rank()) })
	return faults
}

func (f *fault) rank() int {
	rank := 0
	if f.Severity != rules.Error {
		rank++
	}
	if f.effect == nil {
		rank += 2
	}
	if f.known {
		rank += 4
	}
	return rank
}

// effectOf returns the failure that a finding is part of: one told of the same
// exchange, or the refusal of its file. A failure's span would not do, since its
// repeats may have hours of other traffic between them.
func effectOf(f *rules.Finding, t *Trace) *story.Entry {
	at := func(frame capture.Position) bool { return frame == f.Frame || slices.Contains(f.Repeats, frame) }
	for i := range t.Story {
		e := &t.Story[i]
		if !e.Failure() {
			continue
		}
		sameExchange := at(e.LastFrame) || e.Kind != story.ResetLoop && (at(e.Frame) || slices.ContainsFunc(e.Frames, at))
		if sameExchange || e.Kind == story.Refusal && f.File != "" && namesFile(e.Message, f.File) {
			return e
		}
	}
	return nil
}

// namesFile is false for a directory that is only on the path of the file named.
func namesFile(text, file string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" ,;:()", r) })
	return slices.ContainsFunc(words, func(word string) bool { return path.Base(word) == path.Base(file) })
}

// detail is a labelled line about a finding. Its text is not escaped.
type detail struct{ label, text string }

// details is what the formats for people say about a finding after its message.
func details(f *rules.Finding, where string) []detail {
	lines := []detail{{"where", inFile(f, where)}, {"expected", f.Expected}, {"observed", f.Observed}}
	for _, e := range f.Evidence {
		lines = append(lines, detail{"evidence", fmt.Sprintf("frame %d: %s", e.Frame, e.Note)})
	}
	lines = append(lines, detail{"caveat", f.Caveat})
	return slices.DeleteFunc(lines, func(d detail) bool { return d.text == "" })
}

func inOneLine(message string, lines []detail) string {
	for _, d := range lines {
		message += "; " + d.label + ": " + d.text
	}
	return message
}

func inFile(f *rules.Finding, where string) string {
	if f.File == "" {
		return where
	}
	return f.File + ", " + where
}

// frames says where and how often a finding occurs in its trace.
func frames(f *rules.Finding) string {
	return someFrames(append([]capture.Position{f.Frame}, f.Repeats...), f.Count)
}

// someFrames names the first few of the frames at which count things happened.
func someFrames(known []capture.Position, count int) string {
	var listed []string
	for _, frame := range known[:min(len(known), maxNamed, max(count, 1))] {
		listed = append(listed, fmt.Sprint(frame))
	}
	text := "frame " + listed[0]
	if len(listed) > 1 {
		text = "frames " + strings.Join(listed, ", ")
	}
	if rest := count - len(listed); rest > 0 {
		return fmt.Sprintf("%s and %d more", text, rest)
	}
	return text
}

func (f *fault) where(name namer) string { return name.place(frames(f.Finding), f.traces) }

// blame names the party and the rules.
func blame(f *rules.Finding) string {
	text := fmt.Sprintf("%s, broken by the %s", f.Rule, f.Party)
	if len(f.Also) == 0 {
		return text
	}
	return fmt.Sprintf("%s (also %s)", text, joinIDs(f.Also))
}

func joinIDs(ids []rules.ID) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = string(id)
	}
	return strings.Join(names, ", ")
}
