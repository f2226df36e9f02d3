// Package pins judges the states, values and counters of PINs, and the access that they guard.
package pins

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules lists the rules. Within a topic, the first that fails names the finding.
func Rules() []rule.Rule {
	return slices.Concat(deniedRules, grantedRules, stateRules, valueRules, counterRules, refusalRules, statusTemplateRules)
}
