package report

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/tracecheck/tracecheck/internal/report/html"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// packedVerdicts has two varints for each verdict: its number in distinctVerdicts, and its checks.
type packedVerdicts []byte

// distinctVerdicts has each verdict once, without its checks: traces give much the same ones.
var distinctVerdicts = struct {
	sync.Mutex
	all     []rules.Verdict
	numbers map[rules.Verdict]int
}{numbers: map[rules.Verdict]int{}}

func pack(verdicts []rules.Verdict) (packed packedVerdicts) {
	distinct := &distinctVerdicts
	distinct.Lock()
	defer distinct.Unlock()
	for _, verdict := range verdicts {
		checks := verdict.Checks
		verdict.Checks = 0
		number, known := distinct.numbers[verdict]
		if !known {
			number = len(distinct.all)
			distinct.all, distinct.numbers[verdict] = append(distinct.all, verdict), number
		}
		packed = binary.AppendUvarint(binary.AppendUvarint(packed, uint64(number)), uint64(checks))
	}
	return slices.Clone(packed)
}

func (p packedVerdicts) each(yield func(rules.Verdict) bool) {
	distinctVerdicts.Lock()
	all := distinctVerdicts.all // which only grows
	distinctVerdicts.Unlock()
	next := func() int {
		value, size := binary.Uvarint(p)
		p = p[size:]
		return int(value)
	}
	for len(p) > 0 {
		verdict := all[next()]
		if verdict.Checks = next(); !yield(verdict) {
			return
		}
	}
}

// finisher is an observer that can let go of the card once the trace has ended.
type finisher interface{ Finish() }

// Finish takes the story from its tracker and keeps only what a report needs, so
// that a run can hold thousands of traces. It empties Result.Verdicts; use EachVerdict.
func (t *Trace) Finish() {
	var kept []rules.Observer
	for _, observer := range t.Observers {
		switch o := observer.(type) {
		case *story.Tracker:
			t.Story, t.Untold, t.Sessions = slices.Clone(o.Story()), o.Omitted(), new(o.Summary())
			continue
		case finisher:
			o.Finish()
		}
		kept = append(kept, observer)
	}
	if recorder, found := t.Observer[*html.Recorder](); found {
		recorder.Draw(t.htmlCourse())
	}
	t.Observers, t.packed, t.Verdicts = kept, pack(t.Verdicts), nil
}

// EachVerdict yields the verdicts in catalogue order, before or after Finish.
func (t *Trace) EachVerdict(yield func(rules.Verdict) bool) {
	slices.Values(t.Verdicts)(yield)
	t.packed.each(yield)
}
