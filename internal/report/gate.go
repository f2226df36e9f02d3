package report

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/rules"
)

// Gate is the set of things that fail a run: the value of --fail-on.
type Gate uint8

// What a gate may hold.
const (
	FailOnError   Gate = 1 << iota
	FailOnWarning      // errors too
	FailOnFailure      // a failure of the story
	FailOnDoubt        // a capture problem, or an error softened by one

	FailNever Gate = 0
)

// GateWords names each bit of a gate in turn, and then the empty gate.
func GateWords() []string { return []string{"error", "warning", "failure", "doubt", "never"} }

// Set reads a list with commas between, in any letter case.
func (g *Gate) Set(list string) error {
	names, words := GateWords(), strings.Split(list, ",")
	var gate Gate
	for _, word := range words {
		switch i := slices.Index(names, strings.ToLower(strings.TrimSpace(word))); {
		case i < 0:
			return fmt.Errorf("choose from %s, with commas between", strings.Join(names, ", "))
		case i < len(names)-1:
			gate |= 1 << i
		case len(words) > 1:
			return errors.New("never goes with no other word")
		}
	}
	*g = gate
	return nil
}

func (g Gate) String() string {
	var words []string
	for i, word := range GateWords() {
		if g.has(1<<i) || g == FailNever && word == "never" {
			words = append(words, word)
		}
	}
	return strings.Join(words, ",")
}

// Type is what the help calls the flag's value.
func (Gate) Type() string { return "LIST" }

func (g Gate) has(part Gate) bool { return g&part != 0 }

func (g Gate) reachedBy(severity rules.Severity) bool {
	return g.has(FailOnWarning) || g.has(FailOnError) && severity == rules.Error
}

func (g Gate) stops(f *rules.Finding) bool {
	return g.reachedBy(f.Severity) || f.Doubted && g.has(FailOnDoubt)
}

// severityOf is the severity of the worst finding behind an outcome.
func severityOf(outcome rules.Outcome) (severity rules.Severity, broken bool) {
	switch outcome {
	case rules.Fail:
		return rules.Error, true
	case rules.Warn:
		return rules.Warning, true
	default:
		return "", false
	}
}

// Failed reports whether something outside the baseline is in the gate.
func (r *Run) Failed() bool { return r.stoppedBy(r.FailOn) }

func (r *Run) stoppedBy(gate Gate) bool {
	for i := range r.Traces {
		if r.stops(gate, &r.Traces[i]) {
			return true
		}
	}
	return false
}

// stops counts as new what was left out, since that cannot be matched.
func (r *Run) stops(gate Gate, t *Trace) bool {
	if gate.has(FailOnDoubt) && problemCount(t) > 0 ||
		gate.has(FailOnFailure) && t.Untold.Failures+failureTallyOf(r.failures([]Trace{*t})).Failures > 0 {
		return true
	}
	for i := range t.Findings {
		if _, known := r.Known(&t.Findings[i]); !known && gate.stops(&t.Findings[i]) {
			return true
		}
	}
	return t.Omitted.Findings > 0 && slices.ContainsFunc(slices.Collect(t.EachVerdict), func(v rules.Verdict) bool {
		severity, broken := severityOf(v.Outcome)
		return broken && gate.reachedBy(severity)
	})
}

// WhollyRead reports whether every input was read to its end and no rule crashed.
func (r *Run) WhollyRead() bool {
	return len(r.Traces) > 0 && len(r.Unreadable) == 0 &&
		!slices.ContainsFunc(r.Traces, func(t Trace) bool { return len(t.InternalErrors) > 0 })
}

// Complete reports whether every input was wholly read and gave enough to judge.
func (r *Run) Complete() bool { return r.WhollyRead() && len(r.TooPoor()) == 0 }

// TooPoor returns the traces that are incomplete. A slot that is merely idle,
// such as an empty tray, is none if another slot of its input was judged.
func (r *Run) TooPoor() (poor []*Trace) {
	judged := map[string]bool{}
	for i := range r.Traces {
		if r.Traces[i].Incomplete == "" {
			judged[r.Traces[i].Path] = true
		}
	}
	for i := range r.Traces {
		t := &r.Traces[i]
		idle := t.Exchanges == 0 || t.Judged == 0 && problemCount(t) <= t.Exchanges
		if t.Incomplete != "" && (!idle || !judged[t.Path]) {
			poor = append(poor, t)
		}
	}
	return poor
}
