package report

import (
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules"
)

var setSubjects = map[string]string{
	"terminal":  "What the phone got wrong",
	"test-usim": "Defaults of the test USIM",
}

// subjectOf says what the clause or set of a rule is about.
func subjectOf(id rules.ID) string {
	if requirement, found := spec.RequirementByID(string(id)); found {
		return requirement.Subject
	}
	set, _ := splitID(id)
	return setSubjects[set]
}

func titleOf(id rules.ID) string {
	requirement, _ := spec.RequirementByID(string(id))
	return requirement.Statement
}

func sourceOf(id rules.ID) string {
	requirement, _ := spec.RequirementByID(string(id))
	return requirement.Source
}
