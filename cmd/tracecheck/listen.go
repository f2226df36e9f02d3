package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/live"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// maxAnnouncedProblems keeps a sniffer that has lost its framing from flooding the screen.
const maxAnnouncedProblems = 20

type listenCommand struct {
	*app
	reportFlags
	input    inputFlags
	check    checkFlags
	savePath string
}

func newListenCommand(a *app) *cobra.Command {
	c := &listenCommand{app: a}
	cmd := &cobra.Command{
		Use:   "listen [ADDRESS]",
		Short: "Check GSMTAP live, as simtrace2-sniff sends it",
		Long: `Check GSMTAP live. Failures and findings print as they happen, and Ctrl-C gives
the full report. ADDRESS is HOST:PORT, HOST or PORT; the default is
` + live.DefaultAddress + `.`,
		Example: `  tracecheck listen -w session.pcapng
  tracecheck listen 0.0.0.0:4729 --format json -o report.json`,
		Args: needs("at most one address", 0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return c.run(cmd.Context(), append(args, live.DefaultAddress)[0])
		},
	}
	cmd.Flags().StringVarP(&c.savePath, "write", "w", "", "save the capture, unmasked, in this pcapng `FILE` as it arrives")
	c.register(cmd, slices.DeleteFunc(reportFormatNames(), func(name string) bool { return reportFormatNamed(name).rereads })...)
	c.check.register(cmd)
	c.input.registerSecrets(cmd)
	return cmd
}

func (c *listenCommand) run(ctx context.Context, address string) error {
	checker, err := c.newChecker(&c.check, &c.input)
	if err != nil {
		return err
	}
	if err := c.prepare(&c.reportFlags, nil); err != nil {
		return err
	}
	socket, err := live.Open(address)
	if err != nil {
		return err
	}
	defer socket.Close() //nolint:errcheck // it was only read
	save, err := c.openCaptureFile()
	if err != nil {
		return err
	}
	ctx, stop := c.untilInterrupt(ctx)
	defer stop()
	if socket.Shared {
		c.complainf("another program, probably the sniffer, holds the port; its traffic now comes here")
	}
	c.complainf("listening on %s; press Ctrl-C for the report", socket.Address())

	name := "udp://" + socket.Address()
	run := &report.Run{}
	run.Traces, err = c.follow(ctx, socket, save, &batch{app: c.app, checker: checker, input: &c.input, flags: &c.reportFlags}, name)
	if err = errors.Join(err, save.Close()); err != nil {
		run.Unreadable = []report.Unreadable{{Path: name, Cause: err.Error()}}
	}
	c.removeEmptyCapture()
	return c.conclude(&c.reportFlags, run)
}

// follow checks the traffic until ctx is done.
func (c *listenCommand) follow(ctx context.Context, socket *live.Socket, save io.Writer, b *batch, name string) ([]report.Trace, error) {
	stream, err := socket.Capture(ctx, save)
	if err != nil {
		return nil, err
	}
	source, err := capture.NewSource(stream, capture.Auto)
	if err != nil {
		return nil, err
	}
	// A report for programs must have standard output to itself.
	news := c.stdout
	if c.output.format != reportFormats[0].name && (c.output.path == "" || c.output.path == standardStream) {
		news = c.stderr
	}
	announcer := &announcer{out: bufio.NewWriter(news), screen: console.Detect(news), baseline: &c.baseline, stories: map[capture.Slot]*story.Tracker{}}
	return b.checkSource(input{path: name}, source, announcer)
}

type nopCloser struct{ io.Writer }

func (nopCloser) Close() error { return nil }

// openCaptureFile opens the file for -w. Unlike other outputs it is written in
// place, so that it survives a crash and Wireshark can open it at any time.
func (c *listenCommand) openCaptureFile() (io.WriteCloser, error) {
	switch c.savePath {
	case "":
		return nopCloser{io.Discard}, nil
	case standardStream:
		return nil, errors.New("-w needs a file, since standard output has the findings")
	}
	for _, other := range []string{c.output.path, c.baseline.readPath, c.baseline.writePath} {
		if other != "" && absolute(other) == absolute(c.savePath) {
			return nil, fmt.Errorf("%s: the capture needs a file of its own", c.savePath)
		}
	}
	// A recording cannot be made again, so none is replaced.
	if c.sizeOf(c.savePath) > 0 {
		return nil, fmt.Errorf("%s: the file exists; remove it or choose another name", c.savePath)
	}
	file, err := os.OpenFile(c.savePath, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.savePath, withoutPath(err))
	}
	c.protect(c.savePath)
	return file, nil
}

// removeEmptyCapture frees the name for the next try if not one packet came.
func (c *listenCommand) removeEmptyCapture() {
	if c.sizeOf(c.savePath) == tracefile.EmptySize() {
		_ = os.Remove(c.savePath) // the next try will name the file
	}
}

// announcer prints the first traffic, each new failure and finding, and capture problems.
type announcer struct {
	out      *bufio.Writer
	screen   console.Screen
	baseline *baselineFlags
	// shown has the severity with which each finding was printed.
	shown    map[*rules.Finding]rules.Severity
	stories  map[capture.Slot]*story.Tracker
	problems int
}

func (a *announcer) Observe(step *card.Step, raised []*rules.Finding) {
	if a.shown == nil {
		a.shown = map[*rules.Finding]rules.Severity{}
		fmt.Fprint(a.out, "SIM traffic is arriving.\n\n")
	}
	if step.Event.Kind == decode.ProblemEvent {
		a.announceProblem(step.Event)
	}
	a.announceFailures(step)
	for _, finding := range raised {
		was, shown := a.shown[finding]
		if isNews := !shown || was == rules.Warning && finding.Severity == rules.Error; isNews && !a.isKnown(finding) {
			a.shown[finding] = finding.Severity
			report.TextFinding(a.out, a.screen, finding)
			fmt.Fprintln(a.out)
		}
	}
	_ = a.out.Flush() // the report will meet the same error
}

func (a *announcer) announceFailures(step *card.Step) {
	tracker := a.stories[step.Event.Slot]
	if tracker == nil {
		tracker = new(story.Tracker)
		a.stories[step.Event.Slot] = tracker
	}
	tracker.Observe(step, nil)
	for _, failure := range tracker.News() {
		if !a.isKnown(baseline.FindingOf(&failure)) {
			report.TextFailure(a.out, a.screen, &failure)
			fmt.Fprintln(a.out)
		}
	}
}

func (a *announcer) announceProblem(event *decode.Event) {
	if a.problems++; a.problems <= maxAnnouncedProblems {
		text := fmt.Sprintf("Capture problem at frame %d: %s", event.Frame, console.Escape(event.Problem))
		fmt.Fprint(a.out, strings.Join(console.Wrap(text, a.screen.Width), "\n"), "\n\n")
	} else if a.problems == maxAnnouncedProblems+1 {
		fmt.Fprint(a.out, "Further capture problems are left to the report.\n\n")
	}
}

func (a *announcer) isKnown(finding *rules.Finding) bool {
	if a.baseline.known == nil {
		return false
	}
	_, known := a.baseline.known.Match(finding)
	return known
}
