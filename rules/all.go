package rules

import (
	"sync"

	"github.com/tracecheck/tracecheck/rules/internal/command"
	"github.com/tracecheck/tracecheck/rules/internal/content"
	"github.com/tracecheck/tracecheck/rules/internal/files"
	"github.com/tracecheck/tracecheck/rules/internal/link"
	"github.com/tracecheck/tracecheck/rules/internal/pins"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
	"github.com/tracecheck/tracecheck/rules/internal/usim"
)

// allRules is every rule. Within a topic, the order decides which id a finding gets.
var allRules = sync.OnceValue(func() []*rule.Rule {
	return rule.InOrder(usim.Rules(), files.Rules(), pins.Rules(), command.Rules(), link.Rules(), content.Rules())
})
