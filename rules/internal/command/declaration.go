package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var declarationRules = []rule.Rule{
	// The supplier states which options the card has (TS 31.122 clause 3.6).
	{
		ID:       "declaration/options",
		Title:    "The card shows no option that its declaration rules out",
		Source:   "TS 31.122 clause 3.6",
		How:      "Each option of table A.1 that the trace proves is compared with --card and --release. The proof wins.",
		On:       rule.ProvenOption,
		RestsOn:  rule.OnOwnBytes,
		Severity: rule.Warning,
		Check: func(c *rule.Check) {
			declared := c.Options
			for option := range spec.OptionCount {
				proven, _ := c.Card.Proven.Get(option)
				supported, known := declared.Get(option)
				// Every descriptor has the shareable bit, also from before logical channels.
				tooNew := c.Release.Before(option.Since()) && option != spec.OptionShareable && option != spec.OptionNonShareable
				if !proven || !known && !tooNew {
					continue
				}
				c.Expect(supported && !tooNew, func() rule.Fault {
					f := rule.Fault{
						Message: fmt.Sprintf("the trace shows %s, which contradicts the declaration", option), Cause: option.String(), NoFile: true,
						Expected: option.String() + ": false", Observed: "the card uses it",
					}
					if tooNew {
						f.Expected = fmt.Sprintf("no %s in %s", option, c.Release)
					}
					return f
				})
			}
		},
	},
}
