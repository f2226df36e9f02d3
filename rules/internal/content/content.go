// Package content judges what files hold: each piece against its declared coding,
// and files against each other. Its findings are warnings, since TS 31.122 tests none of this.
package content

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules returns the set "content".
func Rules() []rule.Rule {
	all := slices.Concat(codingRules, pointerRules, serviceRules, suciRules, networkRules)
	for i := range all {
		// The ledger has left out all that a lost frame or a change of the card could explain.
		all[i].Severity, all[i].RestsOn = rule.Warning, rule.OnOwnBytes
	}
	return all
}

// relation makes a rule's Check of a function that is about some files only.
func relation(check func(*rule.Check, *ledger), names ...string) func(*rule.Check) {
	return func(c *rule.Check) {
		if l := ledgers.Of(c); slices.Contains(names, l.news.Spec.Name) {
			check(c, l)
		}
	}
}
