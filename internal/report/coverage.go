package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/rules"
)

// Coverage is what a set of traces asked of the card.
type Coverage struct {
	Counts  Counts   `json:"counts"`
	Clauses []Clause `json:"clauses"`
}

// Clause is the coverage of a clause of the standard, or of another set of rules.
type Clause struct {
	Name     string          `json:"clause"`
	Subject  string          `json:"subject"`
	Counts   Counts          `json:"counts"`
	Verdicts []rules.Verdict `json:"verdicts"`
}

// Counts are numbers of requirements by outcome.
type Counts struct {
	Fail          int `json:"fail"`
	Warn          int `json:"warn"`
	Pass          int `json:"pass"`
	NotExercised  int `json:"not_exercised"`
	NotObservable int `json:"not_observable"`
	NotApplicable int `json:"not_applicable"`
}

// Exercised is the number of requirements that were judged.
func (c Counts) Exercised() int { return c.Fail + c.Warn + c.Pass }

// Applicable is the number of requirements that bind the card.
func (c Counts) Applicable() int { return c.Exercised() + c.NotExercised + c.NotObservable }

func (c *Counts) add(outcome rules.Outcome) {
	switch outcome {
	case rules.Fail:
		c.Fail++
	case rules.Warn:
		c.Warn++
	case rules.Pass:
		c.Pass++
	case rules.NotExercised:
		c.NotExercised++
	case rules.NotObservable:
		c.NotObservable++
	case rules.NotApplicable:
		c.NotApplicable++
	}
}

// String puts the counts in words.
func (c Counts) String() string {
	return strings.TrimSuffix(c.judged()+", "+c.unjudgeable(), ", ")
}

func (c Counts) judged() string {
	return fmt.Sprintf("%d passed, %d failed, %d warned, %d not exercised", c.Pass, c.Fail, c.Warn, c.NotExercised)
}

func (c Counts) unjudgeable() string {
	var parts []string
	if c.NotObservable > 0 {
		parts = append(parts, fmt.Sprintf("%d not observable", c.NotObservable))
	}
	if c.NotApplicable > 0 {
		parts = append(parts, fmt.Sprintf("%d not applicable", c.NotApplicable))
	}
	return strings.Join(parts, ", ")
}

// precedence decides a requirement's outcome over several traces: the last wins.
var precedence = []rules.Outcome{rules.NotApplicable, rules.NotObservable, rules.NotExercised, rules.Pass, rules.Warn, rules.Fail}

// CoverageOf merges the verdicts of traces and groups them by clause.
func CoverageOf(traces []Trace) Coverage {
	coverage := Coverage{Clauses: []Clause{}}
	position := map[string]int{}
	for _, verdict := range mergeVerdicts(traces) {
		name, _ := splitID(verdict.Rule)
		if _, seen := position[name]; !seen {
			position[name] = len(coverage.Clauses)
			coverage.Clauses = append(coverage.Clauses, Clause{Name: name, Subject: catalogue()[verdict.Rule].Subject})
		}
		clause := &coverage.Clauses[position[name]]
		clause.Verdicts = append(clause.Verdicts, verdict)
		clause.Counts.add(verdict.Outcome)
		coverage.Counts.add(verdict.Outcome)
	}
	return coverage
}

// countsOf is CoverageOf(traces).Counts, without loading the catalogue.
func countsOf(traces []Trace) (counts Counts) {
	for _, verdict := range mergeVerdicts(traces) {
		counts.add(verdict.Outcome)
	}
	return counts
}

func mergeVerdicts(traces []Trace) []rules.Verdict {
	var merged []rules.Verdict
	position := map[rules.ID]int{}
	for t := range traces {
		for verdict := range traces[t].EachVerdict {
			i, seen := position[verdict.Rule]
			if !seen {
				position[verdict.Rule] = len(merged)
				merged = append(merged, verdict)
				continue
			}
			merged[i].Checks += verdict.Checks
			if slices.Index(precedence, verdict.Outcome) > slices.Index(precedence, merged[i].Outcome) {
				merged[i].Outcome, merged[i].Reason = verdict.Outcome, verdict.Reason
			}
		}
	}
	return merged
}

// with lists the clause's requirements of one outcome by their short names.
func (c *Clause) with(outcome rules.Outcome) string {
	var names []string
	for _, verdict := range c.Verdicts {
		if verdict.Outcome == outcome {
			_, name := splitID(verdict.Rule)
			names = append(names, name)
		}
	}
	return strings.Join(names, " ")
}

func splitID(id rules.ID) (clause, name string) {
	clause, name, _ = strings.Cut(string(id), "/")
	return clause, name
}
