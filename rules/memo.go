package rules

import "github.com/tracecheck/tracecheck/internal/card"

const maxMemos = 2 * card.MaxFiles

// memo is the outcome of the everyFCP rules for one FCP. A phone selects the
// same files again and again, and the card state gives an unchanged FCP the
// same address, so those rules run once and are counted after that.
type memo struct {
	judged  []judgement
	raised  []*entry
	repeats int
}

type judgement struct {
	state  *ruleState
	checks int
}

func (r *run) judgeDescription(step *card.Step) {
	if known := r.memos[step.FCP]; known != nil && step.Shown.Identity != card.Differs {
		known.repeats++
		for _, e := range known.raised {
			r.repeat(e, step.Frame)
			r.lead(e)
		}
		return
	}
	before := make([]int, 0, 64)
	for _, state := range r.onDescription {
		before = append(before, state.checks)
	}
	firstRaised := len(r.touched)
	r.apply(r.onDescription)
	if step.File == nil || !step.File.Placed || step.Shown.Identity == card.Differs {
		return
	}
	if len(r.memos) == maxMemos {
		r.flushMemos()
	}
	made := &memo{raised: append([]*entry(nil), r.touched[firstRaised:]...)}
	for i, state := range r.onDescription {
		if checks := state.checks - before[i]; checks > 0 {
			made.judged = append(made.judged, judgement{state, checks})
		}
	}
	r.memos[step.FCP] = made
}

func (r *run) flushMemos() {
	for _, known := range r.memos {
		for _, judged := range known.judged {
			judged.state.checks += judged.checks * known.repeats
		}
	}
	clear(r.memos)
}
