package rules

import (
	"slices"
	"sync"
)

// allRules is every rule. Within a topic, the order decides which id a finding gets.
var allRules = sync.OnceValue(func() []*rule {
	list := slices.Concat(
		authenticateRules, authenticateKeyRules, identityRules, testUSIMRules(),
		fcpRules, securityRules, fileTableRules(), presenceRules, accessTableRules, directoryRules,
		deniedRules(), grantedRules(), channelRules, applicationRules, selectRules(), sfiRules(),
		pointerRules(), selectionRules(), contentRules(), binaryRules, recordRules, searchRules(), increaseRules,
		lifeCycleRules(), objectRules, structureRules(), pinStateRules(), pinValueRules(), pinCounterRules(),
		pinStatusRules(), gsmRules, responseRules, lineRules, statusRules, terminalRules, declarationRules,
	)
	pointers := make([]*rule, len(list))
	for i := range list {
		pointers[i] = &list[i]
	}
	return pointers
})
