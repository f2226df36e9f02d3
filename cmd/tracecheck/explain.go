package main

import (
	"bufio"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

func newExplainCommand(a *app) *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:               "explain ID...",
		Short:             "Say what a rule requires and how it is judged",
		Example:           "  tracecheck explain 7.1/CR7",
		Args:              needs("the id of a rule, such as 7.1/CR7", 1, math.MaxInt),
		ValidArgsFunction: completeRuleID,
		RunE: func(_ *cobra.Command, ids []string) error {
			requirements, err := rules.Lookup(ids...)
			if err != nil {
				return err
			}
			if len(requirements) == 0 {
				return fmt.Errorf("%q is not the id of a rule; tracecheck rules lists them", ids[0])
			}
			return a.writeOutput(output.path, func(out *bufio.Writer, screen console.Screen) error {
				report.Explain(out, screen, requirements)
				return nil
			})
		},
	}
	output.register(cmd)
	return cmd
}
