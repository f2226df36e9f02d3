package report

import (
	"sync"

	"github.com/tracecheck/tracecheck/rules"
)

var catalogue = sync.OnceValue(func() map[rules.ID]rules.Requirement {
	byID := map[rules.ID]rules.Requirement{}
	for _, requirement := range rules.Catalogue() {
		byID[requirement.ID] = requirement
	}
	return byID
})
