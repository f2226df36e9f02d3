package main

import (
	"bufio"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/timeline"
	"github.com/tracecheck/tracecheck/rules"
)

type decodeCommand struct {
	*app
	output outputFlags
	input  inputFlags
	check  checkFlags
	filter timeline.Filter
	text   timeline.TextOptions
	noFold bool
}

func newDecodeCommand(a *app) *cobra.Command {
	c := &decodeCommand{app: a}
	cmd := &cobra.Command{
		Use:   "decode TRACE",
		Short: "Show a trace as a timeline, in words",
		Long: `Show a line for each exchange: frame, time, channel, command, file, status and
meaning, with any finding below it. Polls, empty records, a proactive command
with its response, and a profile download take one line each. Findings do not
change the exit status.`,
		Example: `  tracecheck decode session.pcap
  tracecheck decode session.pcap --failed
  tracecheck decode session.pcap --story data-channel --time-of-day
  tracecheck decode session.pcap -v --frames 40-60
  tracecheck decode session.pcap --file EF.IMSI --command read,update
  tracecheck decode session.pcap --format jsonl`,
		Args: oneTrace,
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVarP(&c.text.Verbose, "verbose", "v", false, "open ATR, FCP, access rules and contents; show the TPDUs")
	flags.Var(listFlag(c.filter.AddFrames), "frames", "only these `FRAMES`, such as 53, 40-60 or 40-")
	flags.Var(listFlag(c.filter.AddChannel), "channel", "only these logical `CHANNELS`")
	flags.Var(listFlag(c.filter.AddCommand), "command", "only these `COMMANDS`, such as select or read-record")
	flags.Var(listFlag(c.filter.AddFile), "file", "only these `FILES`, by name, identifier or directory")
	flags.BoolVar(&c.filter.Failed, "failed", false, "only what failed: status words, toolkit results, eUICC calls")
	flags.Var(listFlag(c.filter.AddKind), "story", "only these `KINDS` of story, such as data-channel or profile")
	flags.BoolVar(&c.text.TimeOfDay, "time-of-day", false, "show the clock, not the seconds since the start")
	flags.BoolVar(&c.noFold, "no-fold", false, "give every exchange its own line")
	complete(cmd, "story", cobra.FixedCompletions(timeline.KindNames(), cobra.ShellCompDirectiveNoFileComp))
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
	names := decode.CommandNames()
	for i, name := range names {
		names[i] = strings.ToLower(strings.ReplaceAll(name, " ", "-"))
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func (c *decodeCommand) run(path string) error {
	c.check.readAhead = c.sizeOf(path) > 0
	checker, err := c.newChecker(&c.check, &c.input)
	if err != nil {
		return err
	}
	if err := c.checkOutput(c.output.path, path); err != nil {
		return err
	}
	text, verbose := c.output.format == "text", c.text.Verbose
	stream := &timeline.Stream{
		Filter:   c.filter,
		Narrator: timeline.Narrator{ShowSecrets: c.input.showSecrets, Hex: verbose || !text, Details: verbose},
		Joins:    text && !verbose && !c.noFold, WarnOnce: text && !verbose,
	}
	inputs, err := c.inputsFor(checker, &c.input, c.filter.NeedsStory(), path)
	if err != nil {
		return err
	}
	in := inputs[0]
	// Only the whole trace settles a finding's severity, so a file is checked first.
	if in.stored != standardStream && c.sizeOf(in.stored) > 0 {
		if err = c.preview(in, checker, stream); len(stream.Final) == 0 {
			return err
		}
		if stream.Raisings != nil {
			checker = checker.WithoutRules()
		}
	}
	var results []rules.Result
	var readErr error
	err = c.writeView(&c.output, &c.input, func(out *bufio.Writer, screen console.Screen) error {
		if stream.Writer = c.writer(out, screen); c.check.readAhead {
			stream.Writer = timeline.InBackground(stream.Writer)
		}
		results, readErr = c.watch(in, &c.input, checker, stream.Observer, out)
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
	if stream.Raisings != nil {
		results = append(results, stream.Final...) // only that pass ran the rules
	}
	return c.trouble(results, readErr)
}

// preview gives the stream what only the whole trace tells.
func (c *decodeCommand) preview(in input, checker *rules.Checker, stream *timeline.Stream) (err error) {
	trackers, raisings := map[capture.Slot]*story.Tracker{}, map[capture.Slot]*timeline.Raisings{}
	stream.Final, err = c.watch(in, &c.input, checker, func(slot capture.Slot) rules.Observer {
		trackers[slot], raisings[slot] = new(story.Tracker), new(timeline.Raisings)
		return observers{trackers[slot], raisings[slot]}.withStoryApart(1)
	}, nil)
	stream.Raisings = raisings
	for slot, tracker := range trackers {
		stream.Filter.Tell(slot, tracker.Story())
		if !raisings[slot].Whole() {
			stream.Raisings = nil
		}
	}
	return err
}

func (c *decodeCommand) writer(out *bufio.Writer, screen console.Screen) timeline.Writer {
	if c.output.format == "jsonl" {
		return timeline.NewJSONLines(out, c.text.Verbose)
	}
	text := timeline.NewText(out, screen, c.text)
	if c.noFold {
		return text
	}
	return timeline.Fold(text)
}

// watch checks one trace under the eyes of observers, which may write to out.
func (a *app) watch(
	in input, flags *inputFlags, checker *rules.Checker, observer func(capture.Slot) rules.Observer, out *bufio.Writer,
) (results []rules.Result, err error) {
	err = a.readTrace(in.path, in.stored, flags.format, func(source capture.Source) (err error) {
		if out != nil {
			source = whileWritable{source, a}
		}
		results, err = in.watch(checker, source, observer)
		return err
	})
	return results, err
}

// whileWritable ends a source once the output has failed, as under "| head".
type whileWritable struct {
	capture.Source
	app *app
}

func (s whileWritable) Next() (*capture.Frame, error) {
	if err := s.app.writeFailure.Load(); err != nil {
		return nil, *err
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
