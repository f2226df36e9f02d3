package story

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// responseTimes is indexed by decode.Command.
type responseTimes []timing

type timing struct {
	count          int
	total, longest Seconds
	longestFrame   capture.Position
}

func (r *responseTimes) add(s *card.Step) {
	if s.Event.Time.IsZero() || s.End.Before(s.Event.Time) {
		return
	}
	if missing := int(s.Command) + 1 - len(*r); missing > 0 {
		*r = append(*r, make([]timing, missing)...)
	}
	t, taken := &(*r)[s.Command], between(s.Event.Time, s.End)
	t.count++
	t.total += taken
	if taken > t.longest {
		t.longest, t.longestFrame = taken, s.Frame
	}
}

// list puts the slowest first. A command that never took any time was logged
// with too coarse a clock, and is left out.
func (r responseTimes) list() (list []ResponseTime) {
	for command, t := range r {
		if t.longest > 0 {
			list = append(list, ResponseTime{
				decode.Command(command).String(), t.count, t.total / Seconds(t.count), t.longest, t.longestFrame,
			})
		}
	}
	slices.SortStableFunc(list, func(a, b ResponseTime) int { return cmp.Compare(b.Longest, a.Longest) })
	return list
}
