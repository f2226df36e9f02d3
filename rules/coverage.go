package rules

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// coverage counts how much of a trace was judged, so that nothing does not pass.
type coverage struct {
	judged, damaged int
}

func (c *coverage) follow(step *card.Step, judged bool) {
	switch {
	case step.Event.Kind == decode.ProblemEvent:
		c.damaged++
	case step.Exchange != nil && judged:
		c.judged++
	}
}

func (r *run) whyIncomplete(findings []Finding) string {
	switch c := &r.coverage; {
	case c.damaged > r.check.Exchanges:
		return fmt.Sprintf("most frames are damaged: %s", r.problems[0].Message)
	case c.judged > 0 || slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity == Error }):
		return ""
	}
	return "no command was judged"
}
