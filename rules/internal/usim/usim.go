// Package usim judges AUTHENTICATE, GET IDENTITY and the contents of the test USIM.
package usim

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules lists the rules. Within a topic, the first that fails names the finding.
func Rules() []rule.Rule {
	return slices.Concat(authenticateRules, authenticateKeyRules, identityRules, testUSIMRules())
}
