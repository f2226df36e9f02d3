package rules

import (
	"slices"
	"sync"
)

// allRules is every rule. Within a topic, the order decides which id a finding gets.
var allRules = sync.OnceValue(func() []*rule {
	list := slices.Concat(
		authenticateRules, authenticateKeyRules, identityRules, testUSIMRules(),
		statusRules,
	)
	pointers := make([]*rule, len(list))
	for i := range list {
		pointers[i] = &list[i]
	}
	return pointers
})
