package main

import (
	"bufio"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/timeline"
	"github.com/tracecheck/tracecheck/rules"
)

type decodeCommand struct {
	*app
	output          outputFlags
	input           inputFlags
	check           checkFlags
	filter          timeline.Filter
	verbose, noFold bool
}

func newDecodeCommand(a *app) *cobra.Command {
	c := &decodeCommand{app: a}
	cmd := &cobra.Command{
		Use:   "decode TRACE",
		Short: "Show a trace as a timeline, in words",
		Long: `Show a line for each exchange: frame, time, channel, command, file, status and
meaning, with any finding below it. Findings do not change the exit status.`,
		Example: `  tracecheck decode session.pcap
  tracecheck decode session.pcap --failed
  tracecheck decode session.pcap -v --frames 40-60
  tracecheck decode session.pcap --file EF.IMSI --command read,update
  tracecheck decode session.pcap --format jsonl`,
		Args: oneTrace,
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVarP(&c.verbose, "verbose", "v", false, "open ATR, FCP, access rules and contents; show the TPDUs")
	flags.Var(listFlag(c.filter.AddFrames), "frames", "only these `FRAMES`, such as 53, 40-60 or 40-")
	flags.Var(listFlag(c.filter.AddChannel), "channel", "only these logical `CHANNELS`")
	flags.Var(listFlag(c.filter.AddCommand), "command", "only these `COMMANDS`, such as select or read-record")
	flags.Var(listFlag(c.filter.AddFile), "file", "only these `FILES`, by name, identifier or directory")
	flags.BoolVar(&c.filter.Failed, "failed", false, "only exchanges with an error, a warning or no answer")
	flags.BoolVar(&c.noFold, "no-fold", false, "show every idle STATUS poll")
	complete(cmd, "command", completeCommandNames)
	c.output.register(cmd, "text", "jsonl")
	c.check.register(cmd)
	c.input.register(cmd)
	return cmd
}

// listFlag hands on each item of a flag that may be repeated or have commas.
type listFlag func(item string) error

func (listFlag) String() string { return "" }
func (listFlag) Type() string   { return "LIST" }

func (add listFlag) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		if err := add(strings.TrimSpace(item)); err != nil {
			return err
		}
	}
	return nil
}

func completeCommandNames(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	names := describe.CommandNames()
	for i, name := range names {
		names[i] = strings.ToLower(strings.ReplaceAll(name, " ", "-"))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func (c *decodeCommand) run(path string) error {
	checker, err := c.newChecker(&c.check, &c.input)
	if err != nil {
		return err
	}
	if err := c.checkOutput(c.output.path, path); err != nil {
		return err
	}
	stream := &timeline.Stream{
		Filter:   c.filter,
		Narrator: timeline.Narrator{ShowSecrets: c.input.showSecrets, TPDUs: c.verbose},
	}
	// Only the whole trace settles a finding's severity, so a file is checked first.
	if path != standardStream && c.sizeOf(path) > 0 {
		if stream.Final, err = c.watch(path, &c.input, checker, nil, nil); len(stream.Final) == 0 {
			return err
		}
	}
	var results []rules.Result
	var readErr error
	err = c.writeOutput(c.output.path, func(out *bufio.Writer, screen console.Screen) error {
		stream.Writer = c.writer(out, screen)
		results, readErr = c.watch(path, &c.input, checker, stream.Observer, out)
		if stream.Close(); len(results) == 0 {
			return readErr
		}
		return nil // what was readable is kept
	})
	if err != nil {
		return err
	}
	if stream.Written == 0 {
		c.complainf("nothing in %s matches the filters", report.InputName(path))
	}
	return c.trouble(results, readErr)
}

func (c *decodeCommand) writer(out *bufio.Writer, screen console.Screen) timeline.Writer {
	if c.output.format == "jsonl" {
		return timeline.NewJSONLines(out, c.verbose)
	}
	text := timeline.NewText(out, screen, c.verbose)
	if c.noFold {
		return text
	}
	return timeline.FoldIdle(text)
}

// watch checks one trace under the eyes of observers, which may write to out.
func (a *app) watch(
	path string, input *inputFlags, checker *rules.Checker, observer func(capture.Slot) rules.Observer, out *bufio.Writer,
) (results []rules.Result, err error) {
	err = a.readTrace(path, input.format, func(source capture.Source) (err error) {
		if out != nil {
			source = whileWritable{source, out}
		}
		results, err = checker.Watch(source, observer)
		return err
	})
	return results, err
}

// whileWritable ends a source once the output has failed, as under "| head".
type whileWritable struct {
	capture.Source
	out *bufio.Writer
}

func (s whileWritable) Next() (*capture.Frame, error) {
	if _, err := s.out.Write(nil); err != nil {
		return nil, err
	}
	return s.Source.Next()
}

// trouble is the error of a command that has shown all that could be read.
func (a *app) trouble(results []rules.Result, readErr error) error {
	for i := range results {
		for _, crash := range results[i].InternalErrors {
			a.complainf("internal error: %s", crash)
			if readErr == nil {
				readErr = statusTrouble
			}
		}
	}
	return readErr
}
