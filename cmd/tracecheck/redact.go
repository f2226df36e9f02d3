package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/atomicfile"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/redact"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

type redactCommand struct {
	*app
	input  inputFlags
	output string
}

func newRedactCommand(a *app) *cobra.Command {
	c := &redactCommand{app: a}
	cmd := &cobra.Command{
		Use:   "redact TRACE -o OUT",
		Short: "Write a copy of a trace without identities, keys or messages",
		Long: `Write a copy of a trace that can be committed or sent to a vendor. All that is
not known to be harmless is replaced, consistently and at the same length, so
that the copy gives the same findings.

OUT is GSMTAP pcapng if it ends in .pcapng, and the plain text format if it ends
in .txt or is - for standard output.`,
		Example: `  tracecheck redact session.pcap -o session-redacted.pcapng
  tracecheck redact modem.log --slot 1 -o traces/boot.txt`,
		Args: oneTrace,
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args[0]) },
	}
	cmd.Flags().StringVarP(&c.output, "output", "o", "", "write to this `FILE`, ending in .pcapng or .txt")
	c.input.registerSource(cmd)
	return cmd
}

func (c *redactCommand) format() (tracefile.Format, error) {
	switch ending := strings.ToLower(filepath.Ext(c.output)); {
	case c.output == "":
		return nil, errors.New("redact needs -o with a file that ends in .pcapng or .txt")
	case ending == ".pcapng":
		return tracefile.Pcapng, nil
	case ending == ".txt" || c.output == standardStream:
		return tracefile.Plain, nil
	}
	return nil, fmt.Errorf("%s: the name must end in .pcapng or .txt, which chooses the format", c.output)
}

func (c *redactCommand) run(path string) error {
	format, endingErr := c.format()
	err := c.checkOutput(c.output, path)
	if !errors.Is(err, atomicfile.ErrIsInput) { // only that is graver than a wrong ending
		err = cmp.Or(endingErr, err)
	}
	if err != nil {
		return err
	}
	job, err := c.survey(path)
	if err != nil {
		return fmt.Errorf("%s: %w", report.InputName(path), err)
	}
	var outcome redact.Outcome
	err = c.writeOutput(c.output, func(out *bufio.Writer, _ console.Screen) (err error) {
		outcome, err = job.Write(out, format)
		return err
	})
	if err != nil {
		return err
	}
	return c.summarise(&outcome)
}

func (c *redactCommand) survey(path string) (*redact.Job, error) {
	checker, err := c.newChecker(&checkFlags{}, &c.input)
	if err != nil {
		return nil, err
	}
	stored, err := c.rereadable(path)
	if err != nil {
		return nil, err
	}
	c.progress.Expect(2 * c.sizeOf(stored))
	return redact.Prepare(func(use func(capture.Source) error) error {
		return c.openTrace(stored, c.input.format, func(source capture.Source) error {
			return use(tracefile.OnlySlot(source, c.input.slot))
		})
	}, checker)
}

// summarise writes to standard output, unless the trace went there.
func (c *redactCommand) summarise(outcome *redact.Outcome) error {
	c.progress.Stop()
	out, name := bufio.NewWriter(c.stdout), c.output
	if c.output == standardStream {
		out, name = bufio.NewWriter(c.stderr), "standard output"
	}
	fmt.Fprintf(out, "Wrote %s to %s.\n", plural.Count(outcome.Exchanges, "exchange"), console.Escape(name))
	if outcome.Replaced == (redact.Tally{}) {
		fmt.Fprintln(out, "Nothing in them had to be replaced.")
	} else {
		fmt.Fprintln(out, "Replaced, by number of exchanges:")
	}
	for category, count := range outcome.Replaced {
		if count > 0 {
			fmt.Fprintf(out, "%8d  %s\n", count, redact.Category(category))
		}
	}
	if len(outcome.NeedWire)+len(outcome.Changed) == 0 {
		fmt.Fprintf(out, "The copy gives the same findings as the original (%d).\n", outcome.Findings)
	}
	listRules(out, "The copy lacks the findings that need raw bytes:", outcome.NeedWire)
	listRules(out, "Warning: the copy's findings differ from the original's for", outcome.Changed)
	return out.Flush()
}

func listRules(out *bufio.Writer, lead string, ids []rules.ID) {
	if len(ids) == 0 {
		return
	}
	for _, id := range ids {
		lead += " " + string(id)
	}
	fmt.Fprintln(out, strings.Join(console.Wrap(lead, console.Plain.Width), "\n"))
}
