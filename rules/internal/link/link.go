// Package link judges what happens below the commands: the ATR, resets, PPS, T=0, T=1 and timing.
package link

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules lists the rules. Within a topic, the first that fails names the finding.
func Rules() []rule.Rule {
	return slices.Concat(atrRules, resetRules, ppsRules, caseTwoRules, t0Rules, blockRules, t1Rules, timingRules)
}
