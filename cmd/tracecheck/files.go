package main

import (
	"bufio"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/filetree"
	"github.com/tracecheck/tracecheck/rules"
)

type filesCommand struct {
	*app
	output  outputFlags
	input   inputFlags
	verbose bool
	changes bool
}

// filesDocument is the JSON form.
type filesDocument struct {
	Schema int         `json:"schema"`
	Traces []cardFiles `json:"traces"`
}

// cardFiles is the tree of one card in one slot.
type cardFiles struct {
	Path string       `json:"path"`
	Slot capture.Slot `json:"slot,omitempty"`
	filetree.Tree
}

func newFilesCommand(a *app) *cobra.Command {
	c := &filesCommand{app: a}
	cmd := &cobra.Command{
		Use:   "files TRACE",
		Short: "Show the file system that a trace reveals",
		Long: `Show the files that a trace reveals, each as it was last seen: structure, size,
SFI, access rules and content. Then list the files asked for and not found.`,
		Example: `  tracecheck files session.pcap
  tracecheck files session.pcap --changes
  tracecheck files session.pcap --format json -o files.json`,
		Args: oneTrace,
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args[0]) },
	}
	cmd.Flags().BoolVar(&c.changes, "changes", false, "show each value that a file had, when, and whether the terminal wrote it")
	cmd.Flags().BoolVarP(&c.verbose, "verbose", "v", false, "show every field and all bytes of the contents")
	c.output.register(cmd, "text", "json")
	c.input.register(cmd)
	return cmd
}

func (c *filesCommand) run(path string) error {
	checker, err := c.newChecker(&checkFlags{}, &c.input)
	if err != nil {
		return err
	}
	if err := c.checkOutput(c.output.path, path); err != nil {
		return err
	}
	inputs, err := c.inputsFor(checker, &c.input, false, path)
	if err != nil {
		return err
	}
	if c.changes {
		return c.listChanges(inputs[0], checker)
	}
	collectors := map[capture.Slot]*filetree.Collector{}
	results, readErr := c.watch(inputs[0], &c.input, checker, func(slot capture.Slot) rules.Observer {
		collectors[slot] = new(filetree.Collector)
		return collectors[slot]
	}, nil)
	if len(results) == 0 {
		return readErr
	}
	document := filesDocument{Schema: 1, Traces: []cardFiles{}}
	for _, result := range results {
		for _, tree := range collectors[result.Slot].Trees(c.input.showSecrets) {
			document.Traces = append(document.Traces, cardFiles{path, result.Slot, tree})
		}
	}
	err = c.writeView(&c.output, &c.input, func(out *bufio.Writer, screen console.Screen) error {
		if c.output.format == "json" {
			return writeJSON(out, document)
		}
		c.print(console.Printer{Out: out, Screen: screen}, document.Traces)
		return nil
	})
	if err != nil {
		return err
	}
	return c.trouble(results, readErr)
}

func (c *filesCommand) print(p console.Printer, cards []cardFiles) {
	for i, card := range cards {
		if i > 0 {
			fmt.Fprintln(p.Out)
		}
		if len(cards) > 1 {
			p.Hang("", "", "== "+card.Caption(card.Slot), console.Cyan)
		}
		card.Print(p, c.verbose)
	}
}
