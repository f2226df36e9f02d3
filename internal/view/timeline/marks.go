package timeline

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/rules"
)

// Identity tells a finding from the others of its slot.
type Identity struct {
	rule        rules.ID
	file, cause string
}

// IdentityOf is the same for a finding as it is raised and as it is finally reported.
func IdentityOf(f *rules.Finding) Identity { return Identity{f.Rule, f.File, f.Cause} }

// Mark is an occurrence of a finding.
type Mark struct {
	Frame   capture.Position
	Finding int // its index in the result
}

// Marks puts the findings of a finished check back beside their events. A
// finding may be raised long after its frame, or be softened at the end.
type Marks struct {
	pending []Mark // by frame
	// unlisted has the last listed occurrence of each finding that has more.
	unlisted map[Identity]Mark
}

// NewMarks takes the findings of a result.
func NewMarks(findings []rules.Finding) *Marks {
	m := &Marks{unlisted: map[Identity]Mark{}}
	for i := range findings {
		f := &findings[i]
		for _, frame := range append([]capture.Position{f.Frame}, f.Repeats...) {
			m.pending = append(m.pending, Mark{frame, i})
		}
		if f.Count > 1+len(f.Repeats) {
			m.unlisted[IdentityOf(f)] = m.pending[len(m.pending)-1]
		}
	}
	slices.SortStableFunc(m.pending, func(a, b Mark) int { return cmp.Compare(a.Frame, b.Frame) })
	return m
}

// Before takes out the listed occurrences that come before a frame.
func (m *Marks) Before(frame capture.Position) []Mark {
	n := 0
	for n < len(m.pending) && m.pending[n].Frame < frame {
		n++
	}
	taken := m.pending[:n]
	m.pending = m.pending[n:]
	return taken
}

// Further returns the mark for a finding that was raised at a frame, if that is
// one of the occurrences which the result only counts.
func (m *Marks) Further(raised Identity, frame capture.Position) (Mark, bool) {
	last, found := m.unlisted[raised]
	return Mark{frame, last.Finding}, found && frame > last.Frame
}

// Carrier hands the findings of transport events, which get no entry of their
// own, on to the event that follows them. The zero value is ready.
type Carrier struct{ carried []*rules.Finding }

// Pass returns the findings for an event, or false if it is a transport event.
func (c *Carrier) Pass(event *decode.Event, raised []*rules.Finding) (all []*rules.Finding, shown bool) {
	for _, finding := range raised {
		if !slices.Contains(c.carried, finding) {
			c.carried = append(c.carried, finding)
		}
	}
	if event.Kind == decode.TransportEvent {
		return nil, false
	}
	all, c.carried = c.carried, c.carried[:0]
	return all, true
}
