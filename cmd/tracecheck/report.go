package main

import (
	"bufio"
	"errors"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// reportFlags say how a report is written and what its exit status is.
type reportFlags struct {
	output    outputFlags
	failOn    report.Gate
	baseline  baselineFlags
	coverage  bool
	verbose   bool
	omitKnown bool
	redacted  bool
}

// register adds --format, -o, --fail-on, the baseline flags, --coverage and -v.
func (f *reportFlags) register(cmd *cobra.Command, formats ...string) {
	f.output.register(cmd, formats...)
	f.failOn = report.FailOnError
	cmd.Flags().Var(&f.failOn, "fail-on", "exit with status 1 on: error, warning, failure (of the story), doubt (a capture problem), with commas between; or never")
	complete(cmd, "fail-on", completeList(report.GateWords()))
	f.baseline.register(cmd)
	cmd.Flags().BoolVar(&f.omitKnown, "omit-known", false, "leave what the baseline has out of SARIF, for GitHub")
	cmd.Flags().BoolVar(&f.coverage, "coverage", false, "show by clause what was and was not asked of the card")
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "show every trace, event and finding in full")
}

type reportCommand struct {
	*app
	reportFlags
	input inputFlags
	check checkFlags
	shard shard
}

func newReportCommand(a *app) *cobra.Command {
	c := &reportCommand{app: a}
	cmd := &cobra.Command{
		Use:   "report TRACE...",
		Short: "Say what happened in traces, what failed, and which rules are broken",
		Long: `Say what happened in traces, what failed, and which rules are broken. A trace is
a file, or - for standard input; a folder stands for all in and below it.`,
		Example: `  tracecheck report session.pcap
  tracecheck report --release 16 --coverage session.pcap
  tracecheck report session.pcap --format html -o session.html
  tracecheck report traces/ --fail-on error,failure
  tracecheck report traces/ --write-baseline known.yaml
  tracecheck report traces/ --baseline known.yaml --format junit -o report.xml`,
		Args: needs("one or more traces (files, folders, or - for standard input)", 1, math.MaxInt),
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args) },
	}
	c.register(cmd, reportFormatNames()...)
	c.check.register(cmd)
	c.input.register(cmd)
	cmd.Flags().Var(&c.shard, "shard", "check only part I of N of the traces, such as 2/4")
	cmd.MarkFlagsMutuallyExclusive("shard", "write-baseline")
	return cmd
}

func (c *reportCommand) run(args []string) error {
	inputs, err := findInputs(args, c.shard, c.input.format)
	if err != nil {
		return err
	}
	c.check.readAhead, c.redacted = true, c.input.redact
	checker, err := c.newChecker(&c.check, &c.input)
	if err != nil {
		return err
	}
	format := reportFormatNamed(c.output.format)
	if err := c.prepare(&c.reportFlags, slices.Concat(inputs.named, inputs.elsewhere)); err != nil {
		return err
	}
	if err := format.accepts(inputs); err != nil {
		return err
	}
	batch := &batch{app: c.app, checker: checker, input: &c.input, flags: &c.reportFlags}
	return c.conclude(&c.reportFlags, batch.check(inputs))
}

// prepare refuses, before any long work, what would fail after it.
func (a *app) prepare(flags *reportFlags, inputs []string) error {
	if flags.omitKnown && (flags.output.format != "sarif" || flags.baseline.readPath == "") {
		return errors.New("--omit-known needs --format sarif and --baseline")
	}
	a.protect(inputs...)
	if err := flags.baseline.load(a, flags.output.path); err != nil {
		return err
	}
	if err := a.checkOutput(flags.output.path); err != nil {
		return err
	}
	return reportFormatNamed(flags.output.format).checkDestination(a, flags.output.path)
}

// conclude writes the baseline and the report, and gives the exit status.
func (a *app) conclude(flags *reportFlags, run *report.Run) error {
	run.FailOn, run.Coverage, run.Verbose, run.Version = flags.failOn, flags.coverage, flags.verbose, version()
	run.OmitKnown = flags.omitKnown
	a.complainOf(run)
	baselineErr := flags.baseline.apply(a, run)
	if format := reportFormatNamed(flags.output.format); len(run.Traces) > 0 || format.showsUnreadable {
		err := a.writeOutput(flags.output.path, func(out *bufio.Writer, screen console.Screen) error {
			run.Screen = screen
			return format.write(out, run)
		})
		if err != nil {
			return err
		}
		if format.caution != "" && !flags.redacted {
			a.complainf("%s", format.caution)
		}
	}
	switch {
	case baselineErr != nil:
		return baselineErr
	case !run.Complete():
		return statusTrouble
	case run.Failed():
		return statusFindings
	}
	return nil
}

func (a *app) complainOf(run *report.Run) {
	for _, input := range run.Unreadable {
		a.complainf("%s: %s", report.InputName(input.Path), input.Cause)
	}
	for _, trace := range run.TooPoor() {
		a.complainf("%s: incomplete: %s", trace.Name(), trace.Incomplete)
	}
	for i := range run.Traces {
		for _, crash := range run.Traces[i].InternalErrors {
			a.complainf("%s: internal error: %s", run.Traces[i].Name(), crash)
		}
	}
}
