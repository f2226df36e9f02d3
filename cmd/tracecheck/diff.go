package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/redact"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/diff"
	"github.com/tracecheck/tracecheck/rules"
)

// statusDifferent is that of diff(1).
const statusDifferent exitStatus = 1

type diffCommand struct {
	*app
	output       outputFlags
	input        inputFlags
	slots        [2]capture.Slot
	all, verbose bool
}

func newDiffCommand(a *app) *cobra.Command {
	c := &diffCommand{app: a}
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare two traces: the cards, the terminals and what happened",
		Long: `Compare what two traces both show: failures, start-up, applications, files,
contents, answers, access rules, findings, FCPs, the ATR and the terminal's
profile. One of them may be - for standard input.

Exit status: 0 if they are the same, 1 if they differ, 2 for trouble.`,
		Example: `  tracecheck diff good.pcap bad.pcap
  tracecheck diff modem.log modem.log --slot-a 1 --slot-b 2
  tracecheck diff good.pcap bad.log --format markdown -o ticket.md`,
		Args: needs("two traces (files, or - for standard input)", 2, 2),
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&c.all, "all", false, "also compare locations, keys and counters, which change in normal use")
	flags.BoolVarP(&c.verbose, "verbose", "v", false, "list every difference in full")
	c.output.register(cmd, "text", "json", "markdown")
	c.input.register(cmd)
	flags.Var((*slotFlag)(&c.slots[0]), "slot-a", "read this card slot of A, whatever --slot says")
	flags.Var((*slotFlag)(&c.slots[1]), "slot-b", "read this card slot of B, whatever --slot says")
	return cmd
}

func (c *diffCommand) run(paths []string) error {
	if paths[0] == standardStream && paths[1] == standardStream {
		return errors.New("only one of the two traces can be standard input")
	}
	if err := c.checkOutput(c.output.path, paths...); err != nil {
		return err
	}
	checker, err := c.newChecker(&checkFlags{readAhead: true}, &inputFlags{showSecrets: c.input.showSecrets})
	if err != nil {
		return err
	}
	inputs, err := c.inputsFor(checker, &c.input, false, paths...)
	if err != nil {
		return err
	}
	var traces [2]*diff.Trace
	var troubles []error
	for i, path := range paths {
		slots, readErr := c.record(inputs[i], checker)
		if len(slots) == 0 {
			return readErr
		}
		if traces[i], err = c.choose(slots, c.slots[i]); err != nil {
			return fmt.Errorf("%s: %w", report.InputName(path), err)
		}
		if c.input.redact {
			traces[i].Notes = append(traces[i].Notes, redact.Note)
		}
		if readErr != nil {
			traces[i].Notes = append(traces[i].Notes, "it could not be read to its end")
		}
		troubles = append(troubles, c.trouble([]rules.Result{traces[i].Result}, readErr))
	}
	if c.input.slot > 1 && traces[0].Result.Slot == 0 && traces[1].Result.Slot == 0 {
		return fmt.Errorf("--slot %d: neither input has card slots", c.input.slot)
	}
	comparison := diff.Compare(traces[0], traces[1], diff.Options{All: c.all, ShowSecrets: c.input.showSecrets})
	if err := cmp.Or(c.write(comparison), troubles[0], troubles[1]); err != nil {
		return err
	}
	switch {
	case comparison.Vacuous():
		return errors.New("the traces show nothing in common to compare")
	case len(comparison.Differences) > 0:
		return statusDifferent
	}
	return nil
}

// record reads every slot of an input. What was readable comes with the error.
func (c *diffCommand) record(in input, checker *rules.Checker) (slots []*diff.Trace, err error) {
	err = c.readTrace(in.path, in.stored, c.input.format, func(source capture.Source) error {
		recorders := map[capture.Slot]*diff.Recorder{}
		results, err := in.watch(checker, source, func(slot capture.Slot) rules.Observer {
			recorders[slot] = diff.NewRecorder()
			return recorders[slot]
		})
		if err == nil && !slices.ContainsFunc(results, hasTraffic) {
			return errOnlyDamage
		}
		for _, result := range results {
			result.Path = in.path
			slots = append(slots, &diff.Trace{Recorder: recorders[result.Slot], Result: result, Sight: source.Sight(), Name: report.InputName(in.path)})
		}
		return err
	})
	return slots, err
}

// choose takes the slot that is asked for, or else the one that shows most files.
// --slot does not concern an input without slots.
func (c *diffCommand) choose(slots []*diff.Trace, wanted capture.Slot) (*diff.Trace, error) {
	if wanted == 0 && slots[0].Result.Slot != 0 {
		wanted = c.input.slot
	}
	var names []string
	chosen := slices.MaxFunc(slots, func(a, b *diff.Trace) int { return cmp.Compare(a.Files(), b.Files()) })
	for _, t := range slots {
		if names = append(names, fmt.Sprint("slot ", max(t.Result.Slot, 1))); max(t.Result.Slot, 1) == wanted {
			chosen = t
		}
	}
	switch has := strings.Join(names, " and "); {
	case wanted != 0 && wanted != max(chosen.Result.Slot, 1):
		return nil, fmt.Errorf("%w in slot %d; the input has %s", rules.ErrNoTraffic, wanted, has)
	case chosen.Result.Incomplete == capture.MixedCards:
		return nil, errors.New(capture.MixedCards)
	case wanted == 0 && len(slots) > 1:
		chosen.Notes = append(chosen.Notes, "of "+has+", this one shows most files; --slot-a and --slot-b choose")
	}
	return chosen, nil
}

func (c *diffCommand) write(comparison *diff.Comparison) error {
	return c.writeOutput(c.output.path, func(out *bufio.Writer, screen console.Screen) error {
		switch c.output.format {
		case "json":
			return writeJSON(out, comparison)
		case "markdown":
			comparison.Markdown(out, c.verbose)
		default:
			comparison.Print(console.Printer{Out: out, Screen: screen}, c.verbose)
		}
		return nil
	})
}
