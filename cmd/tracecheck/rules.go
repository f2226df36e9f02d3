package main

import (
	"bufio"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

//go:generate go run . rules --format markdown -o ../../docs/rules.md

func newRulesCommand(a *app) *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "rules [ID|CLAUSE|SET]...",
		Short: "List the rules, and what each is judged from",
		Example: `  tracecheck rules
  tracecheck rules 6.8.1.9 terminal
  tracecheck rules --format json`,
		ValidArgsFunction: completeSelection,
		RunE: func(_ *cobra.Command, names []string) error {
			if len(names) == 0 {
				names = []string{"all"}
			}
			requirements, err := rules.Lookup(names...)
			if err != nil {
				return err
			}
			return a.writeOutput(output.path, func(out *bufio.Writer, screen console.Screen) error {
				switch output.format {
				case "json":
					return report.RulesJSON(out, requirements)
				case "markdown":
					report.RulesMarkdown(out, requirements)
				default:
					report.RulesTable(out, screen, requirements)
				}
				return nil
			})
		},
	}
	output.register(cmd, "text", "json", "markdown")
	return cmd
}

func completeRuleID(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var matches []cobra.Completion
	for _, r := range rules.Catalogue() {
		if strings.HasPrefix(strings.ToLower(string(r.ID)), strings.ToLower(typed)) {
			matches = append(matches, cobra.CompletionWithDesc(string(r.ID), r.Title))
		}
	}
	return matches, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
}

// completeSelection completes the last item of a list of sets, clauses and ids.
func completeSelection(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	start := strings.LastIndexByte(typed, ',') + 1
	earlier, last := typed[:start], typed[start:]
	groups := rules.Sets()
	for _, r := range rules.Catalogue() {
		if !slices.Contains(groups, r.Clause) {
			groups = append(groups, r.Clause)
		}
	}
	groups = slices.DeleteFunc(groups, func(name string) bool { return !strings.HasPrefix(name, last) })
	ids, directive := completeRuleID(cmd, args, last)
	matches := slices.Concat(groups, ids)
	for i := range matches {
		matches[i] = earlier + matches[i]
	}
	return matches, directive
}
