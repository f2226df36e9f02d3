package story

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
)

// responseTimes has a timing for each command name.
type responseTimes []timing

type timing struct {
	name           string
	count          int
	total, longest Seconds
	longestFrame   capture.Position
}

func (r *responseTimes) add(s *card.Step) {
	if s.Event.Time.IsZero() || s.End.Before(s.Event.Time) {
		return
	}
	name := s.CommandName()
	i := slices.IndexFunc(*r, func(t timing) bool { return t.name == name })
	if i < 0 {
		i, *r = len(*r), append(*r, timing{name: name})
	}
	t, taken := &(*r)[i], Seconds(s.End.Sub(s.Event.Time))
	t.count++
	t.total += taken
	if taken > t.longest {
		t.longest, t.longestFrame = taken, s.Frame
	}
}

// list puts the slowest first. A command that never took any time was logged
// with too coarse a clock, and is left out.
func (r responseTimes) list() (list []ResponseTime) {
	for _, t := range r {
		if t.longest > 0 {
			list = append(list, ResponseTime{
				t.name, t.count, t.total / Seconds(t.count), t.longest, t.longestFrame,
			})
		}
	}
	slices.SortStableFunc(list, func(a, b ResponseTime) int { return cmp.Compare(b.Longest, a.Longest) })
	return list
}
