// Package files judges FCPs, the file table, the presence of files and their security attributes.
package files

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules lists the rules. Within a topic, the first that fails names the finding.
func Rules() []rule.Rule {
	return slices.Concat(fcpRules, recordRules, proprietaryRules, securityRules, keyRules,
		fileTableRules, presenceRules, accessTableRules, directoryRules)
}
