package report

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// outcomeLabels are the rows or columns of coverage, in order.
var outcomeLabels = []struct {
	outcome rules.Outcome
	label   string
}{
	{rules.Fail, "failed"},
	{rules.Warn, "warned"},
	{rules.Pass, "passed"},
	{rules.NotExercised, "never asked"},
	{rules.NotObservable, "not observable"},
	{rules.NotApplicable, "not applicable"},
}

func (r *textReport) coverage(coverage Coverage) {
	const clauseWidth, outcomeWidth = 13, 16
	r.heading("Coverage by clause (tracecheck rules CLAUSE says what each requires)")
	for _, clause := range coverage.Clauses {
		r.hang(console.Pad(clause.Name+" ", clauseWidth), console.Bold, clause.Subject+": "+clause.Counts.share(), console.Normal)
		for _, row := range outcomeLabels {
			if names := clause.with(row.outcome); names != "" {
				r.hang(console.Pad("", clauseWidth+len(indent))+console.Pad(row.label, outcomeWidth), console.Dim, names, console.Normal)
			}
		}
	}
}

func (c Counts) share() string {
	if c.Applicable() == 0 {
		return "does not apply"
	}
	return fmt.Sprintf("%d of %d exercised", c.Exercised(), c.Applicable())
}
