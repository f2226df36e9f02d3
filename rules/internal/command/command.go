// Package command judges selection, reads, records, channels, SFIs, status words and the terminal.
package command

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Rules lists the rules. Within a topic, the first that fails names the finding.
func Rules() []rule.Rule {
	return slices.Concat(
		channelRules, sharingRules, partialAIDRules, selectRules, answerRules, sfiRules, pointerRules, currentFileRules,
		contentRules, binaryRules, recordRules, searchRules, increaseRules, lifeCycleRules, objectRules, structureRules,
		gsmRules, responseRules, rule.General(statusWordRules, refusalRules, headerRules, terminalRules, declarationRules),
	)
}
