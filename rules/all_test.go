package rules

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

func TestEveryRuleIsValid(t *testing.T) {
	assert.NoError(t, rule.Validate(allRules()...))
	for _, r := range allRules() {
		if set := ID(r.ID).set(); set != conformanceSet {
			assert.Contains(t, setSubjects, set, "the set of %s needs a subject in catalogue.go", r.ID)
		}
	}
}
