package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/rules"
)

// fault is a finding, folded over the traces that share it.
type fault struct {
	*rules.Finding          // as the first of the traces has it
	traces         []*Trace // never empty
	known          bool
	reason         string // from the baseline
}

// faults folds the findings of traces: new before known, then worst first.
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
			seen[id].traces = append(seen[id].traces, trace)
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
	if f.known {
		rank += 2
	}
	return rank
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

func inFile(f *rules.Finding, where string) string {
	if f.File == "" {
		return where
	}
	return f.File + ", " + where
}

// frames says where and how often a finding occurs in its trace.
func frames(f *rules.Finding) string {
	first := fmt.Sprintf("frame %d", f.Frame)
	if f.Count <= 1 {
		return first
	}
	listed := []string{fmt.Sprint(f.Frame)}
	for _, frame := range f.Repeats[:min(len(f.Repeats), maxNamed-1)] {
		listed = append(listed, fmt.Sprint(frame))
	}
	if len(listed) > 1 {
		first = "frames " + strings.Join(listed, ", ")
	}
	if rest := f.Count - len(listed); rest > 0 {
		return fmt.Sprintf("%s and %d more", first, rest)
	}
	return first
}

// where names the frames and, in a report on several traces, the traces.
func (f *fault) where(name namer) string {
	if name == nil {
		return frames(f.Finding)
	}
	where := frames(f.Finding) + " of " + name(f.traces[0])
	switch others := len(f.traces) - 1; others {
	case 0:
		return where
	case 1:
		return where + "; also in " + name(f.traces[1])
	default:
		return fmt.Sprintf("%s; also in %d other traces", where, others)
	}
}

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
