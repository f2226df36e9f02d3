package rules

import (
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const maxFCPOutcomes = 2 * card.MaxFiles

// fcpOutcome is the outcome of the EveryFCP rules for one FCP. A phone selects the
// same files again and again, and the card state gives an unchanged FCP the
// same address, so those rules run once and are counted after that.
type fcpOutcome struct {
	judged  []judgement
	raised  []*entry
	repeats int
}

type judgement struct {
	state  *rule.Running
	checks int
}

func (r *run) judgeDescription(step *card.Step) {
	if known := r.fcpOutcomes[step.FCP]; known != nil && step.Shown.Identity != card.Differs {
		known.repeats++
		r.check.Verdicts += len(known.judged)
		for _, e := range known.raised {
			r.repeat(e, step.Frame)
			r.lead(e)
		}
		return
	}
	r.judgeNewDescription(step)
}

func (r *run) judgeNewDescription(step *card.Step) {
	before := make([]int, 0, 128)
	for _, state := range r.onDescription {
		before = append(before, state.Checks)
	}
	firstRaised, doubted, verdicts := len(r.touched), r.doubted, r.check.Verdicts
	r.apply(r.onDescription)
	// A doubted outcome is not kept, since the next occurrence may be a clean one.
	if r.doubted != doubted || step.File == nil || !step.File.Placed || step.Shown.Identity == card.Differs {
		return
	}
	made := &fcpOutcome{raised: append([]*entry(nil), r.touched[firstRaised:]...), judged: make([]judgement, 0, r.check.Verdicts-verdicts)}
	for i, state := range r.onDescription {
		if checks := state.Checks - before[i]; checks > 0 {
			made.judged = append(made.judged, judgement{state, checks})
		}
	}
	if len(r.fcpOutcomes) == maxFCPOutcomes {
		r.flushFCPOutcomes()
	}
	r.fcpOutcomes[step.FCP] = made
}

func (r *run) flushFCPOutcomes() {
	for _, known := range r.fcpOutcomes {
		for _, judged := range known.judged {
			judged.state.Checks += judged.checks * known.repeats
		}
	}
	clear(r.fcpOutcomes)
}
