package rules

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// applicability decides by the declaration with what the trace has proved.
func (r *run) applicability(id ID) (applies bool, reason string) {
	requirement, catalogued := spec.RequirementByID(string(id))
	if !catalogued {
		return true, ""
	}
	if r.exempts(id) {
		return false, notAUICC
	}
	declared, options := r.settings.card, r.card.Proven.Implied(spec.Undeclared)
	for option := range spec.OptionCount {
		if _, proven := options.Get(option); !proven {
			if supported, known := declared.Options.Get(option); known {
				options.Set(option, supported)
			}
		}
	}
	return requirement.Applies(declared.Release, options)
}

// counts reports whether a finding may stand under an id. One that binds the
// card as declared does so even if the fault itself proves another option.
func (r *run) counts(id ID) bool {
	if !r.settings.filter.judges(id) || r.exempts(id) {
		return false
	}
	if applies, _ := r.applicability(id); applies {
		return true
	}
	requirement, _ := spec.RequirementByID(string(id))
	applies, _ := requirement.Applies(r.settings.card.Release, r.settings.card.Options)
	return applies
}

// tally is what the rules that serve one id have found.
type tally struct {
	checks   int
	worst    Severity
	silenced string // why a finding was dropped
	unmet    string // why one of its rules could not run
	runnable bool

	refutations int // the findings of rules whose passes do not count
}

func (r *run) conclude() ([]Finding, []Verdict) {
	tallies := r.tally()
	findings := []Finding{}
	for _, e := range r.entries {
		ids := slices.DeleteFunc(e.ids(), func(id ID) bool { return !r.counts(id) })
		if reason := r.whySilenced(e); reason != "" {
			for _, id := range ids {
				tallies[id].silenced = reason
			}
			continue
		}
		if len(ids) == 0 {
			continue
		}
		finding := e.Finding
		finding.Rule, finding.Also = ids[0], ids[1:]
		for _, id := range ids {
			if tallies[id].worst != Error {
				tallies[id].worst = finding.Severity
			}
		}
		findings = append(findings, finding)
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(a.Frame, b.Frame), // "error" sorts before "warning"
			cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.File, b.File), cmp.Compare(a.Cause, b.Cause))
	})
	verdicts := make([]Verdict, 0, len(allIDs()))
	for _, id := range allIDs() {
		if r.settings.filter.judges(id) {
			verdicts = append(verdicts, r.verdict(id, tallies[id]))
		}
	}
	return findings, verdicts
}

// whySilenced says why a finding is left out of the result, if it is.
func (r *run) whySilenced(e *entry) string {
	if r.settings.filter.skips(e.Rule) {
		return "its check belongs to a skipped rule"
	}
	for _, id := range e.yieldsTo {
		applies, _ := r.applicability(ID(id))
		for key := range r.entries {
			if applies && key.rule == ID(id) && key.file == e.File {
				return "its fault is reported under " + string(id)
			}
		}
	}
	return ""
}

func (r *run) tally() map[ID]*tally {
	tallies := make(map[ID]*tally, len(allIDs()))
	for _, id := range allIDs() {
		tallies[id] = &tally{}
	}
	for i := range r.states {
		state := &r.states[i]
		unmet := cmp.Or(state.Needs.Unmet(&r.check.Given), state.Blind)
		for _, id := range idsOf(state.Rule) {
			t := tallies[id]
			if !state.Confirms(rule.ID(id)) {
				t.refutations += state.Findings
				continue
			}
			t.checks += state.Checks
			t.unmet, t.runnable = cmp.Or(t.unmet, unmet), t.runnable || unmet == ""
		}
	}
	return tallies
}

func (r *run) verdict(id ID, t *tally) Verdict {
	verdict := Verdict{Rule: id, Checks: t.checks}
	applies, reason := r.applicability(id)
	switch {
	case t.worst == Error:
		verdict.Outcome, verdict.Checks = Fail, t.checks+t.refutations
	case t.worst == Warning:
		verdict.Outcome, verdict.Checks = Warn, t.checks+t.refutations
	case !applies:
		verdict = Verdict{Rule: id, Outcome: NotApplicable, Reason: reason}
	case t.silenced != "":
		verdict = Verdict{Rule: id, Outcome: NotExercised, Reason: t.silenced}
	case t.checks > 0:
		verdict.Outcome = Pass
	case t.runnable:
		verdict.Outcome = NotExercised
	default:
		verdict.Outcome, verdict.Reason = NotObservable, cmp.Or(t.unmet, whyNotJudged(id))
	}
	return verdict
}
