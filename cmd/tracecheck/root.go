package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tracecheck/tracecheck/internal/suggest"
)

// commands lists every command.
func commands(a *app) []*cobra.Command {
	return []*cobra.Command{
		newReportCommand(a),
		newDecodeCommand(a),
		newFilesCommand(a),
		newDiffCommand(a),
		newRulesCommand(a),
		newExplainCommand(a),
		newRedactCommand(a),
		newListenCommand(a),
	}
}

// stampedVersion is set by scripts/release.sh.
var stampedVersion string

func version() string {
	if stampedVersion != "" {
		return stampedVersion
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "tracecheck",
		Short: "Check recorded SIM traffic against 3GPP TS 31.122",
		Long: `tracecheck reads a capture or log of the traffic between a phone and its SIM,
tells what happened, and judges it against 3GPP TS 31.122. It never talks to
the card.

Exit status: 1 for what --fail-on names (errors, by default); 2 for wrong usage,
or an input that is unreadable or too poor to judge; otherwise 0.`,
		Example: `  tracecheck report session.pcap
  tracecheck explain 7.1/CR7`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		Args:              refuseUnknownCommand,
		PersistentPreRunE: refuseShellMistakes,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cmd.SetOut(a.stderr)
			_ = cmd.Help() // it never fails
			return statusTrouble
		},
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(explainFlagError)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", ".FlagUsagesWrapped 80 "))
	root.Flags().Bool("version", false, "print the version")
	root.AddCommand(commands(a)...)
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(tracecheck completion bash)"
		}
	}
	return root
}

func refuseUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if strings.ContainsAny(args[0], `./\`) {
		return fmt.Errorf("unknown command %q; to check a trace, run: tracecheck report %s", args[0], args[0])
	}
	var names []string
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	return fmt.Errorf("unknown command %q; did you mean %q?", args[0], suggest.Nearest(args[0], names))
}

func explainFlagError(cmd *cobra.Command, err error) error {
	unknown, isUnknown := strings.CutPrefix(err.Error(), "unknown flag: --")
	if !isUnknown {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return fmt.Errorf("%w; did you mean --%s?", err, suggest.Nearest(unknown, names))
}

// needs accepts from least to most arguments, and otherwise says what is wanted.
func needs(what string, least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("%s takes %s; see: %s --help", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}

// oneTrace is the Args of a command that reads a single trace.
var oneTrace = needs("one trace (a file, or - for standard input)", 1, 1)
